//! Committing: check against the latest state, append, and only then publish and acknowledge.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use rolebridge_core::{Outcome, View};
use rolebridge_store::{Revision, Store, StoreError};

use super::job::Job;
use super::log_reader::follow;
use crate::Error;
use crate::publish::Publisher;

/// How often an idle writer looks for other processes' revisions.
const POLL: Duration = Duration::from_millis(100);
/// Writes that arrive together share one flush to disk, each as its own revision.
const BATCH: usize = 64;
/// A failure that took this long is passed on to the waiting writes, or each batch would sit out a time-out of its own.
const SLOW_FAILURE: Duration = Duration::from_secs(1);

pub(super) struct Writer {
    pub(super) store: Arc<dyn Store>,
    pub(super) publisher: Arc<Publisher>,
    pub(super) is_following: Arc<AtomicBool>,
}

impl Writer {
    pub(super) fn run(&self, jobs: &Receiver<Box<dyn Job>>) {
        loop {
            let mut batch = match jobs.recv_timeout(POLL) {
                Ok(first) => std::iter::once(first).chain(jobs.try_iter()).take(BATCH).collect(),
                Err(RecvTimeoutError::Timeout) => Vec::new(),
                Err(RecvTimeoutError::Disconnected) => return,
            };
            let started = Instant::now();
            // Held until the answers are out, so that no client waits for the old view to be freed.
            let _old = self.publisher.current();
            let committed = match self.catch_up() {
                Ok(_) if batch.is_empty() => continue,
                Ok(latest) => self.commit(&mut batch, latest),
                Err(_) => Err(super::store_is_away()),
            };
            let doomed = if committed.is_err() && started.elapsed() > SLOW_FAILURE {
                jobs.try_iter().collect()
            } else {
                Vec::new()
            };
            batch.into_iter().for_each(|job| job.finish(committed.clone()));
            doomed.into_iter().for_each(|job| job.finish(Err(super::store_is_away())));
        }
    }

    fn catch_up(&self) -> Result<View, StoreError> {
        let mut view = self.publisher.current();
        let followed = follow(&*self.store, &mut view, |view, changes| self.publisher.publish_revision(view, changes));
        match (&followed, self.is_following.swap(followed.is_ok(), Ordering::Relaxed)) {
            (Err(error), true) => log::error!("cannot follow the log, so writes are refused until it is back: {error}"),
            (Ok(()), false) => log::info!("following the log again"),
            _ => {}
        }
        followed.map(|()| view)
    }

    fn commit(&self, batch: &mut [Box<dyn Job>], latest: View) -> Result<(), Error> {
        let (rows, mut outcomes) = draft(batch, latest)?;
        if rows.is_empty() {
            return Ok(());
        }
        match self.store.append(&rows) {
            // Another process got in first. Racing again, a slow write would lose to quick ones for ever.
            Err(StoreError::Conflict) => self.store.append_in_turn(&mut || {
                let rows;
                (rows, outcomes) = draft(batch, self.catch_up()?)?;
                Ok(rows)
            })?,
            appended => appended?,
        }
        outcomes.into_iter().for_each(|outcome| self.publisher.publish_revision(&outcome.view, outcome.changes));
        Ok(())
    }
}

/// Runs each job on the view that the one before it left.
fn draft(batch: &mut [Box<dyn Job>], mut latest: View) -> Result<(Vec<Revision>, Vec<Outcome>), StoreError> {
    // To the millisecond, as the log keeps it.
    let now = Timestamp::from_millisecond(Timestamp::now().as_millisecond()).unwrap_or_default();
    let (mut rows, mut outcomes) = (Vec::new(), Vec::new());
    for job in batch {
        let Some(draft) = job.attempt(&latest, now) else { continue };
        latest = draft.outcome.view.clone();
        rows.push(Revision {
            number: latest.revision(),
            time: now.as_millisecond(),
            author: draft.author,
            dialect: draft.dialect.into(),
            note: draft.outcome.note.clone(),
            changes: serde_json::to_string(&draft.outcome.changes)
                .map_err(|error| StoreError::Unavailable(format!("cannot encode a revision: {error}")))?,
        });
        outcomes.push(draft.outcome);
    }
    Ok((rows, outcomes))
}
