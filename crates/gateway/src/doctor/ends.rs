//! The grants that end soon.

use foldhash::HashSet;
use jiff::{SignedDuration, Timestamp};
use rolebridge_core::{View, format_until};

use super::finding::Note;

const SOON: SignedDuration = SignedDuration::from_hours(14 * 24);
const MOST_NOTES: usize = 100;

/// A note for each role that a group loses within two weeks, soonest first.
pub(super) fn notes(view: &View, now: Timestamp) -> Vec<Note> {
    let default_directory = view.directories().default_provider();
    let mut seen = HashSet::default();
    let mut notes = Vec::new();
    let mut more = 0;
    for (grant, until) in view.ending_grants().take_while(|(_, until)| until.duration_since(now) <= SOON) {
        // The group may have the role for longer through another spelling.
        let terms = view.terms_for(grant.scope, &grant.subject, grant.role);
        let Some(terms) = terms.filter(|terms| terms.until == Some(until)) else { continue };
        let group = view.identify(&grant.subject);
        let directory = group.provider().unwrap_or(default_directory).to_owned();
        let (Ok(role), Ok(scope)) = (view.role(grant.role), view.scope(grant.scope)) else { continue };
        if !seen.insert((grant.scope, grant.role, group)) {
            continue;
        }
        if notes.len() == MOST_NOTES {
            more += 1;
            continue;
        }
        let (role, scope, until) = (&role.name, scope.path(), format_until(until));
        let reason = terms.reason.as_ref().map(|reason| format!(" (reason: {reason})")).unwrap_or_default();
        let text = format!("{} has {role} in {scope} only until {until}{reason}", grant.subject);
        notes.push(Note::new(&directory, text));
    }
    if more > 0 {
        notes.push(Note::new(default_directory, format!("more grants end within two weeks: {more}")));
    }
    notes
}
