//! PostgreSQL's errors in the store's words.

use std::error::Error;

use tokio_postgres::error::{Severity, SqlState};

use crate::StoreError;

pub(super) fn of(error: tokio_postgres::Error) -> StoreError {
    // Only the message: the detail may quote a row.
    let Some(refusal) = error.as_db_error() else { return StoreError::Unavailable(with_causes(&error)) };
    match *refusal.code() {
        SqlState::UNIQUE_VIOLATION => StoreError::Conflict,
        SqlState::UNDEFINED_TABLE
        | SqlState::UNDEFINED_COLUMN
        | SqlState::DUPLICATE_TABLE
        | SqlState::DATA_CORRUPTED
        | SqlState::INDEX_CORRUPTED => StoreError::Corrupt(refusal.message().into()),
        _ => StoreError::Unavailable(refusal.message().into()),
    }
}

pub(super) fn is_hang_up(error: &tokio_postgres::Error) -> bool {
    error.as_db_error().is_none_or(|refusal| refusal.parsed_severity() != Some(Severity::Error))
}

pub(super) fn with_causes(error: &(dyn Error + 'static)) -> String {
    let causes = std::iter::successors(Some(error), |&error| error.source());
    causes.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}
