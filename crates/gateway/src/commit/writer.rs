//! Committing: check against the latest state, append, and only then publish and acknowledge.

use std::sync::Arc;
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
/// How long to keep trying while other processes get their revisions in first.
const CONTEST: Duration = Duration::from_secs(10);

pub(super) struct Writer {
    pub(super) store: Arc<dyn Store>,
    pub(super) publisher: Arc<Publisher>,
}

impl Writer {
    pub(super) fn run(&self, jobs: &Receiver<Box<dyn Job>>) {
        let mut following = true;
        loop {
            match jobs.recv_timeout(POLL) {
                Ok(first) => {
                    let mut batch: Vec<_> = std::iter::once(first).chain(jobs.try_iter()).take(BATCH).collect();
                    let committed = self.commit(&mut batch).map_err(Error::from);
                    batch.into_iter().for_each(|job| job.finish(committed.clone()));
                }
                Err(RecvTimeoutError::Timeout) => {
                    let result = self.catch_up();
                    match &result {
                        Err(error) if following => log::error!("cannot follow the log: {error}"),
                        Ok(_) if !following => log::info!("following the log again"),
                        _ => {}
                    }
                    following = result.is_ok();
                }
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    }

    fn catch_up(&self) -> Result<View, StoreError> {
        let mut view = self.publisher.current();
        follow(&*self.store, &mut view, |view, changes| self.publisher.publish_revision(view, changes))?;
        Ok(view)
    }

    fn commit(&self, batch: &mut [Box<dyn Job>]) -> Result<(), StoreError> {
        let started = Instant::now();
        loop {
            let (rows, outcomes) = draft(batch, self.catch_up()?)?;
            if rows.is_empty() {
                return Ok(());
            }
            match self.store.append(&rows) {
                Err(StoreError::Conflict) if started.elapsed() < CONTEST => continue,
                appended => appended?,
            }
            outcomes.into_iter().for_each(|outcome| self.publisher.publish_revision(&outcome.view, outcome.changes));
            return Ok(());
        }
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
