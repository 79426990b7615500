//! Creating, checking and opening the database file.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

use r2d2::Pool;
use r2d2_sqlite::SqliteConnectionManager;
use rusqlite::{Connection, OpenFlags};

use super::{failure, rows, schema};
use crate::StoreError;

const LOCK_WAIT: Duration = Duration::from_secs(2);
const READ_WRITE: OpenFlags = OpenFlags::SQLITE_OPEN_READ_WRITE.union(OpenFlags::SQLITE_OPEN_NO_MUTEX);

pub(super) fn open(path: &Path) -> Result<Pool<SqliteConnectionManager>, StoreError> {
    // SQLite would read a relative path that starts with `file:` as a URI.
    let path = &std::path::absolute(path).map_err(unavailable)?;
    let has_journal = has_journal(path);
    match path.metadata() {
        Ok(metadata) if metadata.len() == 0 => return Err(StoreError::Corrupt("the file is empty".into())),
        Ok(_) => {}
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(unavailable(error)),
        Err(_) if has_journal => {
            return Err(StoreError::Corrupt("the file is gone, but its -wal file is there".into()));
        }
        Err(_) => create(path)?,
    }
    inspect(path)?;
    let mut first = connect(path)?;
    // A copy made with `VACUUM INTO` has lost the mode.
    first.pragma_update(None, "journal_mode", "WAL").map_err(failure::of)?;
    schema::migrate(&mut first)?;
    Pool::builder()
        .max_size(4)
        .connection_timeout(LOCK_WAIT * 2)
        .test_on_check_out(false)
        .idle_timeout(None)
        .max_lifetime(None)
        .build(SqliteConnectionManager::file(path).with_flags(READ_WRITE).with_init(configure))
        .map_err(|error| StoreError::Unavailable(error.to_string()))
}

fn has_journal(path: &Path) -> bool {
    let mut journal = path.as_os_str().to_owned();
    journal.push("-wal");
    Path::new(&journal).metadata().is_ok_and(|metadata| metadata.len() > 0)
}

/// The file appears complete or not at all, so an empty or tableless one is never ours.
fn create(path: &Path) -> Result<(), StoreError> {
    let directory = path.parent().unwrap_or(path);
    // A temporary file has mode 0600, and SQLite gives its side files the same.
    let draft = tempfile::Builder::new().prefix(".new-store-").tempfile_in(directory).map_err(unavailable)?;
    let draft = draft.into_temp_path();
    let mut connection = connect(&draft)?;
    schema::migrate(&mut connection)?;
    connection.pragma_update(None, "journal_mode", "WAL").map_err(failure::of)?;
    connection.close().map_err(|(_, error)| failure::of(error))?;
    match draft.persist_noclobber(path) {
        Err(lost) if lost.error.kind() != ErrorKind::AlreadyExists => return Err(unavailable(lost.error)),
        _ => {}
    }
    #[cfg(unix)]
    std::fs::File::open(directory).and_then(|directory| directory.sync_all()).map_err(unavailable)?;
    Ok(())
}

/// Reads everything through a read-only connection: closing a writable one would fold the journal into a damaged file.
fn inspect(path: &Path) -> Result<(), StoreError> {
    let mut connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY).map_err(failure::of)?;
    connection.busy_timeout(LOCK_WAIT).map_err(failure::of)?;
    let view = connection.transaction().map_err(failure::of)?;
    schema::check_ours(&view)?;
    let verdict: String = view.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0)).map_err(failure::of)?;
    if verdict != "ok" {
        return Err(StoreError::Corrupt(verdict.replace('\n', " ")));
    }
    rows::each_revision(&view, 0, usize::MAX, drop)?;
    rows::slot_versions(&view, "")?.iter().try_for_each(|(key, _)| rows::slot(&view, key).map(drop))
}

fn connect(path: &Path) -> Result<Connection, StoreError> {
    let mut connection = Connection::open_with_flags(path, READ_WRITE).map_err(failure::of)?;
    configure(&mut connection).map_err(failure::of)?;
    Ok(connection)
}

fn configure(connection: &mut Connection) -> rusqlite::Result<()> {
    connection.busy_timeout(LOCK_WAIT)?;
    // The log is read once and then only appended to, so a large cache would be idle memory.
    connection.execute_batch(
        "PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA cache_size = -256; PRAGMA journal_size_limit = 8388608",
    )
}

fn unavailable(error: io::Error) -> StoreError {
    StoreError::Unavailable(error.to_string())
}
