//! The statements.

use rusqlite::{Connection, OptionalExtension, Params, Row, params};

use super::failure;
use crate::revision::{check_continues, signed};
use crate::{Revision, Slot, StoreError, slot};

pub(super) fn last_number(connection: &Connection) -> Result<u64, StoreError> {
    let sql = "SELECT number FROM revisions ORDER BY number DESC LIMIT 1";
    Ok(first(connection, sql, [], |row| unsigned(row, 0))?.unwrap_or(0))
}

pub(super) fn append(connection: &Connection, revisions: &[Revision]) -> Result<(), StoreError> {
    check_continues(last_number(connection)?, revisions)?;
    revisions.iter().try_for_each(|revision| insert_revision(connection, revision))
}

fn insert_revision(connection: &Connection, revision: &Revision) -> Result<(), StoreError> {
    let Revision { number, time, author, dialect, note, changes } = revision;
    let sql = "INSERT INTO revisions (number, time, author, dialect, note, checksum, changes) VALUES (?,?,?,?,?,?,?)";
    let checksum = revision.checksum();
    execute(connection, sql, params![signed(*number), time, author, dialect, note, checksum.as_ref(), changes])
}

pub(super) fn each_revision(
    connection: &Connection,
    after: u64,
    limit: usize,
    mut visit: impl FnMut(Revision),
) -> Result<(), StoreError> {
    // No `LIMIT ?`: SQLite would plan the statement again at every call.
    let sql =
        "SELECT number, time, author, dialect, note, checksum, changes FROM revisions WHERE number > ? ORDER BY 1";
    let mut statement = connection.prepare_cached(sql).map_err(failure::of)?;
    let rows = statement.query_map([signed(after)], revision_and_checksum).map_err(failure::of)?;
    for (row, previous) in rows.take(limit).zip(after..) {
        let (revision, checksum) = row.map_err(failure::of)?;
        visit(revision.verified(previous, &checksum)?);
    }
    Ok(())
}

fn revision_and_checksum(row: &Row) -> rusqlite::Result<(Revision, Vec<u8>)> {
    let revision = Revision {
        number: unsigned(row, 0)?,
        time: row.get(1)?,
        author: row.get(2)?,
        dialect: row.get(3)?,
        note: row.get(4)?,
        changes: row.get(6)?,
    };
    Ok((revision, row.get(5)?))
}

pub(super) fn slot(connection: &Connection, key: &str) -> Result<Option<Slot>, StoreError> {
    let found = first(connection, "SELECT version, checksum, bytes FROM slots WHERE key = ?", [key], |row| {
        Ok((Slot { version: unsigned(row, 0)?, bytes: row.get(2)? }, row.get::<_, Vec<u8>>(1)?))
    })?;
    found.map(|(slot, checksum)| slot.verified(key, &checksum)).transpose()
}

pub(super) fn slot_version(connection: &Connection, key: &str) -> Result<Option<u64>, StoreError> {
    first(connection, "SELECT version FROM slots WHERE key = ?", [key], |row| unsigned(row, 0))
}

pub(super) fn slot_versions(connection: &Connection, prefix: &str) -> Result<Vec<(String, u64)>, StoreError> {
    let sql = "SELECT key, version FROM slots WHERE key >= ? ORDER BY key";
    let mut statement = connection.prepare_cached(sql).map_err(failure::of)?;
    let rows = statement.query_map([prefix], |row| Ok((row.get::<_, String>(0)?, unsigned(row, 1)?)));
    rows.map_err(failure::of)?
        .take_while(|row| !matches!(row, Ok((key, _)) if !key.starts_with(prefix)))
        .collect::<Result<_, _>>()
        .map_err(failure::of)
}

pub(super) fn slot_clock(connection: &Connection) -> Result<u64, StoreError> {
    first(connection, "SELECT version FROM slot_clock", [], |row| unsigned(row, 0))?
        .ok_or_else(|| StoreError::Corrupt("the table slot_clock is empty".into()))
}

pub(super) fn raise_slot_clock(connection: &Connection, version: u64) -> Result<(), StoreError> {
    execute(connection, "UPDATE slot_clock SET version = max(version, ?)", [signed(version)])
}

pub(super) fn put_slot(connection: &Connection, key: &str, version: u64, bytes: &[u8]) -> Result<(), StoreError> {
    let sql = "INSERT OR REPLACE INTO slots (key, version, checksum, bytes) VALUES (?,?,?,?)";
    execute(connection, sql, params![key, signed(version), slot::checksum(bytes).as_ref(), bytes])
}

pub(super) fn delete_slot(connection: &Connection, key: &str) -> Result<(), StoreError> {
    execute(connection, "DELETE FROM slots WHERE key = ?", [key])
}

fn execute(connection: &Connection, sql: &str, parameters: impl Params) -> Result<(), StoreError> {
    connection.prepare_cached(sql).and_then(|mut statement| statement.execute(parameters)).map_err(failure::of)?;
    Ok(())
}

fn first<T>(
    connection: &Connection,
    sql: &str,
    parameters: impl Params,
    convert: impl FnOnce(&Row) -> rusqlite::Result<T>,
) -> Result<Option<T>, StoreError> {
    let mut statement = connection.prepare_cached(sql).map_err(failure::of)?;
    statement.query_row(parameters, convert).optional().map_err(failure::of)
}

fn unsigned(row: &Row, column: usize) -> rusqlite::Result<u64> {
    row.get(column).map(i64::cast_unsigned)
}
