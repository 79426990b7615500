//! Ends and reasons in words. Those of a grant that is made or removed join that grant's sentence.

use jiff::Timestamp;
use rolebridge_core::{Change, Edit, TermsChange, TermsOfGrants, format_until};

use super::describe;
use super::names::Names;

/// Words for the changes of one revision.
pub(super) struct TermsInRevision<'a> {
    time: Option<Timestamp>,
    terms: TermsOfGrants<'a>,
}

impl<'a> TermsInRevision<'a> {
    /// Without the revision's `time`, an end reads as a revocation.
    pub(super) fn of(changes: &'a [Change], time: Option<Timestamp>) -> Self {
        Self { time, terms: TermsOfGrants::in_revision(changes) }
    }

    /// One change in words. `otherwise` words those that have nothing to do with terms.
    pub(super) fn describe(
        &self,
        names: &Names,
        change: &Change,
        otherwise: impl FnOnce() -> Option<String>,
    ) -> Option<String> {
        if let Some(change) = change.of_terms() {
            return self.terms.of(change.grant).is_none().then(|| changed_terms(names, &change));
        }
        let Change::Grant(edit) = change else { return otherwise() };
        let Some(terms) = self.terms.of(edit.latest().id) else { return otherwise() };

        let until = terms.until.map(format_until);
        let reason = terms.reason.as_ref().map(|reason| format!(" (reason: {reason})")).unwrap_or_default();
        let sentence = describe::grant(names, edit);
        Some(match (edit, until) {
            (Edit::Add(_), Some(until)) => format!("{sentence} until {until}{reason}"),
            (Edit::Add(_), None) => format!("{sentence}{reason}"),
            (Edit::Remove(grant), Some(until)) if self.time.is_some_and(|time| terms.has_ended(time)) => {
                let (role, scope) = (names.role(grant.role), names.scope(grant.scope));
                format!("ended {role} for {} in {scope}, which was granted until {until}{reason}", grant.subject)
            }
            (Edit::Remove(_), Some(until)) => format!("{sentence}, which was granted until {until}"),
            _ => sentence,
        })
    }
}

fn changed_terms(names: &Names, change: &TermsChange<'_>) -> String {
    let mut facts = Vec::new();
    match (change.until_before().map(format_until), change.until_after().map(format_until)) {
        (None, Some(new)) => facts.push(format!("until {new}, was permanent")),
        (Some(old), None) => facts.push(format!("permanent, was until {old}")),
        (Some(old), Some(new)) if old != new => facts.push(format!("until {new}, was until {old}")),
        _ => {}
    }
    let [old_reason, new_reason] = [change.before, change.after].map(|terms| terms?.reason.as_deref());
    if old_reason != new_reason {
        facts.push(new_reason.map_or("no reason any more".into(), |reason| format!("reason: {reason}")));
    }
    let (role, scope) = (names.role(change.role), names.scope(change.scope));
    format!("changed {role} for {} in {scope}: {}", change.subject, facts.join("; "))
}
