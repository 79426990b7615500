//! The statements on the log.

use tokio_postgres::Row;
use tokio_postgres::types::{FromSql, Type};

use super::schema;
use super::session::Session;
use crate::revision::{check_continues, signed};
use crate::{Revision, StoreError};

const INSERTED_AT_ONCE: usize = 500;

pub(super) fn last_number(session: &Session) -> Result<u64, StoreError> {
    let sql = "SELECT format, (SELECT coalesce(max(number), 0) FROM rolebridge_revisions) FROM rolebridge_state";
    let rows = session.query(sql, &[])?;
    schema::supported(column(rows.first(), 0)?)?;
    unsigned(rows.first(), 1)
}

pub(super) fn has_revision(session: &Session, number: u64, checksum: &[u8]) -> Result<bool, StoreError> {
    let sql = "SELECT 1 FROM rolebridge_revisions WHERE number = $1 AND checksum = $2";
    Ok(!session.query(sql, &[(&signed(number), Type::INT8), (&checksum, Type::BYTEA)])?.is_empty())
}

pub(super) fn append(session: &Session, revisions: &[Revision]) -> Result<(), StoreError> {
    check_continues(last_number(session)?, revisions)?;
    let sql = "INSERT INTO rolebridge_revisions (number, time, author, dialect, note, checksum, changes)
               SELECT * FROM unnest($1, $2, $3, $4, $5, $6, $7)";
    for chunk in revisions.chunks(INSERTED_AT_ONCE) {
        let numbers = |field: fn(&Revision) -> i64| chunk.iter().map(field).collect::<Vec<_>>();
        let texts = |field: fn(&Revision) -> &str| chunk.iter().map(|row| field(row).as_bytes()).collect::<Vec<_>>();
        let checksums: Vec<_> = chunk.iter().map(|revision| revision.checksum().as_ref().to_vec()).collect();
        session.transfer(
            sql,
            &[
                (&numbers(|revision| signed(revision.number)), Type::INT8_ARRAY),
                (&numbers(|revision| revision.time), Type::INT8_ARRAY),
                (&texts(|revision| &revision.author), Type::BYTEA_ARRAY),
                (&texts(|revision| &revision.dialect), Type::BYTEA_ARRAY),
                (&texts(|revision| &revision.note), Type::BYTEA_ARRAY),
                (&checksums, Type::BYTEA_ARRAY),
                (&texts(|revision| &revision.changes), Type::BYTEA_ARRAY),
            ],
            chunk.iter().map(|revision| revision.changes.len() as u64).sum(),
        )?;
    }
    Ok(())
}

/// Asks for the size first, to know how long the answer may take.
pub(super) fn revisions(session: &Session, after: u64, limit: usize) -> Result<Vec<Revision>, StoreError> {
    let page = "SELECT number, time, author, dialect, note, checksum, changes FROM rolebridge_revisions
                WHERE number > $1 ORDER BY number LIMIT $2";
    let sql = format!("SELECT count(*), coalesce(sum(octet_length(changes)), 0) FROM ({page}) AS page");
    let size = session.query(&sql, &[(&signed(after), Type::INT8), (&signed(limit), Type::INT8)])?;
    let (count, bytes): (i64, u64) = (column(size.first(), 0)?, unsigned(size.first(), 1)?);
    if count == 0 {
        return Ok(Vec::new());
    }
    let rows = session.transfer(page, &[(&signed(after), Type::INT8), (&count, Type::INT8)], bytes)?;
    rows.into_iter().zip(after..).map(|(row, previous)| revision(Some(&row), previous)).collect()
}

fn revision(row: Option<&Row>, previous: u64) -> Result<Revision, StoreError> {
    let revision = Revision {
        number: unsigned(row, 0)?,
        time: column(row, 1)?,
        author: text(row, 2)?,
        dialect: text(row, 3)?,
        note: text(row, 4)?,
        changes: text(row, 6)?,
    };
    revision.verified(previous, column(row, 5)?)
}

pub(super) fn column<'a, T: FromSql<'a>>(row: Option<&'a Row>, index: usize) -> Result<T, StoreError> {
    let row = row.ok_or_else(|| StoreError::Corrupt("the table rolebridge_state is empty".into()))?;
    row.try_get(index).map_err(|error| StoreError::Corrupt(error.to_string()))
}

pub(super) fn unsigned(row: Option<&Row>, index: usize) -> Result<u64, StoreError> {
    column(row, index).map(i64::cast_unsigned)
}

pub(super) fn text(row: Option<&Row>, index: usize) -> Result<String, StoreError> {
    String::from_utf8(column(row, index)?).map_err(|error| StoreError::Corrupt(error.to_string()))
}
