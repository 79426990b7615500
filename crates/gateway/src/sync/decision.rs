//! Whether a new snapshot is applied or held, and applying a held one. Nothing here reads a directory, the store or the
//! clock.

use std::sync::Arc;

use jiff::Timestamp;
use rolebridge_core::{Filter, Snapshot, View};
use rolebridge_directory::{ChangeTimes, DirectoryConfig, Omission, ReadOutcome};

use super::access_changes::AccessDiff;
use super::comparison::Comparison;
use super::filters;
use super::granted::Granted;
use super::guard::Weighing;
use super::origin::Origin;
use super::report::SyncResult;
use super::state::{DirectoryState, FailedFilters, FilterFailure, HeldSnapshot, StoredSnapshot, is_past_max_age};
use super::state_store::Update;

/// What every decision about one directory is made with.
pub(super) struct Basis<'a> {
    pub(super) directory: &'a Arc<str>,
    pub(super) config: &'a DirectoryConfig,
    /// The grants by which gains and losses are counted.
    pub(super) view: &'a View,
    pub(super) now: Timestamp,
}

/// A whole directory, as one sync read it.
pub(super) struct Reading {
    pub(super) outcome: ReadOutcome,
    pub(super) origin: Origin,
    pub(super) omissions: Arc<[Omission]>,
    pub(super) change_times: ChangeTimes,
}

/// One sync that has finished with the directory, and is about to be stored.
pub(super) struct FinishedSync<'a> {
    pub(super) basis: Basis<'a>,
    pub(super) started_at: Timestamp,
    pub(super) state_at_start: &'a DirectoryState,
    /// False for a sync that a change in the directory caused. On a busy directory, those would replace a held snapshot
    /// faster than an admin could accept it.
    pub(super) replaces_held: bool,
}

