//! Keeps a snapshot of each directory in force.
//!
//! A sync reads a whole directory into a snapshot. The removal guard then decides whether that snapshot comes into
//! force, or is held until an admin accepts it. Both snapshots are kept in the store, so they outlast a restart and all
//! servers of one store agree on them.
//!
//! | File | Job |
//! |---|---|
//! | `service.rs` | What callers can ask for |
//! | `jobs.rs` | Starting the background jobs |
//! | `full_sync.rs` | The job that syncs one directory |
//! | `watch.rs` | The job that notices a change in a directory |
//! | `filter_job.rs` | The job that evaluates new filter grants between syncs |
//! | `decision.rs` | Whether a snapshot is applied or held |
//! | `granted.rs`, `comparison.rs` | What each person holds under two snapshots |
//! | `guard/` | Weighing that against the guard's thresholds |
//! | `origin.rs` | Whether a server has fallen behind |
//! | `replaced_groups.rs` | Whether a granted group is still the same one |
//! | `filters.rs` | Which filters a directory needs results for |
//! | `directory.rs` | The configured directories, and publishing their snapshots |
//! | `state.rs`, `state_store.rs` | What is stored for a directory, and how |
//! | `journal.rs`, `recorded.rs` | The way back to earlier snapshots |
//! | `report.rs`, `access_changes.rs`, `held_change.rs` | What callers are told |
//! | `observations.rs` | What the doctor is told |

mod access_changes;
mod comparison;
mod decision;
mod directory;
mod filter_job;
mod filters;
mod full_sync;
mod granted;
mod guard;
mod held_change;
mod jobs;
mod journal;
mod observations;
mod origin;
mod recorded;
mod replaced_groups;
mod report;
mod service;
#[cfg(test)]
mod simulation;
mod state;
mod state_store;
#[cfg(test)]
mod tests;
mod watch;

pub use access_changes::{AccessChanges, ChangeTotals, PersonChange};
pub(crate) use filters::adds_filter_grant;
pub(crate) use guard::Direction;
pub use held_change::HeldChange;
pub(crate) use journal::JournalReader;
pub(crate) use observations::Observations;
pub(crate) use recorded::{
    RecordedDirectory, backdate_first_sync, backdate_sync, end_of_gap, first_synced_at, writes_to_forget,
};
pub use report::{DirectoryStatus, FailedFilter, HeldRead, SyncOutcome, SyncReport};
pub use service::SyncService;
#[cfg(test)]
pub(crate) use simulation::SimulatedDirectory;
