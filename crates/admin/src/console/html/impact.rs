//! Who gains and who loses, shown before a change is made.

use std::sync::Arc;

use maud::{Markup, html};
use rolebridge_core::plan::{Impact, MOST_ROWS, RoleChange};
use rolebridge_core::{Access, Outcome};
use rolebridge_gateway::ChangeTotals;

use super::blocks::{self, Tone, badge};
use super::paging::Paging;
use super::{names, wording};
use crate::console::links;
use crate::console::page_request::PageRequest;
use crate::types::Kept;

/// One row of the table: what a person gains and loses, by a write or by a sync.
pub(crate) struct PersonRow<'a> {
    pub(crate) user: &'a str,
    pub(crate) provider: &'a str,
    pub(crate) gained: Vec<Access<'a>>,
    pub(crate) lost: Vec<Access<'a>>,
}

/// The impact of a change that is not committed. `why_none` is the explanation if nobody gains or loses.
pub(crate) fn preview(request: &PageRequest, outcome: &Outcome, why_none: &str) -> Markup {
    let impact = Impact::of_changes(request.view(), &outcome.view, &outcome.changes);
    let paging = Paging::new(&request.query, "page", impact.people.len());
    html! { (section(request, &impact, &paging, why_none)) (paging.links(request)) (kept(request, outcome)) }
}

/// Those who seem to lose a role with a grant, and hold it another way.
fn kept(request: &PageRequest, outcome: &Outcome) -> Markup {
    let kept = Kept::after(&outcome.view, &outcome.changes);
    let paging = Paging::new(&request.query, "kept", kept.through.len());
    let rows = paging.slice(&kept.through).map(|through| {
        let group = match &through.subject {
            Some(subject) => names::subject(subject, Some(links::subject(request, subject))),
            None => html! { span.muted { "inherited" } },
        };
        let person = |name: &String| html! { a href=(links::to("/person", [("name", &**name)])) { bdi { (name) } } };
        let people = html! {
            (blocks::short_list(through.people.iter().map(person)))
            @if through.total > through.people.len() { div.muted { (wording::people(through.total)) " in all" } }
        };
        [people, names::access(request, Access { scope: &through.scope, role: &through.role }), group]
    });
    html! {
        @if kept.total > 0 {
            h2 { "Who keeps the role another way" }
            p { (wording::count(kept.total, "person keeps", "people keep")) " a role through another grant." }
            (blocks::table(["Who", "Keeps", "Through"], rows))
            (paging.links(request))
        }
    }
}

/// One page of an impact, under its heading. The caller adds the way to the other pages.
pub(crate) fn section(request: &PageRequest, impact: &Impact, paging: &Paging<'_>, why_none: &str) -> Markup {
    let listed: usize = impact.people.iter().map(|person| person.gained.len() + person.lost.len()).sum();
    html! {
        h2 { "Who gains or loses" }
        @for reason in &impact.unchecked {
            (blocks::notice(Tone::Warning, html! { "This cannot be told in full: " (reason) "." }))
        }
        @if impact.total > 0 {
            (totals(impact.losses, impact.gains))
            (rows(request, rows_of(impact), paging))
            (cut_notice(impact.people.len(), impact.total))
            @if impact.people.len() == impact.total && listed >= MOST_ROWS {
                p.muted { "The list is cut: these people may gain or lose more than it shows." }
            }
        } @else if impact.unchecked.is_empty() {
            (blocks::empty_state("Nobody’s access changes", why_none))
        }
    }
}

/// A sync's list, with its totals and its pages. `page_field` is the parameter that holds the page number.
pub(crate) fn table(request: &PageRequest, page_field: &str, people: Vec<PersonRow<'_>>, all: ChangeTotals) -> Markup {
    let listed = people.len();
    let paging = Paging::new(&request.query, page_field, listed);
    html! {
        (totals(all.losers, all.gainers))
        (rows(request, people, &paging))
        (cut_notice(listed, all.people))
        (paging.links(request))
    }
}

fn cut_notice(listed: usize, total: usize) -> Markup {
    html! { @if total > listed { p.muted { "The list is cut: it has " (wording::people(listed)) "." } } }
}

fn rows_of(impact: &Impact) -> Vec<PersonRow<'_>> {
    fn as_access(changes: &[Arc<RoleChange>]) -> Vec<Access<'_>> {
        let scopes = changes.iter().map(|change| change.scope.as_deref().unwrap_or("every scope"));
        scopes.zip(changes).map(|(scope, change)| Access { scope, role: &change.role }).collect()
    }
    let rows = impact.people.iter().map(|person| PersonRow {
        user: &person.user,
        provider: &person.provider,
        gained: as_access(&person.gained),
        lost: as_access(&person.lost),
    });
    rows.collect()
}

fn totals(losers: usize, gainers: usize) -> Markup {
    html! {
        p {
            @if losers > 0 { (wording::count(losers, "person loses", "people lose")) " a role. " }
            @if gainers > 0 { (wording::count(gainers, "person gains", "people gain")) " a role." }
        }
    }
}

/// Lists those who lose first.
fn rows(request: &PageRequest, mut people: Vec<PersonRow<'_>>, paging: &Paging<'_>) -> Markup {
    people.sort_by_key(|person| person.lost.is_empty());
    let line = |tone, verb, access: &Access<'_>| html! { (badge(tone, verb)) " " (names::access(request, *access)) };
    let rows = paging.slice(&people).map(|person| {
        let lost = person.lost.iter().map(|access| line(Tone::Bad, "loses", access));
        let gained = person.gained.iter().map(|access| line(Tone::Good, "gains", access));
        let changes = html! { (blocks::short_list(lost)) (blocks::short_list(gained)) };
        [names::user(request, person.user, person.provider), changes]
    });
    blocks::table(["Person", "Change"], rows)
}
