//! Creating, checking and opening the database file.

use std::io::ErrorKind;
use std::path::Path;
use std::time::Duration;

use r2d2::Pool;
use r2d2_sqlite::SqliteConnectionManager;
use rusqlite::{Connection, OpenFlags};

use super::checkpoint_file::CheckpointFile;
use super::errors::store_error;
use super::{queries, schema};
use crate::StoreError;
use crate::chain::{self, Checksums};
use crate::sql::SHARED_CONNECTIONS;

const LOCK_WAIT: Duration = Duration::from_secs(2);
const ROWS_AT_ONCE: usize = 64;
const READ_WRITE: OpenFlags = OpenFlags::SQLITE_OPEN_READ_WRITE.union(OpenFlags::SQLITE_OPEN_NO_MUTEX);

/// Gives a connection for appends alone, and a pool for all else. `path` is absolute.
pub(super) fn open(path: &Path) -> Result<(Connection, Pool<SqliteConnectionManager>), StoreError> {
    // Looked at first: another process may create both files between the two checks.
    let had_write_ahead_log = has_write_ahead_log(path);
    match path.metadata() {
        Ok(metadata) if metadata.len() == 0 => return Err(StoreError::Corrupt("the file is empty".into())),
        Ok(_) => {}
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(StoreError::unavailable(error)),
        Err(_) if had_write_ahead_log => {
            return Err(StoreError::Corrupt("the file is gone, but its -wal file is there".into()));
        }
        Err(_) => create(path)?,
    }
    check_file(path)?;
    let mut connection = connect(path)?;
    // A copy made with `VACUUM INTO` is no longer in WAL mode.
    connection.pragma_update(None, "journal_mode", "WAL").map_err(store_error)?;
    schema::migrate(&mut connection)?;
    let pool = Pool::builder()
        .max_size(SHARED_CONNECTIONS)
        .connection_timeout(LOCK_WAIT * 2)
        .test_on_check_out(false)
        .idle_timeout(None)
        .max_lifetime(None)
        .build(SqliteConnectionManager::file(path).with_flags(READ_WRITE).with_init(configure))
        .map_err(StoreError::unavailable)?;
    Ok((connection, pool))
}

fn has_write_ahead_log(path: &Path) -> bool {
    let mut log = path.as_os_str().to_owned();
    log.push("-wal");
    Path::new(&log).metadata().is_ok_and(|metadata| metadata.len() > 0)
}

/// Builds the store under a temporary name and then renames it. So a file that is empty, or has no tables, is
/// never a store that we had begun to make.
fn create(path: &Path) -> Result<(), StoreError> {
    let folder = path.parent().unwrap_or(path);
    // A temporary file has mode 0600, and SQLite gives its side files the same.
    let draft = tempfile::Builder::new().prefix(".new-store-").tempfile_in(folder).map_err(StoreError::unavailable)?;
    let draft = draft.into_temp_path();
    let mut connection = connect(&draft)?;
    schema::migrate(&mut connection)?;
    connection.pragma_update(None, "journal_mode", "WAL").map_err(store_error)?;
    connection.close().map_err(|(_, error)| store_error(error))?;
    // If the file exists by now, another process has made it, and that one serves as well.
    if let Err(refusal) = draft.persist_noclobber(path)
        && refusal.error.kind() != ErrorKind::AlreadyExists
    {
        return Err(StoreError::unavailable(refusal.error));
    }
    // Puts the new name on disk too.
    #[cfg(unix)]
    std::fs::File::open(folder).and_then(|folder| folder.sync_all()).map_err(StoreError::unavailable)?;
    Ok(())
}

/// Checks every slot, and the log from the checkpoint on. Without a checkpoint that is the whole file.
fn check_file(path: &Path) -> Result<(), StoreError> {
    let mut connection = connect_read_only(path)?;
    let transaction = connection.transaction().map_err(store_error)?;
    let connection: &Connection = &transaction;
    let format = schema::check_ours(connection)?;

    let mut checked = 0;
    match CheckpointFile::beside(path).link() {
        Some(link) if connection.has(&link)? => checked = link.number,
        _ => check_structure(connection)?,
    }
    loop {
        let rows = queries::rows(connection, format, checked, ROWS_AT_ONCE)?;
        let Some(last) = chain::verify(connection, checked, &rows)?.pop() else { break };
        checked = last.number;
    }
    for (key, _version) in queries::slot_versions(connection, "")? {
        queries::slot(connection, &key)?;
    }
    Ok(())
}

pub(super) fn check_structure(connection: &Connection) -> Result<(), StoreError> {
    let verdict: String =
        connection.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0)).map_err(store_error)?;
    if verdict == "ok" { Ok(()) } else { Err(StoreError::Corrupt(verdict.replace('\n', " "))) }
}

/// For a file that may be damaged. Closing a writable connection would move the write-ahead log into it.
pub(super) fn connect_read_only(path: &Path) -> Result<Connection, StoreError> {
    let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY).map_err(store_error)?;
    connection.busy_timeout(LOCK_WAIT).map_err(store_error)?;
    Ok(connection)
}

fn connect(path: &Path) -> Result<Connection, StoreError> {
    let mut connection = Connection::open_with_flags(path, READ_WRITE).map_err(store_error)?;
    configure(&mut connection).map_err(store_error)?;
    Ok(connection)
}

fn configure(connection: &mut Connection) -> rusqlite::Result<()> {
    connection.busy_timeout(LOCK_WAIT)?;
    // The log is read once and then only appended to, so a large cache would be idle memory. What is deleted is
    // overwritten, as old snapshots name people.
    connection.execute_batch(
        "PRAGMA synchronous = FULL;
         PRAGMA fullfsync = ON;
         PRAGMA secure_delete = ON;
         PRAGMA cache_size = -256;
         PRAGMA journal_size_limit = 8388608",
    )
}
