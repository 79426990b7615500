//! What a push changes in a target's state.

use std::collections::BTreeSet;

use jiff::Timestamp;
use rolebridge_core::plan::Impact;

use super::types::{LastPush, PendingPlan, PushFailure, TargetState};
use crate::migrate::auto::{HeldPlan, RoundReport};

/// Every server holds each state in memory, and reads it again after each push.
const MOST_ROWS: usize = 1_000;

impl TargetState {
    /// Takes in all of a report but its plan. `by` is `None` for `auto`.
    pub(super) fn note_report(&mut self, report: &RoundReport, by: Option<&str>, now: Timestamp) {
        if report.written > 0 {
            self.last_push = Some(LastPush { at: now, by: by.map(String::from), written: report.written });
        }
        if report.is_whole {
            self.last_check = Some(now);
            self.notes = first_rows(&report.notes);
            (self.drift, self.drift_total) = (first_rows(&report.drift), report.drift.len());
            (self.waiting, self.waiting_total) = (first_rows(&report.waiting), report.waiting.len());
        } else {
            merge(&mut self.drift, &mut self.drift_total, &report.drift, |one, other| one.change == other.change);
            merge(&mut self.waiting, &mut self.waiting_total, &report.waiting, PartialEq::eq);
        }
        match &report.failure {
            Some(cause) => self.note_failure(cause, None, now),
            None => self.failure = None,
        }
    }

    pub(super) fn note_failure(&mut self, cause: &str, retry_at: Option<Timestamp>, now: Timestamp) {
        let since = self.failure.as_ref().map_or(now, |earlier| earlier.since);
        self.failure = Some(PushFailure { cause: cause.into(), since, retry_at });
    }

    pub(super) fn note_plan(&mut self, plan: &HeldPlan, id: &str, now: Timestamp) {
        let earlier = self.plan.as_ref().filter(|earlier| earlier.accepted_by.is_none());
        self.plan = Some(PendingPlan {
            id: id.into(),
            since: earlier.map_or(now, |earlier| earlier.since),
            reasons: first_rows(&plan.reasons),
            changes: first_rows(&plan.changes),
            changes_total: plan.changes.len(),
            impact: plan.impact.as_ref().map(with_first_people),
            differences: first_rows(&plan.differences),
            people_affected: BTreeSet::from_iter(plan.differences.iter().map(|row| (&row.user, &row.provider))).len(),
            accepted_by: None,
        });
    }
}

fn first_rows<T: Clone>(rows: &[T]) -> Vec<T> {
    rows.iter().take(MOST_ROWS).cloned().collect()
}

/// Adds what a partial push has found. A list that is cut cannot tell what is new, and waits for the next check.
fn merge<T: Clone>(list: &mut Vec<T>, total: &mut usize, found: &[T], is_same: impl Fn(&T, &T) -> bool) {
    if list.len() < *total {
        return;
    }
    let new: Vec<_> = found.iter().filter(|row| !list.iter().any(|known| is_same(known, row))).collect();
    *total += new.len();
    list.extend(new.into_iter().take(MOST_ROWS.saturating_sub(list.len())).cloned());
}

fn with_first_people(impact: &Impact) -> Impact {
    let mut cut = impact.clone();
    let mut room = MOST_ROWS;
    cut.people.retain_mut(|person| {
        for roles in [&mut person.lost, &mut person.gained] {
            roles.truncate(room);
            room -= roles.len();
        }
        !(person.lost.is_empty() && person.gained.is_empty())
    });
    cut
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::migrate::WaitingPerson;

    fn waiting(numbers: std::ops::Range<usize>, is_whole: bool) -> RoundReport {
        let waiting = numbers.map(|number| WaitingPerson::new(&number.to_string(), "corp")).collect();
        RoundReport { is_whole, waiting, ..RoundReport::default() }
    }

    #[test]
    fn a_partial_push_adds_to_a_list_and_a_check_replaces_it() {
        let mut state = TargetState::default();
        let mut after = |report| {
            state.note_report(&report, None, Timestamp::UNIX_EPOCH);
            (state.waiting.len(), state.waiting_total)
        };
        assert_eq!(after(waiting(0..3, true)), (3, 3));
        assert_eq!(after(waiting(2..5, false)), (5, 5));
        assert_eq!(after(waiting(0..MOST_ROWS + 7, false)), (MOST_ROWS, MOST_ROWS + 7));
        assert_eq!(after(waiting(MOST_ROWS..MOST_ROWS + 7, false)), (MOST_ROWS, MOST_ROWS + 7));
        assert_eq!(after(waiting(0..1, true)), (1, 1));
    }
}
