//! Which changes to a target's mappings `auto` makes, and which wait for an admin.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use rolebridge_core::plan::{Action, ChangeReview, ManagedMappings, PersonSet, PlannedChange, PushReview, Step, Thing};

use super::managed::Managed;
use crate::migrate::auto::{Drift, HeldPlan, Round, TargetChange, Thresholds};
use crate::migrate::push_planner::PushPlanner;
use crate::migrate::status::Fingerprint;
use crate::migrate::{MigrateError, RemoteError};

const REACHES_OTHERS: &str = "a role would not reach the same people there as in rolebridge";
const LOCKS_OUT: &str = "someone would lose a role there that rolebridge still gives them";
const SIDE_EFFECTS: &str = "someone would lose a role that was given there by hand, or keep one that no grant gives";
const HELD_BEFORE: &str = "these removals crossed the thresholds of the removal guard when they were first planned";
const NO_SCOPE: &str =
    "no scope stands for this place any more, so it is left alone: remove the mapping there, or make the scope again";
/// The pool in which removed mappings are counted.
const MAPPINGS: &str = "mappings";

/// The changes that a round has tried, each with what to say if it is still to be made.
pub(super) type Tried = HashMap<Fingerprint, String>;

/// Sorts the changes of one reading.
pub(super) struct Triage<'a> {
    round: &'a Round<'a>,
    managed: &'a mut Managed,
    tried: &'a mut Tried,
    thresholds: Option<Thresholds>,
    held: HashSet<Fingerprint>,
    plan: HeldPlan,
    /// The undecided changes that take something away, as of the latest weighing.
    removals: Vec<String>,
}

pub(super) fn fingerprint(change: &PlannedChange) -> Fingerprint {
    Fingerprint::of_change(&change.into())
}

impl<'a> Triage<'a> {
    pub(super) fn new(
        round: &'a Round<'a>,
        managed: &'a mut Managed,
        tried: &'a mut Tried,
        thresholds: Option<Thresholds>,
    ) -> Self {
        Self {
            round,
            managed,
            tried,
            thresholds,
            held: HashSet::default(),
            plan: HeldPlan::default(),
            removals: Vec::new(),
        }
    }

    /// The steps that need no decision. What is held may have made up for another change, so the rest is weighed again.
    pub(super) fn free_steps(&mut self, planner: &mut PushPlanner<'_>) -> Result<Vec<Step>, MigrateError> {
        loop {
            self.check(planner)?;
            let steps = self.steps(planner)?;
            let held_before = self.held.len();
            if !steps.is_empty() {
                self.weigh(planner)?;
            }
            let removals = std::mem::take(&mut self.removals);
            if self.held.len() == held_before {
                self.round.recent_losses.note(MAPPINGS, removals, planner.reading.mappings.len());
                self.managed.held_removals.retain(|removal| self.held.contains(removal));
                return Ok(steps);
            }
        }
    }

    /// What was tried in vain, and the mappings that have lost their grant and cannot be removed.
    pub(super) fn drift(&self, planner: &mut PushPlanner<'_>) -> Result<Vec<Drift>, MigrateError> {
        let with_scope: HashSet<_> = planner.places.named().map(str::to_lowercase).collect();
        let mut drift = Vec::new();
        for mapping in planner.reading.mappings.iter().filter(|mapping| self.managed.mappings.contains(mapping)) {
            if !with_scope.contains(&mapping.place.to_lowercase()) {
                drift.push(Drift { cause: NO_SCOPE.into(), ..Drift::of_leftover(mapping) });
            }
        }
        planner.with_draft(|draft, _| {
            for change in draft.steps().iter().flat_map(|step| &step.changes) {
                drift.extend(self.tried.get(&fingerprint(change)).map(|cause| Drift::new(change.into(), cause)));
            }
            for mapping in draft.unpruned() {
                if self.managed.mappings.contains(mapping) {
                    drift.push(Drift::of_leftover(mapping));
                }
            }
            drift
        })
    }

    pub(super) fn into_held_plan(self, planner: &mut PushPlanner<'_>) -> Result<Option<HeldPlan>, MigrateError> {
        let is_held = |change: &PlannedChange| self.held.contains(&fingerprint(change));
        let steps = planner.with_draft(|mut draft, _| {
            draft.retain(is_held);
            draft.steps()
        })?;
        if steps.is_empty() {
            return Ok(None);
        }
        planner.check(&steps)?;
        let impact = planner.with_draft(|mut draft, remote| {
            draft.retain(is_held);
            draft.plan(remote.remarks()).impact
        })?;
        let creations = planner.things_to_create(&steps);
        let changes = creations.iter().chain(steps.iter().flat_map(|step| &step.changes));
        Ok(Some(HeldPlan { changes: changes.map(TargetChange::from).collect(), impact, ..self.plan }))
    }

    fn is_open(&self, change: &PlannedChange) -> bool {
        let fingerprint = fingerprint(change);
        !self.held.contains(&fingerprint) && !self.tried.contains_key(&fingerprint)
    }

    fn steps(&self, planner: &mut PushPlanner<'_>) -> Result<Vec<Step>, MigrateError> {
        planner.with_draft(|mut draft, _| {
            draft.retain(|change| self.is_open(change));
            draft.steps()
        })
    }

