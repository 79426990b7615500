//! A grant's end and reason in the forms.

use jiff::Timestamp;
use maud::{Markup, html};
use rolebridge_core::plan::Impact;
use rolebridge_core::{GrantTerms, Transaction, View, format_until, limits};

use crate::console::fields::Fields;
use crate::console::html::blocks::{self, Tone};
use crate::console::html::{inputs, wording};
use crate::grant_spec::{GrantSpec, NATIVE_DIALECT, TermsEdit};
use crate::problem::Problem;

pub(super) fn fields(fields: &Fields) -> Markup {
    let hint = "Its last day in UTC, such as 2027-03-31, or a time from now, such as 30d. Leave it empty for no end.";
    html! { (inputs::hinted(fields, "until", "Ends", hint)) (reason_field(fields, "Optional. Such as a ticket.")) }
}

pub(super) fn reason_field(fields: &Fields, hint: &str) -> Markup {
    html! {
        div.field {
            label for="reason" { "Reason" }
            input #reason name="reason" value=(fields.text("reason")) maxlength=(limits::REASON)
                aria-describedby="reason-hint";
            p.hint #reason-hint { (hint) }
        }
    }
}

/// The form shows both terms, so one that is left empty is taken away.
pub(super) fn as_typed(fields: &Fields, now: Timestamp) -> Result<TermsEdit, Problem> {
    Ok(TermsEdit::as_typed(Some(fields.given("until").unwrap_or("never")), Some(fields.text("reason")), now)?)
}

/// Only the terms that differ from `shown`, so that each spelling of a grant keeps its own where nothing was typed.
pub(super) fn as_changed(fields: &Fields, shown: &GrantTerms, now: Timestamp) -> Result<TermsEdit, Problem> {
    let shown = as_fields(shown);
    let changed = |name| Some(fields.text(name)).filter(|typed| *typed != shown.text(name));
    let until = changed("until").map(|typed| if typed.is_empty() { "never" } else { typed });
    Ok(TermsEdit::as_typed(until, changed("reason"), now)?)
}

/// The values that fill the form in with these terms. An end that was typed as `30d` is a fixed time from here on.
pub(super) fn as_fields(terms: &GrantTerms) -> Fields {
    let mut fields = Fields::default();
    fields.push("until".into(), terms.until.map(format_until).unwrap_or_default());
    fields.push("reason".into(), terms.reason.clone().unwrap_or_default());
    fields
}

/// What the end of a grant in `view` will do. Empty if it has none.
pub(super) fn outlook(view: &View, spec: &GrantSpec) -> Result<Markup, Problem> {
    let Some(until) = spec.terms(view).until else { return Ok(html! {}) };
    let before = without_other_ends(view, spec, until)?;
    let mut ending = Transaction::begin(before.clone(), NATIVE_DIALECT, until);
    spec.remove(&mut ending)?;
    let ended = ending.finish();
    let impact = Impact::of_changes(&before, &ended.view.limited_to(view.limit()), &ended.changes);
    let content = html! {
        "It ends by itself on " (wording::end(until)) "."
        @if impact.unchecked.is_empty() {
            " As things stand, " (wording::count(impact.losses, "person loses", "people lose")) " the role then."
        }
    };
    Ok(blocks::notice(Tone::Plain, content))
}

/// `view` without the other grants that will have ended by `until`. Nobody keeps a role through those.
fn without_other_ends(view: &View, spec: &GrantSpec, until: Timestamp) -> Result<View, Problem> {
    let (own, unlimited) = (spec.matching_grants(view), view.without_limit());
    let mut tx = Transaction::begin(unlimited.clone(), NATIVE_DIALECT, until);
    for (grant, _) in unlimited.ending_grants().take_while(|(_, end)| *end <= until) {
        if !own.contains(&grant.id) {
            tx.revoke(grant.scope, &[grant.id])?;
        }
    }
    Ok(tx.finish().view.limited_to(view.limit()))
}
