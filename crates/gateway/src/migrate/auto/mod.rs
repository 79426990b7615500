//! Pushing unasked, to each target that has `auto = true`.
//!
//! The [job] knows when to push, and on which server. What to push is up to an [`AutoPush`] for the kind of target.

mod changes;
mod contract;
mod job;
mod mappings;
mod recent_losses;
mod report;
mod schedule;

use std::io;

use changes::ChangeCounter;
pub(crate) use contract::{AutoPush, Round};
use mappings::MappingPush;
pub(crate) use recent_losses::Thresholds;
pub use report::{Drift, TargetChange, WaitingPerson};
pub(crate) use report::{HeldPlan, RoundReport};

use super::request::MigrationOptions;
use super::settings::Target;
use crate::gateway::Gateway;
use crate::members::MembersPush;

/// Starts one job for each target that has `auto`.
pub(crate) fn start(gateway: &Gateway) -> io::Result<()> {
    let boards = gateway.services().targets.boards().iter();
    let boards: Vec<_> = boards.filter(|board| board.target.is_auto()).cloned().collect();
    if boards.is_empty() {
        return Ok(());
    }
    let changes = ChangeCounter::start(gateway)?;
    for board in boards {
        let (own_gateway, changes) = (gateway.clone(), changes.clone());
        gateway.jobs().spawn("auto", move |shutdown| job::run(&own_gateway, &board, &changes, shutdown))?;
    }
    Ok(())
}

fn new_push(gateway: &Gateway, target: &Target) -> Box<dyn AutoPush> {
    let options = MigrationOptions { prune: target.auto_prunes(), ..MigrationOptions::default() };
    // The start has checked the target, so there is no error. If there were, each round would report it.
    match gateway.services().migration.registry.members_target(target, &options) {
        Ok(Some(members_target)) => Box::new(MembersPush::new(gateway.clone(), members_target)),
        _ => Box::new(MappingPush::new(gateway.clone(), target.clone())),
    }
}
