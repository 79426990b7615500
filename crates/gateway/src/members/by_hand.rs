//! `push` for a members target.

use rolebridge_core::plan::Selection;
use rolebridge_members::{Admission, Applied, Plan};

use super::api::Supervision;
use super::report::{MembersReport, full_plan};
use super::storage::Slots;
use super::target::{Listener, MembersTarget, objections, with_filter_results};
use crate::error::Error;
use crate::hex;
use crate::migrate::{Direction, MigrateError, Migration, MigrationReport, Outcome, Progress, PushTurn};

/// Without a turn it only plans.
pub(crate) fn push(
    migration: Migration<'_>,
    target: &MembersTarget,
    turn: Option<&PushTurn<'_>>,
    progress: &Progress,
) -> Result<MigrationReport, MigrateError> {
    let Migration { options, permit, sync, store, .. } = migration;
    check_selection(target)?;
    let view = with_filter_results(sync, permit.view());
    let mut slots = Slots::of(&target.config)?;
    let mut storage = slots.open(store, turn);
    let mut listener = Listener { progress, turn };
    let mut engine = target.read(&view, &Supervision::default(), &mut storage, &mut listener)?;

    let mut plan = engine.plan(&view);
    let mut shown = full_plan(&plan);
    let digest = hex::sha256_of_json(&(&shown, Vec::from_iter(plan.changes())));
    let digest = digest.map_err(|error| Error::Unavailable(error.to_string()))?;
    let over_limit = options.over_limit(&shown, Direction::Export);
    let needs_decision = objections(sync, &plan);
    let mut outcome = match plan.change_count() {
        0 => Some(Outcome::NothingToDo).filter(|_| !options.apply),
        _ => options.why_not_applied(&digest, over_limit.is_some(), !needs_decision.is_empty())?,
    };

    let mut applied = Applied::default();
    if outcome.is_none() {
        let planned = plan.change_count();
        let mut admission = Admission::default();
        if let Some(limit) = options.max_gains {
            admission.most_admitted = limit.saturating_sub(shown.impact.as_ref().map_or(0, |impact| impact.gains));
        }
        applied = engine.apply(&mut plan, &view, &mut admission, &mut storage, &mut listener);
        if plan.change_count() > planned {
            shown = full_plan(&plan);
        }
        let (name, author) = (target.config.name(), permit.token().map_or("", |token| &token.name));
        log::info!("push to {name:?} by {author:?}: {} of {} changes made", applied.made.len(), plan.change_count());
    }
    if let Some(error) = shortfall(&plan, &applied).filter(|_| outcome != Some(Outcome::NotAccepted)) {
        outcome = Some(Outcome::CutShort { done: applied.made.len(), error });
    }

    let mut members = MembersReport::new(&plan, &applied.not_made, needs_decision);
    if let Some(rolebridge_members::Error::Product(failure)) = &applied.stopped {
        members.retry_after = failure.retry_after().map(|wait| wait.as_secs());
    }
    Ok(MigrationReport {
        kind: target.kind.kind().into(),
        outcome: outcome.unwrap_or(if applied.made.is_empty() { Outcome::NothingToDo } else { Outcome::Pushed }),
        plan: shown,
        over_limit,
        not_taken: Vec::new(),
        members: Some(members),
        digest,
    })
}

/// A `--scope` that lies outside the target's would otherwise pass for one that is in step.
fn check_selection(target: &MembersTarget) -> Result<(), MigrateError> {
    let settings = &target.settings;
    let Selection::Subtree(chosen) = &settings.selection else { return Ok(()) };
    if settings.manages(chosen) || settings.scopes.iter().any(|root| settings.selection.covers(root)) {
        return Ok(());
    }
    let (name, roots) = (target.config.name(), settings.scopes.join(", "));
    Err(MigrateError::invalid(format!("the target {name:?} does not manage {chosen}: its scopes are {roots}")))
}

/// Why the target is not in step after all, or would not be.
fn shortfall(plan: &Plan, applied: &Applied) -> Option<String> {
    if let Some(error) = &applied.stopped {
        return Some(error.to_string());
    }
    if let Some(cause) = plan.failed_read() {
        return Some(format!("{cause}. Nobody is removed or lowered after a failed read"));
    }
    let first = applied.not_made.iter().chain(plan.postponed()).next()?;
    let others = applied.not_made.len() + plan.postponed().len() - 1;
    let others = if others == 0 { String::new() } else { format!(" (and {others} more)") };
    Some(format!("cannot {}{others}: {}", first.change, first.cause))
}
