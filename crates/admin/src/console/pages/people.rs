//! Finding a person.

use foldhash::HashSet;
use maud::{Markup, html};
use rolebridge_core::{Access, Folded, Person, View};

use crate::console::html::paging::Paging;
use crate::console::html::{Page, Section, blocks, inputs, names, words};
use crate::console::visit::{Drawn, Visit};

pub(super) fn page(visit: &Visit) -> Drawn {
    let (view, typed) = (visit.view(), Folded::new(visit.query.text("q")));
    let mut people = within_limit(view);
    let is_anyone_known = !people.is_empty();
    people.retain(|person| fits(person, &typed));
    let (lead, nobody) = match view.limit() {
        None => (
            "Everyone in the directories. Choose a person to see what they hold, and why.",
            "People come from a directory.",
        ),
        Some(_) => ("Everyone whom a mapping in your scopes reaches.", "No mapping in your scopes reaches anyone."),
    };
    let body = html! {
        (blocks::heading("People", lead, ""))
        @if is_anyone_known {
            (inputs::filters("/people", inputs::text(&visit.query, "q", "Search", "User name or full name")))
            @if people.is_empty() {
                (blocks::empty("Nobody fits", html! { "Try part of the name, or " a href="/people" { "show everyone" } "." }))
            } @else {
                (list(visit, people))
            }
        } @else {
            (blocks::empty("No people yet", html! { (nobody) " " a href="/health" { "Health" } " shows how the directories stand." }))
        }
    };
    Ok(Page::new(Section::People, "People", body))
}

pub(super) fn fits(person: &Person<'_>, typed: &Folded) -> bool {
    let mut names = std::iter::once(person.user().name()).chain(person.user().display_name());
    typed.as_str().is_empty() || names.any(|name| Folded::new(name).as_str().contains(typed.as_str()))
}

fn within_limit(view: &View) -> Vec<Person<'_>> {
    if view.limit().is_none() {
        return view.people().collect();
    }
    let (mut groups, mut people) = (HashSet::default(), HashSet::default());
    let grants = view.grants().filter(|grant| groups.insert(view.identify(&grant.subject)));
    let members = grants.flat_map(|grant| view.members(&grant.subject));
    members.filter(|person| people.insert((person.provider(), person.ix))).collect()
}

pub(super) fn list(visit: &Visit, mut people: Vec<Person<'_>>) -> Markup {
    people.sort_by_cached_key(|person| (person.user().name(), person.provider()));
    let (view, paging) = (visit.view(), Paging::new(&visit.query, "page", people.len()));
    let rows = paging.of(&people).map(|person| {
        let roles = Access::of(&view.holdings(person, None)).len();
        [names::person(view, person), html! { span.muted { (words::count(roles, "role", "roles")) } }]
    });
    html! { (blocks::table(["Person", "Holds"], rows)) (paging.links(visit)) }
}