impl FinishedSync<'_> {
    /// What to store after a failure. The snapshots stay as they are, so nobody's access changes.
    pub(super) fn decide_on_error(&self, error: &str, state: &DirectoryState) -> Update<SyncResult> {
        let result = SyncResult::failed(error);
        if state.error.as_deref() == Some(error) || self.is_overtaken(state) {
            return Update::keep(result);
        }
        Update::store(DirectoryState { error: Some(error.into()), ..state.clone() }, result)
    }

    /// What to store after the whole directory was read.
    pub(super) fn decide(&self, reading: &Reading, state: &DirectoryState) -> Update<SyncResult> {
        if self.is_overtaken(state)
            && let Some(theirs) = state.newest()
        {
            // Report what the other server's sync holds back, or else what has changed since this one began.
            let before = if state.held.is_some() { state } else { self.state_at_start };
            return Update::keep(SyncResult::of(state, self.basis.diff(before.in_force.as_ref(), theirs)));
        }

        let snapshot = self.complete(reading, state.in_force.as_ref());
        let (new_state, result) = match &state.in_force {
            Some(in_force) if in_force.id != snapshot.id => self.weigh(snapshot, in_force, reading, state),
            same_or_none => {
                let diff = self.basis.diff(same_or_none.as_ref(), &snapshot);
                let guard = state.guard.slid_to(self.basis.config, self.basis.now);
                let new_state = DirectoryState { guard, ..state.with_in_force(snapshot) };
                let result = SyncResult::of(&new_state, diff);
                (new_state, result)
            }
        };
        Update::store(new_state, result)
    }

    /// Whether another server began a sync after this one, and finished first.
    ///
    /// Two servers' clocks are compared only if their syncs overlapped, so a clock that runs ahead blocks nothing.
    fn is_overtaken(&self, state: &DirectoryState) -> bool {
        let overlapped = state.last_synced_at() != self.state_at_start.last_synced_at();
        overlapped && state.last_synced_at() > Some(self.started_at)
    }

    /// Applies or holds a snapshot that differs from the one in force.
    fn weigh(
        &self,
        snapshot: StoredSnapshot,
        in_force: &StoredSnapshot,
        reading: &Reading,
        state: &DirectoryState,
    ) -> (DirectoryState, SyncResult) {
        let Basis { config, view, now, .. } = self.basis;
        let granted = Granted::of(view);
        let comparison = self.basis.compare(Some(in_force), &snapshot);
        let people = comparison.people(&granted);
        let weighing = Weighing::of(&people, &granted, &state.guard, config, now);

        // A bind account that has lost its rights gets no error from the server, only an empty result.
        let became_empty = snapshot.content.users().len() == 0 && in_force.content.users().len() > 0;
        let is_behind = snapshot.origin.is_behind(&in_force.origin, &reading.change_times, &people);
        let objection = if is_behind {
            let server = snapshot.origin.server.as_deref().unwrap_or("the server");
            Some(format!("it would go back in time: {server} lacks changes that the snapshot in force has"))
        } else {
            let is_empty = || became_empty.then(|| "it has no users".into());
            weighing.as_ref().and_then(|weighing| weighing.objection().or_else(is_empty))
        };

        let Some(reason) = objection else {
            let new_state = DirectoryState {
                guard: weighing.map(Weighing::into_memory).unwrap_or_default(),
                former_groups: state.former_groups.after(&comparison),
                ..state.with_in_force(snapshot)
            };
            let result = SyncResult::of(&new_state, AccessDiff::new(&people, granted));
            return (new_state, result);
        };
        let holders = people.iter().filter(|access| access.is_concerned && !access.before.held().is_empty()).count();
        let diff = AccessDiff::new(&people, granted);
        let held = HeldSnapshot {
            snapshot,
            losers: diff.losers(),
            holders,
            shown: false,
            reason: Some(reason),
            first_id: None,
        };
        self.hold(held, is_behind, in_force, state, diff)
    }

    /// Holds a snapshot back, apart from the accounts that it closes: that mark is evidence, where a missing entry is not.
    fn hold(
        &self,
        new: HeldSnapshot,
        is_behind: bool,
        in_force: &StoredSnapshot,
        state: &DirectoryState,
        mut diff: AccessDiff,
    ) -> (DirectoryState, SyncResult) {
        let mut closing = in_force.with_accounts_closed_in(&new.snapshot.content);
        let mut withdrawn = AccessDiff::default();
        if closing.id != in_force.id {
            // Those marks are in force from now on, so a server that lacks them is behind.
            if !is_behind {
                closing.origin = new.snapshot.origin.clone();
            }
            withdrawn = self.basis.diff(Some(in_force), &closing);
            diff = self.basis.diff(Some(&closing), &new.snapshot);
        }

        let mut was_set_aside = false;
        let held = match &state.held {
            Some(old) if old.snapshot.id == new.snapshot.id => {
                HeldSnapshot { shown: old.shown, first_id: old.first_id.clone(), ..new }
            }
            Some(old) if !self.replaces_held => {
                was_set_aside = true;
                let snapshot = old.snapshot.with_accounts_closed_in(&new.snapshot.content);
                HeldSnapshot { snapshot, first_id: Some(old.id().into()), ..old.clone() }
            }
            _ => new,
        };
        let new_state = DirectoryState { in_force: Some(closing), held: Some(held), error: None, ..state.clone() };
        let result = SyncResult { withdrawn: Arc::new(withdrawn), was_set_aside, ..SyncResult::of(&new_state, diff) };
        (new_state, result)
    }

    /// Adds to what was read the earlier result of each filter that failed, or that was granted during the sync.
    fn complete(&self, reading: &Reading, previous: Option<&StoredSnapshot>) -> StoredSnapshot {
        let mut failed = FailedFilters::new();
        for (filter, error) in &reading.outcome.failed_filters {
            // A filter that is refused comes with a result, which is nobody.
            let is_refused = reading.outcome.snapshot.filter_members(filter).is_some();
            let usable = previous.filter(|_| !is_refused);
            let result_from = usable.and_then(|previous| self.usable_result_time(previous, filter));
            failed.insert(filter.canonical().into(), FilterFailure { error: error.to_string(), result_from });
        }
        let mut content = reading.outcome.snapshot.clone();
        if let Some(previous) = previous {
            let mut to_keep = filters::granted(self.basis.view, self.basis.directory);
            to_keep.retain(|filter| failed.get(filter.canonical()).is_none_or(|failure| failure.result_from.is_some()));
            content =
                filters::with_earlier_results(&content, &previous.content, &to_keep).remembering(&previous.content);
        }

        let mut snapshot = StoredSnapshot::new(content, self.started_at, failed);
        snapshot.omissions = reading.omissions.clone();
        snapshot.origin = reading.origin.clone();
        if let Some(previous) = previous {
            let changed_after = (snapshot.id != previous.id).then(|| previous.read_at.as_second());
            snapshot.origin = snapshot.origin.following(&previous.origin, changed_after);
        }
        snapshot
    }

    /// When the result that `snapshot` has for a filter was read. `None` if it has none, or that is past `max_age`.
    fn usable_result_time(&self, snapshot: &StoredSnapshot, filter: &Filter) -> Option<Timestamp> {
        snapshot.content.filter_members(filter)?;
        let read_at = match snapshot.failed_filters.get(filter.canonical()) {
            Some(earlier_failure) => earlier_failure.result_from?,
            None => snapshot.read_at,
        };
        (!is_past_max_age(self.basis.config, read_at, self.basis.now)).then_some(read_at)
    }
}

