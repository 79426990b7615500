//! Decoding the stored log, and turning it into views.

use jiff::Timestamp;
use rolebridge_core::{Change, View};
use rolebridge_store::{Backup, Revision as Row, Store, StoreError};

const ROWS_AT_ONCE: usize = 512;

/// One revision of the log.
#[derive(Clone, Debug)]
pub struct Revision {
    /// Its position in the log, from 1.
    pub number: u64,
    /// When it was committed.
    pub time: Timestamp,
    /// The name of the token that wrote it.
    pub author: String,
    /// The dialect through which it was written.
    pub dialect: String,
    /// What the writer said about it. Often empty.
    pub note: String,
    /// These can hold secrets. Show a record to a client only through `StoredRecord::public_json`.
    pub changes: Vec<Change>,
}

impl Revision {
    /// Whether it removes grants because they reached their end.
    pub fn is_end_of_grants(&self) -> bool {
        super::ends::is_removal(&self.author, &self.note)
    }
}

/// Fails unless this release can replay the backup's log.
pub fn check_backup(backup: &Backup) -> Result<(), StoreError> {
    let mut view = View::default();
    for row in backup.revisions() {
        apply(&mut view, row)?;
    }
    Ok(())
}

/// A revision from before `since` is not decoded, and has no changes.
pub(super) fn read(store: &dyn Store, after: u64, limit: usize, since: Timestamp) -> Result<Vec<Revision>, StoreError> {
    // The databases count in signed numbers.
    if i64::try_from(after).is_err() {
        return Ok(Vec::new());
    }
    let mut revisions = Vec::new();
    for row in store.read(after, limit)? {
        let time = Timestamp::from_millisecond(row.time).unwrap_or_default();
        revisions.push(Revision {
            changes: if time < since { Vec::new() } else { decode_changes(&row)? },
            number: row.number,
            time,
            author: row.author,
            dialect: row.dialect,
            note: row.note,
        });
    }
    Ok(revisions)
}

/// Moves `view` on to revision `last`, or to the end of the log. `on_revision` hears of each step.
pub(super) fn advance(
    store: &dyn Store,
    view: &mut View,
    last: u64,
    mut on_revision: impl FnMut(&View, &Row, Vec<Change>),
) -> Result<(), StoreError> {
    while view.revision() < last {
        let rows = store.read(view.revision(), ROWS_AT_ONCE)?;
        for row in rows.iter().take_while(|row| row.number <= last) {
            let changes = apply(view, row)?;
            on_revision(view, row, changes);
        }
        let is_last_page = rows.len() < ROWS_AT_ONCE || rows.last().is_some_and(|row| row.number >= last);
        if is_last_page {
            break;
        }
    }
    Ok(())
}

pub(super) fn missing(revision: u64) -> StoreError {
    StoreError::Corrupt(format!("revision {revision} is missing"))
}

/// Moves `view` on by one revision, and gives that revision's changes.
fn apply(view: &mut View, row: &Row) -> Result<Vec<Change>, StoreError> {
    let expected = view.revision() + 1;
    if row.number != expected {
        return Err(missing(expected));
    }
    let changes = decode_changes(row)?;
    view.replay(&changes).map_err(|error| StoreError::Corrupt(error.to_string()))?;
    Ok(changes)
}

pub(crate) fn decode_changes(row: &Row) -> Result<Vec<Change>, StoreError> {
    // The parser's own message could quote a secret from the revision.
    serde_json::from_str(&row.changes).map_err(|error| {
        StoreError::Corrupt(format!("revision {} cannot be read, at column {}", row.number, error.column()))
    })
}
