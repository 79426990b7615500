//! Making a running product match the store.

use rolebridge_core::View;
use rolebridge_core::plan::{PlannedChange, Step};

use super::auto::TargetChange;
use super::error::{MigrateError, RemoteError};
use super::http::Http;
use super::planning::Migration;
use super::push_planner::PushPlanner;
use super::push_turn::PushTurn;
use super::read_back::ReadBack;
use super::remote::Remote;
use super::request::{Direction, MigrationReport, Outcome, Progress};

/// Without a turn it only plans.
pub(super) fn push(
    migration: Migration<'_>,
    turn: Option<&PushTurn<'_>>,
    name: &str,
    progress: &Progress,
) -> Result<MigrationReport, MigrateError> {
    let Migration { registry, options, permit, .. } = migration;
    let target = registry.target(name)?;
    options.refuse_exact()?;
    options.check_our_names(permit.view())?;
    if let Some(members_target) = registry.members_target(target, options)? {
        return crate::members::push(migration, &members_target, turn, progress);
    }

    let mut planner = PushPlanner::read(migration, target, progress, None)?;
    // What the product must be asked depends on the steps, and its answers may change them.
    let first_steps = planner.with_draft(|draft, _| draft.steps())?;
    planner.check(&first_steps)?;
    drop(first_steps);

    let (steps, mut plan) = planner.with_draft(|draft, remote| (draft.steps(), draft.plan(remote.remarks())))?;
    let creations = planner.things_to_create(&steps);
    plan.plan.changes.splice(..0, creations.iter().cloned());

    let PushPlanner { mut remote, http, places, view, .. } = planner;
    let kind = remote.kind();
    let total = plan.plan.changes.len();
    let mut report = options.report_or_apply(kind, Direction::Export, plan, || {
        let turn = turn.ok_or_else(|| MigrateError::Busy(name.into()))?;
        let mut run = PushRun { remote: &mut *remote, http: &http, turn, done: 0, total };
        let result = run.make_all(&view, &creations, &steps);
        let author = permit.token().map_or("", |token| &token.name);
        log::info!("push to {name:?} by {author:?}: {} of {total} changes made", run.done);
        Ok(match result {
            Ok(()) => Outcome::Pushed,
            Err(RemoteError(error)) => Outcome::CutShort { done: run.done, error },
        })
    })?;

    if report.outcome == Outcome::Pushed {
        let read_back = ReadBack { remote: registry.new_remote(target)?, http: &http, places: &places };
        read_back.check(&steps, &mut report);
    }
    Ok(report)
}

/// Makes the changes of a plan, and counts them.
struct PushRun<'a> {
    remote: &'a mut dyn Remote,
    http: &'a Http<'a>,
    turn: &'a PushTurn<'a>,
    done: usize,
    total: usize,
}

impl PushRun<'_> {
    /// Stops at the first failure: a later step may remove what only an earlier one makes up for.
    fn make_all(&mut self, view: &View, creations: &[PlannedChange], steps: &[Step]) -> Result<(), RemoteError> {
        for creation in creations {
            self.make(std::slice::from_ref(creation), |remote, http| remote.create(http, view, &creation.thing))?;
        }
        for step in steps {
            self.make(&step.changes, |remote, http| remote.write(http, step))?;
        }
        Ok(())
    }

    fn make(
        &mut self,
        changes: &[PlannedChange],
        send: impl FnOnce(&mut dyn Remote, &Http<'_>) -> Result<(), RemoteError>,
    ) -> Result<(), RemoteError> {
        let what = Vec::from_iter(changes.iter().map(ToString::to_string)).join(", ");
        self.http.progress(&format!("{} of {}: {what}", self.done + changes.len(), self.total))?;
        self.turn.allow_write()?;
        let writes_before = self.http.unrefused_writes();
        if let Err(error) = send(self.remote, self.http) {
            if self.http.unrefused_writes() > writes_before {
                for change in changes {
                    self.turn.note_unconfirmed(&TargetChange::from(change));
                }
            }
            return Err(RemoteError(format!("cannot {what}: {error}")));
        }
        for change in changes {
            self.turn.note(&TargetChange::from(change));
        }
        self.done += changes.len();
        Ok(())
    }
}
