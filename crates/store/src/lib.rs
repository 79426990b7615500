//! The durable log of revisions behind rolebridge.
//!
//! The store knows nothing of the model. The log is the only truth, and a server replays it into memory.

mod backup;
#[cfg(test)]
mod conformance;
mod error;
mod location;
mod postgres;
mod revision;
mod slot;
mod sqlite;

pub use backup::{Backup, BackupError, Cut, write_backup};
pub use error::StoreError;
pub use location::{Location, open};
pub use postgres::{BadUrl, PostgresUrl};
pub use revision::Revision;
pub use slot::{Slot, SlotWrite};

/// A log of revisions and a set of slots, which several processes may share.
///
/// Every method blocks, so call them from plain threads.
pub trait Store: Send + Sync {
    /// All or nothing, and durable on return. A conflict unless the numbers continue the log, which starts at 1.
    fn append(&self, revisions: &[Revision]) -> Result<(), StoreError>;

    /// Keeps other writers waiting while `make` runs, then appends what it gives. `make` may read, and may run twice.
    fn append_in_turn(&self, make: &mut dyn FnMut() -> Result<Vec<Revision>, StoreError>) -> Result<(), StoreError>;

    /// The first `limit` revisions whose number is above `after`, in order. Cheap when there are none.
    fn read(&self, after: u64, limit: usize) -> Result<Vec<Revision>, StoreError>;

    fn slot(&self, key: &str) -> Result<Option<Slot>, StoreError>;

    /// The keys that start with `prefix`, sorted, each with its version. Reads no slot's bytes.
    fn slot_versions(&self, prefix: &str) -> Result<Vec<(String, u64)>, StoreError>;

    /// Compare and swap: all or nothing, and a conflict if any expectation fails.
    /// Returns the version that the written slots now have.
    fn swap_slots(&self, writes: &[SlotWrite]) -> Result<u64, StoreError>;

    /// The store at one instant, for a backup.
    fn cut(&self) -> Result<Cut, StoreError>;

    /// Fills an empty store, all or nothing. A conflict if it holds a revision or a slot.
    fn restore(&self, backup: &Backup) -> Result<(), StoreError>;

    /// Before the process ends, gathers what is in side files, for the admin who copies only the main one.
    fn settle(&self) -> Result<(), StoreError> {
        Ok(())
    }
}
