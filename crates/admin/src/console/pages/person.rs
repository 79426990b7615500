//! One person: their roles, and the way to each.

use maud::{Markup, html};
use rolebridge_core::{Access, Holding, Person, View};

use crate::console::html::blocks::{self, Tone};
use crate::console::html::graph::{self, Label, Way};
use crate::console::html::paging::Paging;
use crate::console::html::{Page, Section, inputs, names, words};
use crate::console::links;
use crate::console::visit::{Drawn, Visit};

/// As many as one graph shows well.
const ROWS: usize = 15;

pub(super) fn page(visit: &Visit) -> Drawn {
    let (view, query) = (visit.view(), &visit.query);
    let person = view.person(query.exact("name"), query.given("provider"))?;
    let at = query.given("scope").map(|path| view.scope_at(path)).transpose();
    let mut holdings = view.holdings(&person, at.clone().unwrap_or_default());
    holdings.sort_by_key(|holding| (holding.access(), holding.grant.id));
    let user = person.user();
    let lead = html! {
        bdi { (user.name()) } " in " (person.provider()) " · " (words::count(Access::of(&holdings).len(), "role", "roles"))
    };
    let narrowing = html! {
        @if query.has("scope") || holdings.len() > ROWS {
            (inputs::filters("/person", html! {
                (inputs::hidden([("name", query.exact("name")), ("provider", person.provider())]))
                (inputs::scope(query, "What holds in the scope", "Any scope"))
            }))
        }
    };
    let title = user.display_name().unwrap_or(user.name());
    let body = html! {
        (blocks::heading(html! { bdi { (title) } }, lead, ""))
        (narrowing)
        @if let Err(error) = at {
            (blocks::problem(&error.into()))
        } @else if user.is_disabled() {
            (blocks::notice(Tone::Warning, "This account is disabled, so it holds nothing."))
        } @else if person.directory.expired {
            (blocks::notice(Tone::Warning, "The last good read of this directory is too old, so its people hold nothing."))
        } @else if holdings.is_empty() {
            (blocks::empty("No roles", "No mapping here names a group that this person is in."))
        } @else {
            (roles(visit, &person, &holdings))
        }
    };
    Ok(Page::new(Section::People, title, body))
}

fn roles(visit: &Visit, person: &Person<'_>, holdings: &[Holding<'_>]) -> Markup {
    let (view, paging) = (visit.view(), Paging::sized(&visit.query, "page", holdings.len(), ROWS));
    let rows = paging.of(holdings).map(|holding| {
        let chain = person.chain(holding);
        let inner = chain.split_last().map_or(&[][..], |(_, inner)| inner);
        let mapping = links::grant("/mapping", view, holding.grant);
        let through = html! {
            @for group in inner { bdi.muted { (names::group(*group)) } span.muted { " → " } }
            @if let Some(group) = chain.last() {
                a href=[mapping] { bdi { (names::group(*group)) } }
            } @else {
                (names::subject(&holding.grant.subject, mapping))
            }
        };
        [names::role(&holding.role.name), names::scope(view, holding.scope.path()), through]
    });
    let start = Label { text: person.user().name(), detail: person.user().dn(), link: None };
    html! {
        (graph::draw(&start, paging.of(holdings).map(|holding| way(view, person, holding)).collect()))
        (blocks::table(["Role", "Scope", "Through"], rows))
        (paging.links(visit))
    }
}

fn way<'a>(view: &View, person: &Person<'a>, holding: &Holding<'a>) -> Way<'a> {
    let label = |text, link| Label { text, detail: text, link };
    let chain = person.chain(holding).into_iter();
    let mut groups =
        Vec::from_iter(chain.map(|group| Label { text: names::group(group), detail: group.dn(), link: None }));
    if groups.is_empty() {
        groups.push(label(names::subject_text(&holding.grant.subject), None));
    }
    let path = holding.scope.path();
    Way {
        groups,
        role: label(&holding.role.name, links::grant("/mapping", view, holding.grant)),
        scope: label(path, view.reaches(holding.scope.id).then(|| links::scope(path))),
    }
}
