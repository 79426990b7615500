//! The tables, and the steps from each format to the next.

use rusqlite::{Connection, TransactionBehavior};

use super::failure;
use crate::StoreError;

/// "RoBr" in the file's header.
const APPLICATION_ID: i32 = 0x526f_4272;

/// Step `n` turns format `n` into format `n + 1`. A released step never changes.
/// Large values come last in a row, so that reading the other columns does not walk their pages.
const MIGRATIONS: &[&str] = &["
    CREATE TABLE revisions (
        number INTEGER PRIMARY KEY, time INTEGER NOT NULL, author TEXT NOT NULL, dialect TEXT NOT NULL,
        note TEXT NOT NULL, checksum BLOB NOT NULL, changes TEXT NOT NULL
    ) STRICT;
    CREATE TABLE slots (
        key TEXT PRIMARY KEY, version INTEGER NOT NULL, checksum BLOB NOT NULL, bytes BLOB NOT NULL
    ) STRICT;
    CREATE TABLE slot_clock (version INTEGER NOT NULL) STRICT;
    INSERT INTO slot_clock VALUES (0);
"];

pub(super) fn check_ours(connection: &Connection) -> Result<(), StoreError> {
    let id: i32 = connection.pragma_query_value(None, "application_id", |row| row.get(0)).map_err(failure::of)?;
    if id != APPLICATION_ID {
        return Err(StoreError::Corrupt("the file is another program's database".into()));
    }
    next_step(connection).map(drop)
}

pub(super) fn migrate(connection: &mut Connection) -> Result<(), StoreError> {
    while next_step(connection)?.is_some() {
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate).map_err(failure::of)?;
        // Another process may have taken the step while this one waited for the lock.
        if let Some((format, step)) = next_step(&transaction)? {
            let stamp = format!("PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {format}");
            transaction.execute_batch(step).and_then(|()| transaction.execute_batch(&stamp)).map_err(failure::of)?;
        }
        transaction.commit().map_err(failure::of_commit)?;
    }
    Ok(())
}

/// The next format and the step to it, if the file is behind.
fn next_step(connection: &Connection) -> Result<Option<(u32, &'static str)>, StoreError> {
    let found: u32 = connection.pragma_query_value(None, "user_version", |row| row.get(0)).map_err(failure::of)?;
    let supported = MIGRATIONS.len() as u32;
    if found > supported {
        return Err(StoreError::NewerFormat { found, supported });
    }
    Ok(MIGRATIONS.get(found as usize).map(|step| (found + 1, *step)))
}
