//! Finding a person.

use maud::{Markup, html};
use rolebridge_core::{Access, Folded, Person, ScopeNode, View};

use crate::console::html::list::{List, SortKey};
use crate::console::html::{Page, PageResult, Section, blocks, inputs, names, wording};
use crate::console::page_request::PageRequest;
use crate::holders::grants_in_force;

pub(super) fn page(request: &PageRequest) -> PageResult {
    let view = request.view();
    let mut people = listed_people(view);
    let is_anyone_known = !people.is_empty();
    let typed = Folded::new(request.query.text("q"));
    people.retain(|person| name_contains(person, &typed));
    let is_limited = view.limit().is_some();
    let subtitle = if is_limited {
        "Everyone whom a grant in your scopes, or above them, reaches."
    } else {
        "Everyone in the directories. Choose a person to see what they hold, and why."
    };
    let why_nobody =
        if is_limited { "No grant in your scopes reaches anyone." } else { "People come from a directory." };
    let body = html! {
        (blocks::heading("People", subtitle, ""))
        @if is_anyone_known {
            (inputs::search_form(request, inputs::text(&request.query, "q", "Search", "User name, full name or mail")))
            @if people.is_empty() {
                (blocks::empty_state("Nobody fits", html! {
                    "Try part of the name, or " a href=(request.link("/people", [])) { "show everyone" } "."
                }))
            } @else {
                (list(request, people))
            }
        } @else {
            (blocks::nobody(view, "No people yet", html! {
                (why_nobody) " " a href="/health" { "Health" } " shows how the directories stand."
            }))
        }
    };
    Ok(Page::new(Section::People, "People", body))
}

/// Whether the text is part of the user name, the full name or the mail address.
pub(super) fn name_contains(person: &Person<'_>, typed: &Folded) -> bool {
    let user = person.user();
    let contains = |name: &str| Folded::new(name).as_str().contains(typed.as_str());
    typed.as_str().is_empty()
        || contains(user.name())
        || user.display_name().is_some_and(contains)
        || user.email().is_some_and(contains)
}

/// Everyone, or for a limited token those whom a grant in its scopes reaches, or one that they inherit.
fn listed_people(view: &View) -> Vec<Person<'_>> {
    let Some(limit) = view.limit() else { return view.people().collect() };
    let unlimited = view.without_limit();
    let inherited = view.scope(limit).into_iter().flat_map(|root| grants_in_force(&unlimited, root));
    view.people_reached(view.grants().chain(inherited))
}

/// A list of people with their names, to which the caller adds columns.
pub(super) fn named<'a, 'p: 'a>(request: &'a PageRequest, people: Vec<Person<'p>>) -> List<'a, Person<'p>> {
    let name = |person: &Person<'_>| SortKey::text(person.user().name());
    List::new(request, ["person", "people"], people).sortable("Person", name, |person| names::person(request, person))
}

/// People, with how many roles each holds.
pub(super) fn list(request: &PageRequest, people: Vec<Person<'_>>) -> Markup {
    let list = named(request, people)
        .sortable("Mail", SortKey::mail, names::mail)
        // Not sortable: each person may hold thousands of roles, so they are looked up for one page only.
        .column("Holds", |person| {
            let roles = Access::of(&request.view().holdings(person, None)).len();
            html! { span.muted.whole { (wording::count(roles, "role", "roles")) } }
        });
    list.draw()
}

/// People, with their roles in one scope of `view`.
pub(super) fn holders(request: &PageRequest, view: &View, scope: &ScopeNode, people: Vec<Person<'_>>) -> Markup {
    let role = |access: Access<'_>| {
        html! {
            (names::role(access.role))
            @if access.scope != scope.path() { span.muted { " from " } (names::scope(request, access.scope)) }
        }
    };
    let list = named(request, people).column("Roles", |person| {
        blocks::short_list(Access::of(&view.holdings(person, Some(scope))).into_iter().rev().map(role))
    });
    list.draw()
}
