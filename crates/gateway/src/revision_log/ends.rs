//! The revision that removes the grants that have ended.
//!
//! Readers do not wait for it: the [publisher](super::publisher) leaves such a grant out from its end on.

use std::sync::Arc;

use jiff::Timestamp;
use rolebridge_core::{Error, Outcome, Transaction, View};

use super::queued_write::Draft;
use crate::dialect::Dialect;

const AUTHOR: &str = "rolebridge";
const DIALECT: &str = "native";
const NOTE: &str = "grants reached their end";

/// Whether a revision with this author and note is one in which the gateway removed grants that had ended.
pub(super) fn is_removal(author: &str, note: &str) -> bool {
    author == AUTHOR && note == NOTE
}

/// The removal of what has ended by `time`, if anything has.
pub(super) fn removal(stored: &View, time: Timestamp, now: Timestamp, dialects: &[Arc<dyn Dialect>]) -> Option<Draft> {
    if stored.next_end()? > time {
        return None;
    }
    let remove = |reviewers: &[Arc<dyn Dialect>]| -> Result<Outcome, Error> {
        let mut tx = Transaction::begin(stored.clone(), DIALECT, now);
        tx.set_note(NOTE);
        tx.remove_ended(time)?;
        for dialect in reviewers {
            dialect.review(stored, &mut tx)?;
        }
        Ok(tx.finish())
    };
    // A dialect may keep its records in step, but cannot refuse an end.
    let outcome = remove(dialects).or_else(|_| remove(&[])).ok()?;
    (!outcome.changes.is_empty()).then(|| Draft { outcome, author: AUTHOR.into(), dialect: DIALECT })
}
