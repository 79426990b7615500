//! One person: their roles, and the groups that lead to each.

use maud::{Markup, html};
use rolebridge_core::{Access, Holding, Person, View};

use crate::console::html::blocks::{self, Tone};
use crate::console::html::graph::{self, GrantPath, Label};
use crate::console::html::paging::Paging;
use crate::console::html::{Page, PageResult, Section, inputs, names, wording};
use crate::console::links;
use crate::console::page_request::PageRequest;
use crate::problem::Problem;

/// As many as one graph shows well.
const GRANTS_ON_A_PAGE: usize = 15;
/// In place of the groups of a grant that lies above the token's scope.
const INHERITED: &str = "inherited";

pub(super) fn page(request: &PageRequest) -> PageResult {
    let view = request.view();
    let query = &request.query;
    let (name, provider) = (query.untrimmed("name"), query.given("provider"));
    let held = request.services.sync.held_change(&request.permit, name, provider, None);
    let person = view.person(name, provider).map_err(|error| Problem::about_person(error, held.as_ref()))?;
    let user = person.user();
    // An unknown scope is shown on this page, where it can be corrected, and not on the error page.
    let (scope, scope_error) = match query.given("scope").map(|path| view.scope_at(path)).transpose() {
        Ok(scope) => (scope, None),
        Err(error) => (None, Some(error)),
    };
    let mut holdings = view.holdings(&person, scope);
    holdings.sort_by_key(|holding| (holding.access(), holding.grant.id));
    holdings.dedup_by(|one, other| one.access() == other.access() && !view.reaches(one.scope.id));

    let role_count = wording::count(Access::of(&holdings).len(), "role", "roles");
    let subtitle = html! { bdi { (user.name()) } " in " (person.provider()) " · " (role_count) };
    let scope_form = html! {
        @if query.has("scope") || holdings.len() > GRANTS_ON_A_PAGE {
            (inputs::search_form(request, html! {
                (inputs::hidden([("name", query.untrimmed("name")), ("provider", person.provider())]))
                (inputs::scope(query, "What holds in the scope", "Any scope"))
            }))
        }
    };
    let title = user.display_name().unwrap_or(user.name());
    let body = html! {
        (blocks::heading(html! { bdi { (title) } }, subtitle, ""))
        @if let Some(change) = held {
            (blocks::notice(Tone::Warning, html! {
                (wording::sentence(&change.to_string())) " " a href="/health" { "See what is held" } "."
            }))
        }
        (scope_form)
        @if let Some(error) = scope_error {
            (blocks::problem(&error.into()))
        } @else if user.is_disabled() {
            (blocks::notice(Tone::Warning, "This account is disabled or has expired, so it holds nothing."))
        } @else if person.directory.expired {
            (blocks::notice(Tone::Warning, "The last good read of this directory is too old, so its people hold nothing."))
        } @else if holdings.is_empty() {
            (blocks::empty_state("No roles", "No grant here names a group that this person is in."))
        } @else {
            (roles(request, &person, &holdings))
        }
    };
    Ok(Page::new(Section::People, title, body))
}

/// The graph, and the same as a table.
fn roles(request: &PageRequest, person: &Person<'_>, holdings: &[Holding<'_>]) -> Markup {
    let view = request.view();
    let paging = Paging::with_page_size(&request.query, "page", holdings.len(), GRANTS_ON_A_PAGE);
    let start = Label { text: person.user().name(), detail: person.user().dn(), link: None };
    let paths = paging.slice(holdings).map(|holding| grant_path(view, person, holding));
    let rows = paging.slice(holdings).map(|holding| {
        let role = names::role(&holding.role.name);
        let scope = names::scope(request, holding.scope.path());
        [role, scope, group_chain(view, person, holding)]
    });
    html! {
        (graph::draw(&start, paths.collect()))
        (blocks::table(["Role", "Scope", "Through"], rows))
        (paging.links(request))
    }
}

/// The groups from one that the person is directly in to the one that the grant names, which links to the grant.
fn group_chain(view: &View, person: &Person<'_>, holding: &Holding<'_>) -> Markup {
    if !view.reaches(holding.scope.id) {
        return html! { span.muted { (INHERITED) } };
    }
    let address = links::grant("/mapping", view, holding.grant);
    let chain = view.chain(person, holding);
    let Some((granted, inner)) = chain.split_last() else {
        // A filter or "everyone" reaches the person without a group.
        return names::subject(&holding.grant.subject, address);
    };
    html! {
        @for group in inner { bdi.muted { (names::group(*group)) } span.muted { " → " } }
        a href=[address] { bdi { (names::group(*granted)) } }
    }
}

fn grant_path<'a>(view: &'a View, person: &Person<'a>, holding: &Holding<'a>) -> GrantPath<'a> {
    let label = |text, link| Label { text, detail: text, link };
    let mut groups = Vec::new();
    if view.reaches(holding.scope.id) {
        let chain = view.chain(person, holding).into_iter();
        groups.extend(chain.map(|group| Label { text: names::group(group), detail: group.dn(), link: None }));
        if groups.is_empty() {
            groups.push(label(names::subject_text(&holding.grant.subject), None));
        }
    } else {
        groups.push(label(INHERITED, None));
    }
    let path = holding.scope.path();
    GrantPath {
        groups,
        role: label(&holding.role.name, links::grant("/mapping", view, holding.grant)),
        scope: label(path, view.reaches(holding.scope.id).then(|| links::scope(path))),
    }
}
