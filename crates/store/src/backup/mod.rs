//! A copy of a store that either kind of store can take back.
//!
//! The file is lines of JSON: a header with the format, the revisions, the slots, and a last line with the SHA-256 of
//! the lines before it, their line ends left out.

mod read;
#[cfg(test)]
pub(crate) mod tests;
mod write;

use serde::{Deserialize, Serialize};

pub use write::write_backup;

use crate::{Revision, Slot, StoreError};

const FORMAT: u32 = 1;

/// The slots and the length of the log at one instant. The log never changes, so it can be read afterwards.
#[derive(Debug, Default)]
pub struct Cut {
    pub(crate) last_revision: u64,
    /// The highest version that any slot has had.
    pub(crate) slot_clock: u64,
    pub(crate) slots: Vec<(String, Slot)>,
}

/// A backup that was read to its end and found whole.
#[derive(Debug)]
pub struct Backup {
    revisions: Vec<Revision>,
    pub(crate) cut: Cut,
}

impl Backup {
    pub fn revisions(&self) -> &[Revision] {
        &self.revisions
    }
}

#[derive(Debug, thiserror::Error)]
pub enum BackupError {
    #[error("this is not a rolebridge backup")]
    NotABackup,
    #[error("the backup has format {found}, and this rolebridge reads up to format {FORMAT}: upgrade rolebridge")]
    NewerFormat { found: u32 },
    #[error("the backup is cut short")]
    Truncated,
    #[error("the backup is damaged at line {line}: {cause}")]
    Damaged { line: u64, cause: &'static str },
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// The first line. Every format keeps this field, so that a newer file is told from a damaged one.
#[derive(Serialize, Deserialize)]
struct Header {
    rolebridge_backup: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Line {
    Revision(Revision),
    SlotClock(u64),
    Slot { key: String, version: u64, base64: String },
    Sha256(String),
}

fn hex(digest: ring::digest::Digest) -> String {
    digest.as_ref().iter().map(|byte| format!("{byte:02x}")).collect()
}
