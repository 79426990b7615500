//! The trace that a push leaves. It changes no grant, so its revision holds only a record of what it wrote.

use std::fmt::Display;

use jiff::Timestamp;
use rolebridge_core::{Anchor, Change, Record, Transaction};
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::revision_log::{Draft, RevisionLog};

/// A first push may have a change for every member, and a revision must stay small.
const MOST_LISTED: usize = 500;

/// What one push wrote. The record's name is that of the target. Its JSON is a stored format.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct PushRecord {
    /// Tells two pushes with the same changes apart.
    started_at: Timestamp,
    count: usize,
    /// The first few, in words.
    changes: Vec<String>,
    /// The server stopped during it, so it may have written more.
    pub(crate) was_cut_off: bool,
}

impl Record for PushRecord {
    const KIND: &'static str = "rolebridge.push";
}

impl PushRecord {
    pub(crate) fn new() -> Self {
        Self { started_at: Timestamp::now(), ..Self::default() }
    }

    pub(crate) fn add(&mut self, change: &dyn Display) {
        self.count += 1;
        if self.changes.len() < MOST_LISTED {
            self.changes.push(change.to_string());
        }
    }

    /// Commits it as a revision, unless the push wrote nothing. Blocks.
    ///
    /// It asks for no permit: what was written must be recorded, even if the author's token has been revoked since.
    pub(crate) fn commit(self, log: &RevisionLog, target: &str, author: &str) -> Result<(), Error> {
        if self.count == 0 && !self.was_cut_off {
            return Ok(());
        }
        let (target, author) = (target.to_owned(), author.to_owned());
        let pending = log.submit(move |latest, now| {
            let mut tx = Transaction::begin(latest.clone(), "native", now);
            tx.set_note(format!("push to {target}"));
            tx.put_record(Anchor::Store, &target, &self)?;
            Ok::<_, Error>(((), Some(Draft { outcome: tx.finish(), author: author.clone(), dialect: "native" })))
        });
        pending.answer_blocking()
    }

    /// The push that a change records, with the name of its target.
    pub(crate) fn in_change(change: &Change) -> Option<(&str, &Self)> {
        let Change::Record(edit) = change else { return None };
        Some((&edit.latest().name, edit.latest().get()?))
    }

    /// At most `most` sentences, and how many changes they leave out.
    pub(super) fn in_words(&self, target: &str, most: usize) -> (Vec<String>, usize) {
        let cut_off = self.was_cut_off.then(|| format!("a push to {target} was cut off, and may have changed more"));
        let total = self.count + usize::from(self.was_cut_off);
        let changes = self.changes.iter().map(|change| format!("pushed to {target}: {change}"));
        let sentences: Vec<_> = cut_off.into_iter().chain(changes).take(most).collect();
        let more = total.saturating_sub(sentences.len());
        (sentences, more)
    }
}
