//! One person: who they are, their roles, and their groups.

use foldhash::HashSet;
use maud::{Markup, html};
use rolebridge_core::{Access, GroupKey, Person, View};
use rolebridge_gateway::HeldChange;

use super::groups::{self, KnownGroup};
use super::ways;
use crate::console::html::blocks::{self, Tone};
use crate::console::html::list::SortKey;
use crate::console::html::{Page, PageResult, Section, inputs, names, wording};
use crate::console::links;
use crate::console::page_request::PageRequest;
use crate::hints::OrHint;
use crate::problem::Problem;

pub(super) fn page(request: &PageRequest) -> PageResult {
    let view = request.view();
    let query = &request.query;
    let (person, held) = find(request)?;
    let user = person.user();
    // An unknown scope is shown on this page, where it can be corrected, and not on the error page.
    let (scope, scope_error) = match query.given("scope").map(|path| view.scope_at(path)).transpose() {
        Ok(scope) => (scope, None),
        Err(error) => (None, Some(error)),
    };
    let holdings = view.holdings(&person, scope);
    let name = view.unique_name(&person).unwrap_or(user.name());
    let which =
        |field| [(field, name), ("provider", person.provider())].into_iter().chain(names::past_id(request, &person));

    let role_count = Access::of(&holdings).len();
    let subtitle =
        html! { bdi { (user.name()) } " in " (person.provider()) " · " (wording::count(role_count, "role", "roles")) };
    let timeline = links::to("/timeline", which("user"));
    let title = user.display_name().unwrap_or(user.name());
    let body = html! {
        (blocks::heading(html! { bdi { (title) } }, subtitle, html! { a.button href=(timeline) { "Timeline" } }))
        @if let Some(change) = held {
            (blocks::notice(Tone::Warning, html! {
                (wording::sentence(&change.to_string())) " " a href="/health" { "See what is held" } "."
            }))
        }
        div.card {
            (blocks::facts([
                ("Mail", names::mail(&person)),
                ("DN", html! { bdi { (user.dn()) } }),
                ("The account expires", user.expires_at().map(wording::time).unwrap_or_default()),
            ]))
        }
        h2 { "Roles" }
        @if query.has("scope") || holdings.len() > ways::MOST_IN_A_GRAPH {
            (inputs::search_form(request, html! {
                (inputs::hidden(which("name")))
                (inputs::scope(query, "What holds in the scope", "Any scope"))
            }))
        }
        @if let Some(error) = scope_error {
            (blocks::problem(&error.into()))
        } @else if user.is_disabled() {
            (blocks::notice(Tone::Warning, "This account is disabled or has expired, so it holds nothing."))
        } @else if person.directory.expired {
            (blocks::notice(Tone::Warning, "The snapshot of this directory is too old, so its people hold nothing."))
        } @else if holdings.is_empty() {
            (blocks::empty_state("No roles", "No grant here names a group that this person is in."))
        } @else {
            (ways::graph_and_list(request, &person, holdings))
        }
        h2 { "Groups" }
        (group_list(request, &person))
    };
    Ok(Page::new(Section::People, title, body))
}

/// The person whom the query names, and what a held snapshot would change for them.
fn find(request: &PageRequest) -> Result<(Person<'_>, Option<HeldChange>), Problem> {
    if let Some(of_the_past) = request.past.as_ref().and_then(|past| past.person.as_ref()) {
        return Ok((of_the_past.person()?, None));
    }
    let (name, provider) = (request.query.untrimmed("name"), request.query.given("provider"));
    let held = request.services.sync.held_change(&request.permit, name, provider, None);
    let person = request.view().person(name, provider).map_err(|error| Problem::about_person(error, held.as_ref()));
    Ok((person.or_hint(&request.permit)?, held))
}

fn group_list(request: &PageRequest, person: &Person<'_>) -> Markup {
    let view = request.view();
    let mut groups = groups_of(view, person);
    groups::keep_to_the_limit(view, &mut groups);
    if groups.is_empty() {
        let advice = match view.limit() {
            Some(_) => "None of their groups has a grant in your scopes.",
            None => "The directory has this person in no group.",
        };
        return blocks::empty_state("No groups", advice);
    }
    let in_own_directory = person.snapshot.direct_groups(person.ix).iter();
    let direct: HashSet<_> = in_own_directory.map(|ix| GroupKey::Known(person.provider(), *ix)).collect();
    let is_direct = |known: &KnownGroup<'_>| {
        let is_them = |other: &Person<'_>| other.provider() == person.provider() && other.ix == person.ix;
        direct.contains(&known.key)
            || (known.provider != person.provider() && view.neighbours(&known.key).people.iter().any(is_them))
    };
    groups::named(request, groups)
        .beside_another()
        .sortable(
            "Member",
            |known| SortKey::Number((!is_direct(known)).into()),
            |known| names::membership(is_direct(known)),
        )
        .draw()
}

fn groups_of<'a>(view: &'a View, person: &Person<'a>) -> Vec<KnownGroup<'a>> {
    let mut groups = Vec::new();
    for found in view.groups_of(person) {
        let provider = &*found.directory.id;
        let known = |&ix| KnownGroup { key: GroupKey::Known(provider, ix), provider, group: found.snapshot.group(ix) };
        groups.extend(found.groups.iter().map(known));
    }
    groups
}
