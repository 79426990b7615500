//! One target's state in the store, with a copy in memory for those who must not wait.

use std::sync::{Arc, Mutex, PoisonError};

use arc_swap::ArcSwap;
use jiff::Timestamp;
use rolebridge_store::{SlotWrite, Store, StoreError};
use serde::{Deserialize, Serialize};

use super::fingerprint::PlanContents;
use super::slot::TargetSlot;
use super::types::{TargetState, TargetStatus};
use crate::migrate::auto::RoundReport;
use crate::migrate::settings::Target;

const STATUS: &str = "status";
const PLAN: &str = "plan";
/// The job, an acceptance and a push by hand may write at once.
const ATTEMPTS: usize = 8;

/// The content of the slot. Its JSON is a stored format.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Stored {
    state: TargetState,
    pushes_by_hand: u64,
}

pub(in crate::migrate) struct Board {
    pub(in crate::migrate) target: Target,
    store: Arc<dyn Store>,
    latest: ArcSwap<TargetSlot<Stored>>,
    /// Held from reading the slot to replacing `latest`, so that an older copy never takes the place of a newer one.
    reading: Mutex<()>,
}

/// A plan that an admin has accepted, and that is not applied yet.
pub(in crate::migrate) struct Acceptance {
    pub(in crate::migrate) by: String,
    pub(in crate::migrate) contents: PlanContents,
}

impl Board {
    pub(super) fn new(target: Target, store: Arc<dyn Store>) -> Self {
        Self {
            latest: ArcSwap::from_pointee(TargetSlot::unread(&target, STATUS)),
            reading: Mutex::default(),
            target,
            store,
        }
    }

    /// Reads only memory.
    pub(super) fn status(&self) -> TargetStatus {
        let target = &self.target;
        let mut state = self.latest.load().value.state.clone();
        if !target.is_auto() {
            // Nothing would apply a plan from the time when it had `auto`.
            state.plan = None;
        }
        TargetStatus {
            name: target.name().into(),
            kind: target.kind.clone(),
            url: target.url.as_str().trim_end_matches('/').into(),
            auto: target.is_auto(),
            prune: target.auto_prunes(),
            interval_seconds: target.is_auto().then(|| target.interval().as_secs()),
            state,
        }
    }

    /// Reads the slot, unless this list of the store's versions shows that it has not changed.
    pub(super) fn follow(&self, versions: &[(String, u64)]) -> Result<(), StoreError> {
        let latest = self.latest.load();
        let stored = versions.iter().find(|(key, _)| key == latest.key()).map(|(_, version)| *version);
        if stored == latest.version { Ok(()) } else { self.refresh() }
    }

    pub(in crate::migrate) fn refresh(&self) -> Result<(), StoreError> {
        let _reading = self.reading.lock().unwrap_or_else(PoisonError::into_inner);
        self.latest.store(Arc::new(TargetSlot::load(&*self.store, &self.target, STATUS)?));
        Ok(())
    }

    /// Changes with each push by hand, after which `auto` cannot go by what it remembers.
    pub(in crate::migrate) fn pushes_by_hand(&self) -> u64 {
        self.latest.load().value.pushes_by_hand
    }

    pub(in crate::migrate) fn has_acceptance(&self) -> bool {
        self.latest.load().value.state.plan.as_ref().is_some_and(|plan| plan.accepted_by.is_some())
    }

    pub(in crate::migrate) fn acceptance(&self) -> Result<Option<Acceptance>, StoreError> {
        let Some(plan) = self.latest.load().value.state.plan.clone() else { return Ok(None) };
        let Some(by) = plan.accepted_by else { return Ok(None) };
        let contents = TargetSlot::<PlanContents>::load(&*self.store, &self.target, PLAN)?.value;
        // The two slots are written together. Were they ever to differ, nothing would count as accepted.
        let contents = if contents.id == plan.id { contents } else { PlanContents::default() };
        Ok(Some(Acceptance { by, contents }))
    }

    /// False if the plan with this id is not the one that waits.
    pub(super) fn accept(&self, id: &str, by: &str) -> Result<bool, StoreError> {
        let mut is_pending = false;
        self.update(|stored| {
            let plan = stored.state.plan.as_mut().filter(|plan| plan.id == id && self.target.is_auto());
            is_pending = plan.map(|plan| plan.accepted_by.get_or_insert_with(|| by.into())).is_some();
            Ok(None)
        })?;
        Ok(is_pending)
    }

    /// `had_acceptance` says whether the round began after the plan that waits was accepted.
    pub(in crate::migrate) fn note_round(
        &self,
        report: &RoundReport,
        had_acceptance: bool,
        retry_at: Option<Timestamp>,
    ) -> Result<(), StoreError> {
        let now = Timestamp::now();
        let held = report.held.as_ref().map(|plan| (plan, PlanContents::of(plan)));
        self.update(|Stored { state, .. }| {
            state.note_report(report, None, now);
            if let Some(failure) = &mut state.failure {
                failure.retry_at = retry_at;
            }
            // An acceptance stays until a round that knew of it has come to its end.
            let is_accepted = state.plan.as_ref().is_some_and(|plan| plan.accepted_by.is_some());
            if is_accepted && (!had_acceptance || report.failure.is_some()) {
                return Ok(None);
            }
            match &held {
                Some((plan, contents)) => {
                    state.note_plan(plan, &contents.id, now);
                    self.write_of_plan(contents)
                }
                None if report.is_whole && state.plan.take().is_some() => self.write_of_plan(&PlanContents::default()),
                None => Ok(None),
            }
        })
    }

    pub(in crate::migrate) fn note_failure(&self, cause: &str, retry_at: Option<Timestamp>) -> Result<(), StoreError> {
        self.update(|stored| {
            stored.state.note_failure(cause, retry_at, Timestamp::now());
            Ok(None)
        })
    }

    /// It leaves a plan that waits as it is. `auto` then checks everything, and sees what is left of that.
    pub(in crate::migrate) fn note_push_by_hand(&self, report: &RoundReport, by: &str) -> Result<(), StoreError> {
        self.update(|stored| {
            stored.state.note_report(report, Some(by), Timestamp::now());
            stored.pushes_by_hand += 1;
            Ok(None)
        })
    }

    fn write_of_plan(&self, contents: &PlanContents) -> Result<Option<SlotWrite>, StoreError> {
        let slot = TargetSlot::<PlanContents>::load(&*self.store, &self.target, PLAN)?;
        (slot.value != *contents).then(|| slot.write_of(contents)).transpose()
    }

    /// `change` runs again if someone else writes first. It may give one more write, to be made along with its own.
    fn update(
        &self,
        mut change: impl FnMut(&mut Stored) -> Result<Option<SlotWrite>, StoreError>,
    ) -> Result<(), StoreError> {
        let _reading = self.reading.lock().unwrap_or_else(PoisonError::into_inner);
        for _ in 0..ATTEMPTS {
            let mut slot = TargetSlot::<Stored>::load(&*self.store, &self.target, STATUS)?;
            let unchanged = slot.write_of(&slot.value)?;
            let mut writes = Vec::from_iter(change(&mut slot.value)?);
            writes.push(slot.write_of(&slot.value)?);
            if writes != [unchanged] {
                match self.store.swap_slots(&writes) {
                    Err(StoreError::Conflict) => continue,
                    version => slot.version = Some(version?),
                }
            }
            self.latest.store(Arc::new(slot));
            return Ok(());
        }
        Err(StoreError::Conflict)
    }
}
