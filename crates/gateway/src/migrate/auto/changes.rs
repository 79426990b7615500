//! Noticing that access may have changed.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use rolebridge_core::{Change, Record};

use crate::gateway::Gateway;
use crate::history::PushRecord;
use crate::revision_log::Publication;
use crate::token::Token;

/// Counts the views that may give other access. It keeps none of them, however long a push takes.
#[derive(Clone, Default)]
pub(super) struct ChangeCounter(Arc<AtomicU64>);

impl ChangeCounter {
    pub(super) fn start(gateway: &Gateway) -> io::Result<Self> {
        let counter = Self::default();
        let count = counter.0.clone();
        let publications = gateway.log().subscribe(bears_on_access);
        gateway.jobs().spawn("follow changes", move |shutdown| {
            while let Ok(publication) = shutdown.receive(&publications, Duration::MAX) {
                count.fetch_add(u64::from(publication.is_some()), Ordering::Relaxed);
            }
        })?;
        Ok(counter)
    }

    pub(super) fn count(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}

/// A view without changes has a new snapshot, or lacks a grant that has ended.
fn bears_on_access(publication: &Publication) -> bool {
    let bears = |change: &Change| match change {
        Change::Scope(_) | Change::Role(_) | Change::Grant(_) => true,
        Change::Record(edit) => ![Token::KIND, PushRecord::KIND].contains(&&*edit.latest().kind),
        Change::Counter { .. } => false,
    };
    publication.changes.is_empty() || publication.changes.iter().any(bears)
}
