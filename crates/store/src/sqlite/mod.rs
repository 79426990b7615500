//! The store in one SQLite file.

mod failure;
mod file;
mod rows;
mod schema;
#[cfg(test)]
mod tests;

use std::path::Path;

use r2d2::{Pool, PooledConnection};
use r2d2_sqlite::SqliteConnectionManager;
use rusqlite::{Connection, TransactionBehavior};

use crate::{Backup, Cut, Revision, Slot, SlotWrite, Store, StoreError};

pub(crate) struct Sqlite {
    pool: Pool<SqliteConnectionManager>,
}

impl Sqlite {
    pub(crate) fn open(path: &Path) -> Result<Self, StoreError> {
        let pool = file::open(path).map_err(|error| error.at(path.display()))?;
        Ok(Self { pool })
    }

    fn connection(&self) -> Result<PooledConnection<SqliteConnectionManager>, StoreError> {
        self.pool.get().map_err(|error| StoreError::Unavailable(error.to_string()))
    }

    fn write<T>(&self, work: impl FnOnce(&Connection) -> Result<T, StoreError>) -> Result<T, StoreError> {
        let mut connection = self.connection()?;
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate).map_err(failure::of)?;
        let outcome = work(&transaction)?;
        transaction.commit().map_err(failure::of_commit)?;
        Ok(outcome)
    }
}

impl Store for Sqlite {
    fn append(&self, revisions: &[Revision]) -> Result<(), StoreError> {
        self.write(|connection| rows::append(connection, revisions))
    }

    fn append_in_turn(&self, make: &mut dyn FnMut() -> Result<Vec<Revision>, StoreError>) -> Result<(), StoreError> {
        self.write(|connection| rows::append(connection, &make()?))
    }

    fn read(&self, after: u64, limit: usize) -> Result<Vec<Revision>, StoreError> {
        let mut revisions = Vec::new();
        rows::each_revision(&*self.connection()?, after, limit, |revision| revisions.push(revision))?;
        Ok(revisions)
    }

    fn slot(&self, key: &str) -> Result<Option<Slot>, StoreError> {
        rows::slot(&*self.connection()?, key)
    }

    fn slot_versions(&self, prefix: &str) -> Result<Vec<(String, u64)>, StoreError> {
        rows::slot_versions(&*self.connection()?, prefix)
    }

    fn swap_slots(&self, writes: &[SlotWrite]) -> Result<u64, StoreError> {
        self.write(|connection| {
            let version = rows::slot_clock(connection)? + 1;
            rows::raise_slot_clock(connection, version)?;
            for write in writes {
                if rows::slot_version(connection, &write.key)? != write.expected {
                    return Err(StoreError::Conflict);
                }
                match &write.bytes {
                    Some(bytes) => rows::put_slot(connection, &write.key, version, bytes)?,
                    None => rows::delete_slot(connection, &write.key)?,
                }
            }
            Ok(version)
        })
    }

    fn cut(&self) -> Result<Cut, StoreError> {
        let mut connection = self.connection()?;
        let view = connection.transaction().map_err(failure::of)?;
        let mut slots = Vec::new();
        for (key, _) in rows::slot_versions(&view, "")? {
            slots.extend(rows::slot(&view, &key)?.map(|slot| (key, slot)));
        }
        Ok(Cut { last_revision: rows::last_number(&view)?, slot_clock: rows::slot_clock(&view)?, slots })
    }

    fn restore(&self, backup: &Backup) -> Result<(), StoreError> {
        self.write(|connection| {
            if rows::last_number(connection)? > 0 || !rows::slot_versions(connection, "")?.is_empty() {
                return Err(StoreError::Conflict);
            }
            rows::append(connection, backup.revisions())?;
            for (key, slot) in &backup.cut.slots {
                rows::put_slot(connection, key, slot.version, &slot.bytes)?;
            }
            rows::raise_slot_clock(connection, backup.cut.slot_clock)
        })
    }

    fn settle(&self) -> Result<(), StoreError> {
        self.connection()?.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)").map_err(failure::of)
    }
}