impl Basis<'_> {
    /// The state after the held snapshot is accepted, and what that changes.
    pub(super) fn accept(&self, held: &HeldSnapshot, state: &DirectoryState) -> (DirectoryState, AccessDiff) {
        let snapshot = held.snapshot.with_content(self.content_if_accepted(held, state));
        let granted = Granted::of(self.view);
        let comparison = self.compare(state.in_force.as_ref(), &snapshot);
        let people = comparison.people(&granted);
        let new_state = DirectoryState {
            error: state.error.clone(),
            guard: state.guard.after_acceptance(),
            former_groups: state.former_groups.after(&comparison),
            ..state.with_in_force(snapshot)
        };
        (new_state, AccessDiff::new(&people, granted))
    }

    /// Filters that were granted while the snapshot waited have results only in the one in force.
    pub(super) fn content_if_accepted(&self, held: &HeldSnapshot, state: &DirectoryState) -> Snapshot {
        match &state.in_force {
            Some(in_force) => self.with_results_of(&held.snapshot, in_force),
            None => Snapshot::clone(&held.snapshot.content),
        }
    }

    fn diff(&self, before: Option<&StoredSnapshot>, after: &StoredSnapshot) -> AccessDiff {
        if before.is_some_and(|before| before.id == after.id) {
            return AccessDiff::default();
        }
        let granted = Granted::of(self.view);
        AccessDiff::new(&self.compare(before, after).people(&granted), granted)
    }

    /// With no snapshot before, everyone is new.
    fn compare(&self, before: Option<&StoredSnapshot>, after: &StoredSnapshot) -> Comparison {
        // Those who match a filter that has just been granted gain by the grant, and not by this sync.
        let before = before.map(|before| self.with_results_of(before, after)).unwrap_or_default();
        Comparison::new(self.view, self.directory, &before, &after.content, self.now)
    }

    /// The content of `snapshot`, with the result that `other` has for each granted filter that it has not tried.
    fn with_results_of(&self, snapshot: &StoredSnapshot, other: &StoredSnapshot) -> Snapshot {
        let mut granted = filters::granted(self.view, self.directory);
        granted.retain(|filter| !snapshot.failed_filters.contains_key(filter.canonical()));
        filters::with_earlier_results(&snapshot.content, &other.content, &granted)
    }
}
