//! The demo's data directory, which must never be a real one.

use std::fs::{self, File};
use std::path::Path;

use crate::failure::{Context, Failure};

pub(crate) const DEFAULT_FOLDER: &str = "demo-data";
const MARKER: &str = "demo";

/// Takes a folder that is new, empty or an earlier demo's. The file that it returns is locked.
pub(super) fn claim(folder: &Path, afresh: bool) -> Result<File, Failure> {
    let (name, marker) = (folder.display(), folder.join(MARKER));
    fs::create_dir_all(folder).context(format_args!("cannot create {name}"))?;
    let files = fs::read_dir(folder)?.map(|entry| entry.map(|entry| entry.path())).collect::<Result<Vec<_>, _>>()?;
    if !files.is_empty() && !marker.is_file() {
        return Err(Failure(format!("{name} holds files that are not the demo's: give --data-dir an empty folder")));
    }
    let lock = File::create(&marker).context(format_args!("cannot write in {name}"))?;
    lock.try_lock().map_err(|_| Failure(format!("another demo is using {name}: stop it, or give --data-dir")))?;
    if afresh {
        files.iter().filter(|file| **file != marker).try_for_each(fs::remove_file).context(name)?;
    }
    Ok(lock)
}
