//! The statements on slots.

use tokio_postgres::types::Type;

use super::rows::{column, text, unsigned};
use super::schema;
use super::session::Session;
use crate::revision::signed;
use crate::{Slot, StoreError, slot};

pub(super) fn get(session: &Session, key: &str) -> Result<Option<Slot>, StoreError> {
    let sql = "SELECT octet_length(bytes)::bigint FROM rolebridge_slots WHERE key = $1";
    let Some(size) = session.query(sql, &[(&key.as_bytes(), Type::BYTEA)])?.pop() else { return Ok(None) };
    let sql = "SELECT version, checksum, bytes FROM rolebridge_slots WHERE key = $1";
    let rows = session.transfer(sql, &[(&key.as_bytes(), Type::BYTEA)], unsigned(Some(&size), 0)?)?;
    let row @ Some(_) = rows.first() else { return Ok(None) };
    Slot { version: unsigned(row, 0)?, bytes: column(row, 2)? }.verified(key, column(row, 1)?).map(Some)
}

pub(super) fn version(session: &Session, key: &str) -> Result<Option<u64>, StoreError> {
    let rows =
        session.query("SELECT version FROM rolebridge_slots WHERE key = $1", &[(&key.as_bytes(), Type::BYTEA)])?;
    rows.first().map(|row| unsigned(Some(row), 0)).transpose()
}

pub(super) fn versions(session: &Session, prefix: &str) -> Result<Vec<(String, u64)>, StoreError> {
    // No byte of UTF-8 is 0xff.
    let end = [prefix.as_bytes(), &[0xff]].concat();
    let sql = "SELECT key, version FROM rolebridge_slots WHERE key >= $1 AND key < $2 ORDER BY key";
    let rows = session.query(sql, &[(&prefix.as_bytes(), Type::BYTEA), (&end, Type::BYTEA)])?;
    rows.iter().map(|row| Ok((text(Some(row), 0)?, unsigned(Some(row), 1)?))).collect()
}

pub(super) fn clock(session: &Session) -> Result<u64, StoreError> {
    unsigned(session.query("SELECT slot_clock FROM rolebridge_state", &[])?.first(), 0)
}

/// Moves the clock on, to `at_least` if that is further. Its row lock makes the writers of slots take turns.
pub(super) fn advance_clock(session: &Session, at_least: u64) -> Result<u64, StoreError> {
    let sql = "UPDATE rolebridge_state SET slot_clock = greatest(slot_clock + 1, $1) RETURNING format, slot_clock";
    let rows = session.query(sql, &[(&signed(at_least), Type::INT8)])?;
    schema::supported(column(rows.first(), 0)?)?;
    unsigned(rows.first(), 1)
}

pub(super) fn put(session: &Session, key: &str, version: u64, bytes: &[u8]) -> Result<(), StoreError> {
    let sql = "INSERT INTO rolebridge_slots (key, version, checksum, bytes) VALUES ($1, $2, $3, $4)
               ON CONFLICT (key) DO UPDATE SET version = $2, checksum = $3, bytes = $4";
    let (key, version, checksum) = (key.as_bytes(), signed(version), slot::checksum(bytes));
    let values = [
        (&key as _, Type::BYTEA),
        (&version as _, Type::INT8),
        (&checksum.as_ref() as _, Type::BYTEA),
        (&bytes as _, Type::BYTEA),
    ];
    session.transfer(sql, &values, bytes.len() as u64).map(drop)
}

pub(super) fn delete(session: &Session, key: &str) -> Result<(), StoreError> {
    session.query("DELETE FROM rolebridge_slots WHERE key = $1", &[(&key.as_bytes(), Type::BYTEA)]).map(drop)
}
