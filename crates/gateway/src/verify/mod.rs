//! Checking a whole store, and working out what can be saved of a damaged one.

mod log_check;
mod report;

use log_check::LogCheck;
pub use report::{LostRevision, StoreReport, UnreadableRevisions};
use rolebridge_core::View;
use rolebridge_store::{Inspection, StoreError};

use crate::revision_log::view_in_checkpoint;
use crate::wiring::Wiring;

/// The directories' snapshots, their past, and what is managed in the targets do not depend on the log.
const INDEPENDENT_SLOTS: [&str; 4] = ["directory/", "past/", crate::members::SLOTS, crate::migrate::TARGET_SLOTS];

/// Checks the chain, replays every revision, has the dialects read their records, checks the slots, and compares the
/// checkpoint with the log. Blocks, and fails only if the database is out of reach.
pub fn verify_store(inspection: &Inspection, wiring: &Wiring) -> Result<StoreReport, StoreError> {
    let check_records = |view: &View| wiring.check_store(view);
    let mut log = LogCheck::run(inspection, &|_| Ok(()))?;
    if check_records(&log.view).is_err() {
        // Only now is it worth the time to find the revision that brought the record.
        log = LogCheck::run(inspection, &check_records)?;
    }

    let LogCheck { mut report, at_checkpoint, .. } = log;
    report.faults.extend(inspection.faults.iter().map(|fault| format!("the database: {fault}")));
    check_slots(inspection, &mut report);
    check_checkpoint(inspection, at_checkpoint, &mut report);
    Ok(report)
}

fn check_slots(inspection: &Inspection, report: &mut StoreReport) {
    report.slots = inspection.slots.len();
    let damaged: Vec<_> = inspection.slots.iter().filter(|(_, slot)| slot.is_none()).map(|(key, _)| key).collect();
    report.faults.extend(damaged.iter().map(|key| format!("the slot {key:?} is changed or unreadable")));

    for (key, _) in &inspection.slots {
        let depends_on_damaged_slot = damaged.iter().any(|other| owner_of(other).eq(owner_of(key)));
        // A job would wait for revisions that are gone, and then pass over new ones with the same numbers.
        let depends_on_lost_revision =
            report.loses_revisions() && !INDEPENDENT_SLOTS.iter().any(|start| key.starts_with(start));
        if depends_on_damaged_slot || depends_on_lost_revision {
            report.lost_slots.push(key.clone());
        }
    }
}

/// The slots of one directory or job refer to each other. Their keys start alike, as in `gitlab/hooks/lease`.
fn owner_of(key: &str) -> impl Iterator<Item = &str> {
    key.split('/').take(2)
}

fn check_checkpoint(inspection: &Inspection, from_log: Option<View>, report: &mut StoreReport) {
    let Some(found) = inspection.checkpoint.as_ref().map(Option::as_ref).transpose() else { return };
    let view = match view_in_checkpoint(found) {
        Ok(view) => view,
        Err(cause) => return report.warnings.push(format!("the next start will not use the checkpoint: {cause}")),
    };
    let revision = view.revision();
    match from_log {
        Some(from_log) if from_log.to_saved() == view.to_saved() => report.checkpoint = Some(revision),
        Some(_) => report.faults.push(format!(
            "the checkpoint of revision {revision} differs from the log, and a start would use it: \
             stop the servers and delete it"
        )),
        None => report.warnings.push(format!(
            "the checkpoint of revision {revision} comes after the first fault, so a server may still start: \
             if it does, `rolebridge export --format toml` saves its grants"
        )),
    }
}
