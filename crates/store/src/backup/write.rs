use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use ring::digest::{Context, SHA256};
use serde::Serialize;

use super::{BackupError, FORMAT, Header, Line, hex};
use crate::{Store, StoreError};

const PAGE: u64 = 256;

/// Writes the store as it was at one instant, while others go on writing. Returns the last revision it holds.
pub fn write_backup(store: &dyn Store, mut out: impl Write) -> Result<u64, BackupError> {
    let cut = store.cut()?;
    let mut sum = Context::new(&SHA256);
    write_line(&mut out, &mut sum, &Header { rolebridge_backup: FORMAT })?;
    for after in (0..cut.last_revision).step_by(PAGE as usize) {
        let wanted = PAGE.min(cut.last_revision - after) as usize;
        let page = store.read(after, wanted)?;
        if page.len() < wanted {
            return Err(StoreError::Corrupt("the log became shorter during the backup".into()).into());
        }
        page.into_iter().try_for_each(|revision| write_line(&mut out, &mut sum, &Line::Revision(revision)))?;
    }
    write_line(&mut out, &mut sum, &Line::SlotClock(cut.slot_clock))?;
    for (key, slot) in cut.slots {
        let line = Line::Slot { key, version: slot.version, base64: BASE64_STANDARD.encode(slot.bytes) };
        write_line(&mut out, &mut sum, &line)?;
    }
    let last = Line::Sha256(hex(sum.clone().finish()));
    write_line(&mut out, &mut sum, &last)?;
    out.flush()?;
    Ok(cut.last_revision)
}

fn write_line(out: &mut impl Write, sum: &mut Context, line: &impl Serialize) -> io::Result<()> {
    let mut bytes = serde_json::to_vec(line)?;
    sum.update(&bytes);
    bytes.push(b'\n');
    out.write_all(&bytes)
}
