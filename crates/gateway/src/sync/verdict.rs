//! Decides whether a whole read is applied or held.

use std::collections::BTreeMap;
use std::sync::Arc;

use jiff::Timestamp;
use rolebridge_core::View;
use rolebridge_directory::Read;

use super::changes::Difference;
use super::source::Source;
use super::standing::{FilterFailure, Held, Kept, Standing};
use super::{HeldRead, SyncOutcome, filters};

/// What became of a read.
#[derive(Clone)]
pub(super) struct Verdict {
    pub(super) outcome: SyncOutcome,
    pub(super) error: Option<String>,
    pub(super) held: Option<HeldRead>,
    pub(super) difference: Arc<Difference>,
}

impl Verdict {
    pub(super) fn failed(error: &impl ToString) -> Self {
        Self { outcome: SyncOutcome::Failed, error: Some(error.to_string()), held: None, difference: Arc::default() }
    }

    /// `difference` leads to the held read if there is one, and else to the one in force.
    pub(super) fn of(standing: &Standing, difference: Difference) -> Self {
        let held = standing.held.as_ref().map(HeldRead::of);
        let outcome = if held.is_some() { SyncOutcome::Held } else { SyncOutcome::Applied };
        Self { outcome, error: None, held, difference: Arc::new(difference) }
    }
}

pub(super) struct Judge<'a> {
    pub(super) view: &'a View,
    pub(super) source: &'a Source,
    pub(super) at_start: &'a Standing,
    pub(super) read_at: Timestamp,
    pub(super) is_watched: bool,
}

impl Judge<'_> {
    /// Whether another server began a read after this one, and finished first. Clocks count only for reads that overlap.
    pub(super) fn is_overtaken(&self, standing: &Standing) -> bool {
        standing.last_read_at() != self.at_start.last_read_at() && standing.last_read_at() > Some(self.read_at)
    }

    pub(super) fn weigh(&self, read: &Read, standing: &Standing) -> (Option<Standing>, Verdict) {
        if let Some(theirs) = standing.reads().last().filter(|_| self.is_overtaken(standing)) {
            let before = if standing.held.is_some() { standing } else { self.at_start };
            return (None, Verdict::of(standing, self.difference(before, theirs)));
        }
        let kept = self.continued(read, standing.in_force.as_ref());
        let guard = self.source.config.removal_guard().zip(standing.snapshot());
        let difference =
            if guard.is_some() || self.is_watched { self.difference(standing, &kept) } else { Difference::default() };
        let (losers, holders) = (difference.losers(), difference.holders);
        let is_held = guard.is_some_and(|(guard, before)| {
            // A reader that has lost its rights is told "success, nobody".
            guard.holds(losers, holders) || (kept.snapshot.users().len() == 0 && before.users().len() > 0)
        });
        let next = if is_held {
            let shown = standing.held.as_ref().is_some_and(|held| held.shown && held.read.id == kept.id);
            Standing {
                in_force: standing.in_force.clone(),
                held: Some(Held { read: kept, losers, holders, shown }),
                error: None,
            }
        } else {
            Standing { in_force: Some(kept), held: None, error: None }
        };
        let verdict = Verdict::of(&next, difference);
        (Some(next), verdict)
    }

    fn difference(&self, before: &Standing, after: &Kept) -> Difference {
        Difference::between(self.view, &self.source.id, before.in_force.as_ref(), after)
    }

    /// The read, with the earlier result of each filter that failed in it or was granted while it ran.
    fn continued(&self, read: &Read, before: Option<&Kept>) -> Kept {
        let mut failed = BTreeMap::new();
        for (filter, error) in &read.failed_filters {
            let result_from = before
                .filter(|before| before.snapshot.filter_members(filter).is_some())
                .and_then(|before| {
                    before.failed_filters.get(filter.canonical()).map_or(Some(before.read_at), |was| was.result_from)
                })
                .filter(|read_at| !self.source.is_too_old(*read_at));
            failed.insert(filter.canonical().to_owned(), FilterFailure { error: error.to_string(), result_from });
        }
        let Some(before) = before else { return Kept::new(read.snapshot.clone(), self.read_at, failed) };
        let mut wanted = filters::wanted(self.view, &self.source.id);
        wanted.retain(|filter| failed.get(filter.canonical()).is_none_or(|failure| failure.result_from.is_some()));
        let snapshot = filters::carried_over(&wanted, &before.snapshot, &read.snapshot);
        Kept::new(snapshot.remembering(&before.snapshot), self.read_at, failed)
    }
}
