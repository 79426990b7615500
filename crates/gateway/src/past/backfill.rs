//! Making up a past for a store, so that a year of syncs can be measured without waiting for it.

use std::sync::Arc;

use jiff::Timestamp;
use rolebridge_core::Snapshot;
use rolebridge_store::{Store, StoreError};

use super::configurations::Configurations;
use crate::sync::{self, RecordedDirectory};

/// Records syncs that are said to have led to a directory's snapshot in force. It is for the benchmark's example
/// program: no server calls it, and it is not a stable interface.
#[doc(hidden)]
pub struct Backfill {
    store: Arc<dyn Store>,
    directory: String,
}

impl Backfill {
    /// Moves the start of the record back to `from`, and gives the snapshot in force. A conflict if there is none, or if
    /// the directory has a past already.
    pub fn begin(store: Arc<dyn Store>, directory: &str, from: Timestamp) -> Result<(Self, Arc<Snapshot>), StoreError> {
        let recorded = RecordedDirectory::load(&store, directory)?;
        let recorded = recorded.filter(|found| found.journal.next_time().is_none()).ok_or(StoreError::Conflict)?;
        let mut configurations = Configurations::load(&*store)?;
        configurations.start_at(from);
        store.swap_slots(&[configurations.to_write()?])?;
        sync::backdate_first_sync(&store, directory, from)?;
        Ok((Self { store, directory: directory.into() }, recorded.snapshot))
    }

    /// Records the next sync, oldest first. The snapshots may leave out whatever is the same in both.
    pub fn add(&self, time: Timestamp, before: &Snapshot, after: &Snapshot) -> Result<(), StoreError> {
        sync::backdate_sync(&self.store, &self.directory, time, (before, after))
    }
}
