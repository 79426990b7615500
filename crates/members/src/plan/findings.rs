//! Collecting what a plan has to say beside its changes. People who have the same cause share a line.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use foldhash::HashSet;
use rolebridge_core::plan::{AccessCheck, Difference, FullPlan, MOST_ROWS, NotCarried, Remarks};

use crate::known::AccountId;

const MOST_NAMES_IN_A_LINE: usize = 20;

#[derive(Default)]
pub(super) struct Findings {
    pub(super) remarks: Remarks,
    pub(super) not_carried: Vec<NotCarried>,
    /// By place and reason.
    left_alone: BTreeMap<(Arc<str>, String), Names>,
    /// By reason.
    unmatched: BTreeMap<String, Names>,
    /// By place.
    lapsing: BTreeMap<Arc<str>, Names>,
    differences: Vec<Difference>,
    differing: HashSet<AccountId>,
    /// Members who are no bots, and were never people of a directory.
    pub(super) strangers: HashSet<AccountId>,
}

/// The first few names in the alphabet, and how many there are.
#[derive(Default)]
struct Names {
    first: BTreeSet<String>,
    count: usize,
}

impl Names {
    fn add(&mut self, name: &str) {
        self.count += 1;
        self.first.insert(name.into());
        if self.first.len() > MOST_NAMES_IN_A_LINE {
            self.first.pop_last();
        }
    }

    fn text(self) -> String {
        let more = self.count - self.first.len();
        let first = Vec::from_iter(self.first).join(", ");
        if more == 0 { first } else { format!("{first} and {more} more") }
    }
}

impl Findings {
    pub(super) fn add_remarks(&mut self, remarks: &Remarks) {
        for reason in &remarks.unchecked {
            self.remarks.note_unchecked(reason.clone());
        }
        self.remarks.warnings.extend_from_slice(&remarks.warnings);
        self.remarks.notes.extend_from_slice(&remarks.notes);
    }

    /// A membership that differs from the grants, and must not be written.
    pub(super) fn leave_alone(&mut self, place: &Arc<str>, account: &str, reason: String) {
        self.left_alone.entry((place.clone(), reason)).or_default().add(account);
    }

    pub(super) fn leave_unmatched(&mut self, user: &str, reason: String) {
        self.unmatched.entry(reason).or_default().add(user);
    }

    pub(super) fn warn_of_lapse(&mut self, place: &Arc<str>, account: &str, day: &str) {
        self.lapsing.entry(place.clone()).or_default().add(&format!("{account} on {day}"));
    }

    /// Add them in an order that does not vary, as the list is cut.
    pub(super) fn add_difference(&mut self, account: &AccountId, difference: impl FnOnce() -> Difference) {
        self.differing.insert(account.clone());
        if self.differences.len() < MOST_ROWS {
            self.differences.push(difference());
        }
    }

    pub(super) fn finish(self) -> FullPlan {
        let Self { mut remarks, mut not_carried, mut differences, .. } = self;
        let left_out = |scope, reason| NotCarried { scope, dropped: true, reason, ..NotCarried::default() };
        for (reason, names) in self.unmatched {
            remarks.note_unchecked(format!("some people's accounts cannot be told: {reason}"));
            not_carried.push(left_out(None, format!("{}: {reason}", names.text())));
        }
        for ((place, reason), names) in self.left_alone {
            not_carried.push(left_out(Some(place.to_string()), format!("{}: {reason}", names.text())));
        }
        for (place, names) in self.lapsing {
            let names = names.text();
            remarks
                .warnings
                .push(format!("Memberships of {place} will lapse, and the next push makes them again: {names}."));
        }
        if !self.strangers.is_empty() {
            let count = self.strangers.len();
            remarks.notes.push(format!("Members who match nobody in a directory, and are left alone: {count}."));
        }
        differences.sort_unstable();

        let mut full = FullPlan::default();
        full.plan.not_carried = not_carried;
        full.plan.access = Some(AccessCheck { unchecked: remarks.unchecked, differences });
        full.plan.notes = remarks.notes;
        full.people_affected = self.differing.len();
        full.warnings = remarks.warnings;
        full
    }
}
