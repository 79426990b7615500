//! The tables, and the steps from each format to the next.

use super::rows::column;
use super::session::{Session, TAKE_TURN};
use crate::StoreError;

/// Step `n` turns format `n` into format `n + 1`. A released step never changes.
/// Text is kept as UTF-8 in `bytea`, because `text` refuses NUL and depends on the database's encoding and collation.
const MIGRATIONS: &[&str] = &["
    CREATE TABLE rolebridge_state (format bigint NOT NULL, slot_clock bigint NOT NULL);
    INSERT INTO rolebridge_state VALUES (0, 0);
    CREATE TABLE rolebridge_revisions (
        number bigint PRIMARY KEY, time bigint NOT NULL, author bytea NOT NULL, dialect bytea NOT NULL,
        note bytea NOT NULL, checksum bytea NOT NULL, changes bytea NOT NULL
    );
    CREATE TABLE rolebridge_slots (
        key bytea PRIMARY KEY, version bigint NOT NULL, checksum bytea NOT NULL, bytes bytea NOT NULL
    );
"];

pub(super) fn migrate(session: &Session) -> Result<(), StoreError> {
    while next_step(session)?.is_some() {
        session.transaction(|| {
            session.batch(TAKE_TURN)?;
            let Some((format, step)) = next_step(session)? else { return Ok(()) };
            session.batch(&format!("{step} UPDATE rolebridge_state SET format = {format}"))
        })?;
    }
    Ok(())
}

/// Also checked at each write, since a newer server may have moved the format on while this one was running.
pub(super) fn supported(found: i64) -> Result<u32, StoreError> {
    let (found, supported) = (u32::try_from(found).unwrap_or(u32::MAX), MIGRATIONS.len() as u32);
    if found > supported { Err(StoreError::NewerFormat { found, supported }) } else { Ok(found) }
}

/// The next format and the step to it, if the database is behind.
fn next_step(session: &Session) -> Result<Option<(u32, &'static str)>, StoreError> {
    let sql =
        "SELECT 1 FROM pg_tables WHERE tablename = 'rolebridge_state' AND schemaname = ANY (current_schemas(false))";
    let found = if session.query(sql, &[])?.is_empty() {
        0
    } else {
        supported(column(session.query("SELECT format FROM rolebridge_state", &[])?.first(), 0)?)?
    };
    Ok(MIGRATIONS.get(found as usize).map(|step| (found + 1, *step)))
}
