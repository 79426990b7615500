use std::io::{BufRead, Read};

use base64::prelude::{BASE64_STANDARD, Engine};
use ring::digest::{Context, SHA256};

use super::{Backup, BackupError, Cut, FORMAT, Header, Line, hex};
use crate::{Revision, Slot};

impl Backup {
    /// Reads and checks a whole backup.
    pub fn read(input: impl BufRead) -> Result<Self, BackupError> {
        let mut revisions = Vec::new();
        let cut = scan(input, |revision| revisions.push(revision))?;
        Ok(Self { revisions, cut })
    }

    /// Checks a backup without holding its log in memory, and returns its last revision.
    pub fn verify(input: impl BufRead) -> Result<u64, BackupError> {
        Ok(scan(input, drop)?.last_revision)
    }
}

fn scan(mut input: impl BufRead, mut keep: impl FnMut(Revision)) -> Result<Cut, BackupError> {
    let mut sum = Context::new(&SHA256);
    read_header(&mut input, &mut sum)?;
    let mut cut = Cut::default();
    let mut lines = input.split(b'\n').zip(2..);
    while let Some((bytes, line)) = lines.next() {
        let damaged = |cause| BackupError::Damaged { line, cause };
        let bytes = bytes?;
        // The parser's own message could quote a secret from the line.
        let Ok(parsed) = serde_json::from_slice(&bytes) else {
            return Err(if lines.next().is_none() { BackupError::Truncated } else { damaged("it cannot be parsed") });
        };
        match parsed {
            Line::Revision(revision) if revision.number == cut.last_revision + 1 => {
                cut.last_revision = revision.number;
                keep(revision);
            }
            Line::Revision(_) => return Err(damaged("a revision is missing or out of order")),
            Line::SlotClock(version) => cut.slot_clock = version,
            Line::Slot { key, version, base64 } => {
                let bytes = BASE64_STANDARD.decode(base64).map_err(|_| damaged("a slot is not base64"))?;
                cut.slots.push((key, Slot { version, bytes }));
            }
            Line::Sha256(stated) if stated != hex(sum.clone().finish()) => {
                return Err(damaged("the checksum does not match the lines before it"));
            }
            Line::Sha256(_) => {
                for (bytes, line) in lines {
                    if !bytes?.trim_ascii().is_empty() {
                        return Err(BackupError::Damaged { line, cause: "text follows the checksum" });
                    }
                }
                return Ok(cut);
            }
        }
        sum.update(bytes.trim_ascii_end());
    }
    Err(BackupError::Truncated)
}

fn read_header(input: &mut impl BufRead, sum: &mut Context) -> Result<(), BackupError> {
    let mut line = Vec::new();
    input.take(4096).read_until(b'\n', &mut line)?;
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line).trim_ascii_end();
    let Header { rolebridge_backup: found } = serde_json::from_slice(line).map_err(|_| BackupError::NotABackup)?;
    if found > FORMAT {
        return Err(BackupError::NewerFormat { found });
    }
    sum.update(line);
    Ok(())
}
