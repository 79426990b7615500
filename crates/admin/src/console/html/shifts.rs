//! Who gains and who loses, shown before a change is made.

use maud::{Markup, html};
use rolebridge_core::{Access, Outcome};

use super::blocks::{self, Tone, badge};
use super::paging::Paging;
use super::{names, words};
use crate::console::effect::{self, Shift};
use crate::console::visit::Visit;

/// The effect of a preview. `unchanged` explains it when nobody gains or loses.
pub(crate) fn of_outcome(visit: &Visit, outcome: &Outcome, unchanged: &str) -> Markup {
    let (shifts, doubts) = (effect::shifts(visit.view(), outcome), effect::doubts(outcome));
    html! {
        h2 { "Who gains or loses" }
        @for doubt in &doubts { (blocks::notice(Tone::Warning, html! { "This cannot be told in full: " (doubt) "." })) }
        @if !shifts.is_empty() {
            (list(visit, "page", shifts))
        } @else if doubts.is_empty() {
            (blocks::empty("Nobody’s access changes", unchanged))
        }
    }
}

/// Those who lose come first.
pub(crate) fn list(visit: &Visit, field: &str, mut shifts: Vec<Shift<'_>>) -> Markup {
    shifts.sort_by_key(|shift| shift.lost.is_empty());
    let losers = shifts.iter().filter(|shift| !shift.lost.is_empty()).count();
    let gainers = shifts.iter().filter(|shift| !shift.gained.is_empty()).count();
    let (view, paging) = (visit.view(), Paging::new(&visit.query, field, shifts.len()));
    let line = |tone, verb, access: &Access<'_>| html! { (badge(tone, verb)) " " (names::access(view, *access)) };
    let rows = paging.of(&shifts).map(|shift| {
        let lost = shift.lost.iter().map(|access| line(Tone::Bad, "loses", access));
        let gained = shift.gained.iter().map(|access| line(Tone::Good, "gains", access));
        [names::user(view, shift.user, shift.provider), html! { (blocks::few(lost)) (blocks::few(gained)) }]
    });
    html! {
        p {
            @if losers > 0 { (words::count(losers, "person loses", "people lose")) " a role. " }
            @if gainers > 0 { (words::count(gainers, "person gains", "people gain")) " a role." }
        }
        (blocks::table(["Person", "Change"], rows))
        (paging.links(visit))
    }
}