    /// Has the product look at the steps. If it refuses them, finds out which ones, and leaves only those out.
    fn check(&mut self, planner: &mut PushPlanner<'_>) -> Result<(), MigrateError> {
        let steps = self.steps(planner)?;
        match planner.check(&steps) {
            Err(_) if !steps.is_empty() && !self.round.supervisor.is_interrupted() => planner.check(&[])?,
            result => return result,
        }
        for step in &steps {
            match planner.check(std::slice::from_ref(step)) {
                Err(MigrateError::Refused { error: RemoteError(cause), .. })
                    if !self.round.supervisor.is_interrupted() =>
                {
                    self.tried.extend(step.changes.iter().map(|change| (fingerprint(change), cause.clone())));
                }
                result => result?,
            }
        }
        let steps = self.steps(planner)?;
        planner.check(&steps)
    }

    fn weigh(&mut self, planner: &mut PushPlanner<'_>) -> Result<(), MigrateError> {
        let mappings_there = planner.reading.mappings.len();
        let (review, mut doubts) = planner.with_draft(|mut draft, remote| {
            draft.retain(|change| self.is_open(change));
            (draft.review(), remote.remarks().unchecked)
        })?;
        doubts.extend(review.unchecked.iter().cloned());
        let (accepted, undecided): (Vec<_>, Vec<_>) =
            review.changes.iter().partition(|one| (self.round.is_accepted)(&TargetChange::from(&one.change)));

        let held_before = self.held.len();
        for doubt in BTreeSet::from_iter(doubts) {
            self.weigh_doubt(&doubt, &undecided);
        }
        for one in &undecided {
            self.weigh_differences(one);
        }
        // An acceptance was of the whole plan. Without a part of it, the rest must lock nobody out.
        for one in accepted.into_iter().filter(|one| one.locks_out) {
            if self.tried.values().any(|cause| cause != Drift::NOT_SHOWN) {
                self.hold([one], LOCKS_OUT.into());
            }
        }
        self.weigh_removals(&undecided, &review, mappings_there);
        if self.held.len() > held_before {
            self.plan.differences.extend(review.differences);
            self.plan.differences.sort_unstable();
            self.plan.differences.dedup();
        }
        Ok(())
    }

    /// What cannot be checked holds every change, until an admin has accepted it once.
    fn weigh_doubt(&mut self, doubt: &str, undecided: &[&ChangeReview]) {
        let reason = format!("access cannot be checked in full: {doubt}");
        if (self.round.is_reason_accepted)(&reason) {
            self.managed.accepted_doubts.insert(Fingerprint::of_reason(doubt));
        }
        if !self.managed.accepted_doubts.contains(&Fingerprint::of_reason(doubt)) {
            self.hold(undecided.iter().copied(), reason);
        }
    }

    fn weigh_differences(&mut self, one: &ChangeReview) {
        // A mapping that is put back was weighed when it was first made.
        if one.reaches_others && !self.puts_back(&one.change) {
            self.hold([one], REACHES_OTHERS.into());
        }
        if one.locks_out {
            self.hold([one], LOCKS_OUT.into());
        }
        if one.has_side_effects {
            self.hold([one], SIDE_EFFECTS.into());
        }
    }

    /// An admin who revokes a few grants means it, however many people they reach. All else that takes away is weighed.
    fn weigh_removals(&mut self, undecided: &[&ChangeReview], review: &PushReview, mappings_there: usize) {
        let Some(thresholds @ Thresholds { guard, .. }) = self.thresholds else { return };
        let removals: Vec<_> =
            undecided.iter().copied().filter(|one| one.takes_away && !self.puts_back(&one.change)).collect();
        self.removals = removals.iter().map(|one| TargetChange::from(&one.change).to_string()).collect();
        let (revoked, mut weighed): (Vec<_>, Vec<_>) =
            removals.iter().copied().partition(|one| self.takes_managed(&one.change));
        if revoked.len() >= guard.people() {
            weighed.extend(revoked);
        }

        let losers = PersonSet::union_of(weighed.iter().map(|one| one.losers.clone())).len();
        let (count, holders) = (weighed.len(), review.holders);
        let names = self.removals.iter().map(String::as_str);
        let with_recent = self.round.recent_losses.too_many_with(MAPPINGS, names, mappings_there, thresholds);
        let (held, reason) = if guard.holds(losers, holders) {
            (weighed, format!("it would take a role from {losers} of the {holders} people who hold any"))
        } else if guard.holds(count, mappings_there) {
            // Their members may be in a directory that rolebridge does not read.
            (weighed, format!("it would remove or lower {count} of the {mappings_there} mappings there"))
        } else if let Some((count, among)) = with_recent {
            (removals, format!("with the latest pushes, it would remove or lower {count} of {among} mappings"))
        } else {
            let was_held = |one: &&ChangeReview| self.managed.held_removals.contains(&fingerprint(&one.change));
            (removals.into_iter().filter(was_held).collect(), HELD_BEFORE.into())
        };
        self.managed.held_removals.extend(held.iter().map(|one| fingerprint(&one.change)));
        self.hold(held, reason);
    }

    fn hold<'r>(&mut self, changes: impl IntoIterator<Item = &'r ChangeReview>, reason: String) {
        let fingerprints: Vec<_> = changes.into_iter().map(|one| fingerprint(&one.change)).collect();
        if !fingerprints.is_empty() && !self.plan.reasons.contains(&reason) {
            self.plan.reasons.push(reason);
        }
        self.held.extend(fingerprints);
    }

    fn puts_back(&self, change: &PlannedChange) -> bool {
        let Thing::Mapping { scope, group, role, .. } = &change.thing else { return false };
        change.action != Action::Remove && self.managed.mappings.has(scope, group, role)
    }

    fn takes_managed(&self, change: &PlannedChange) -> bool {
        let Thing::Mapping { scope, group, role, was } = &change.thing else { return false };
        self.managed.mappings.has(scope, group, was.as_ref().unwrap_or(role))
    }
}
