//! `auto` for a members target. It keeps the engine of the last full check for the pushes that follow.

use rolebridge_core::View;
use rolebridge_members::{Admission, Applied, Engine, Losses, Plan};

use super::api::Supervision;
use super::report::{drift, target_change, waiting};
use super::storage::Slots;
use super::target::{Listener, MembersTarget, objections, with_filter_results};
use crate::gateway::Gateway;
use crate::migrate::{AutoPush, HeldPlan, MigrateError, Round, RoundReport, Thresholds};

/// A check tries to admit one who waits for each this many requests that it took to read the target.
const READS_FOR_A_TRY: usize = 10;
/// And at least this many.
const FEWEST_TRIES: usize = 10;

pub(crate) struct MembersPush {
    gateway: Gateway,
    target: MembersTarget,
    supervision: Supervision,
    admission: Admission,
    last_check: Option<Checked>,
}

struct Checked {
    engine: Engine,
    slots: Slots,
}

impl AutoPush for MembersPush {
    fn check_everything(&mut self, round: &Round<'_>) -> Result<RoundReport, MigrateError> {
        self.last_check = None;
        let view = self.begin(round);
        let mut slots = Slots::of(&self.target.config)?;
        let mut storage = slots.open(&**self.gateway.store(), None);
        let mut listener = Listener { progress: round.progress, turn: None };
        let engine = self.target.read(&view, &self.supervision, &mut storage, &mut listener)?;

        self.admission.most_tries = FEWEST_TRIES.max(self.supervision.requests() / READS_FOR_A_TRY);
        let plan = engine.plan(&view);
        let (report, _) = self.apply(Checked { engine, slots }, plan, &view, round);
        Ok(RoundReport { is_whole: report.failure.is_none(), ..report })
    }

    fn push_changes(&mut self, round: &Round<'_>) -> Result<RoundReport, MigrateError> {
        let Some(mut checked) = self.last_check.take() else { return self.check_everything(round) };
        let view = self.begin(round);
        let plan = if checked.slots.are_unchanged(&**self.gateway.store())? {
            checked.engine.plan_again(&view).map_err(|error| self.target.error(error))?
        } else {
            None
        };
        let Some(plan) = plan else { return self.check_everything(round) };

        let (report, applied) = self.apply(checked, plan, &view, round);
        if applied.not_made.is_empty() || report.failure.is_some() {
            return Ok(report);
        }
        // The likeliest cause of a refusal is a change by hand since the last check.
        match self.check_everything(round) {
            Ok(check) => Ok(RoundReport { written: report.written + check.written, ..check }),
            Err(MigrateError::Target { error, .. }) => Ok(RoundReport { failure: Some(error.0), ..report }),
            Err(error) => Ok(RoundReport { failure: Some(error.to_string()), ..report }),
        }
    }
}

impl MembersPush {
    pub(crate) fn new(gateway: Gateway, target: MembersTarget) -> Self {
        Self { gateway, target, supervision: Supervision::default(), admission: Admission::default(), last_check: None }
    }

    /// Gives the view to push.
    fn begin(&self, round: &Round<'_>) -> View {
        self.supervision.begin_round(round.supervisor);
        with_filter_results(&self.gateway.services().sync, round.view)
    }

    fn apply(
        &mut self,
        mut checked: Checked,
        mut plan: Plan,
        view: &View,
        round: &Round<'_>,
    ) -> (RoundReport, Applied) {
        let held = self.hold_back(&mut plan, round);
        let mut storage = checked.slots.open(&**self.gateway.store(), Some(round.turn));
        let mut listener = Listener { progress: round.progress, turn: Some(round.turn) };
        let applied = checked.engine.apply(&mut plan, view, &mut self.admission, &mut storage, &mut listener);
        self.last_check = Some(checked);

        let report = RoundReport {
            written: applied.made.len(),
            drift: drift(&plan, &applied.not_made).collect(),
            waiting: waiting(&plan).collect(),
            held,
            notes: self.notes(&plan),
            failure: applied.stopped.as_ref().map(ToString::to_string).or(plan.failed_read().map(String::from)),
            ..RoundReport::default()
        };
        (report, applied)
    }

    /// Takes out of the plan what needs a decision.
    fn hold_back(&self, plan: &mut Plan, round: &Round<'_>) -> Option<HeldPlan> {
        let undecided = plan.split_off_undecided(|change| (round.is_accepted)(&target_change(change)));
        let mut reasons = objections(&self.gateway.services().sync, &undecided);
        if reasons.is_empty() {
            reasons = self.objections_with_recent_losses(&undecided, round);
        }
        if reasons.is_empty() {
            for Losses { provider, holders, .. } in undecided.losses() {
                round.recent_losses.note(provider, undecided.losers(provider).map(String::from), holders);
            }
            plan.rejoin(undecided);
            return None;
        }
        let mut changes: Vec<_> = undecided.changes().collect();
        changes.sort_unstable();
        let changes = changes.iter().map(target_change).collect();
        Some(HeldPlan { reasons, changes, impact: Some(undecided.impact()), ..HeldPlan::default() })
    }

    fn objections_with_recent_losses(&self, plan: &Plan, round: &Round<'_>) -> Vec<String> {
        let objection = |Losses { provider, holders, .. }| {
            let limits = Thresholds::of(self.gateway.services().sync.config_of(provider))?;
            let (losers, holders) =
                round.recent_losses.too_many_with(provider, plan.losers(provider), holders, limits)?;
            Some(format!(
                "with the latest pushes, it would take a role from {losers} of the {holders} people of {provider:?} \
                 who held any there"
            ))
        };
        plan.losses().into_iter().filter_map(objection).collect()
    }

    /// A target can be in step, and still lack what it has no words for or what must not be written.
    fn notes(&self, plan: &Plan) -> Vec<String> {
        let findings = plan.findings();
        let mut notes = Vec::new();
        if !findings.plan.not_carried.is_empty() {
            notes.push(format!(
                "some grants are not carried, and `rolebridge push {}` lists them",
                self.target.config.name()
            ));
        }
        let unchecked = findings.plan.access.iter().flat_map(|access| &access.unchecked);
        notes.extend(unchecked.map(|reason| format!("not checked: {reason}")));
        notes.extend(findings.warnings.iter().map(|warning| warning.trim_end_matches('.').to_owned()));
        notes
    }
}
