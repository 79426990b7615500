//! SQLite's errors in the store's words.

use rusqlite::{Error, ErrorCode, ffi};

use crate::StoreError;

pub(super) fn of(error: Error) -> StoreError {
    match error.sqlite_error_code() {
        // `Unknown` is SQLITE_ERROR, which our fixed statements meet only when a table or column is gone.
        Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase | ErrorCode::Unknown) | None => {
            StoreError::Corrupt(error.to_string())
        }
        Some(ErrorCode::SystemIoFailure) => {
            StoreError::Unavailable(format!("{error}; the disk may be full, over its quota or failing"))
        }
        Some(_) => StoreError::Unavailable(error.to_string()),
    }
}

/// Once the commit record is written, a failure to sync or index it leaves a transaction that recovery may still find.
pub(super) fn of_commit(error: Error) -> StoreError {
    match error.sqlite_error() {
        Some(cause) if cause.code == ErrorCode::SystemIoFailure && cause.extended_code != ffi::SQLITE_IOERR_WRITE => {
            StoreError::Uncertain(error.to_string())
        }
        _ => of(error),
    }
}
