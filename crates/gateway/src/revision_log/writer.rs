//! The one thread of each server that appends to the log, and follows what other servers append.
//!
//! It runs each write on the latest view and appends the result. Only then does it publish and answer.
//! Grants that have ended are removed first, so no write sees one.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use rolebridge_core::{Change, Outcome, View};
use rolebridge_store::{Revision as Row, Store, StoreError};

use super::inbox::Inbox;
use super::publisher::Publisher;
use super::queued_write::{Draft, QueuedWrite};
use super::status::Status;
use super::{ends, replay};
use crate::dialect::Dialect;
use crate::error::Error;

/// More waiting writes than this are refused.
const QUEUE_LENGTH: usize = 4_096;
/// How often an idle writer looks for other servers' revisions.
const POLL: Duration = Duration::from_millis(100);
/// A failure that took this long also fails the waiting writes. Otherwise each batch would wait for its own time-out.
const SLOW_FAILURE: Duration = Duration::from_secs(1);

/// The way to the writer thread. The thread ends when this is dropped, so it outlasts the jobs that write.
pub(super) struct WriteQueue {
    sender: SyncSender<Box<dyn QueuedWrite>>,
    status: Arc<Status>,
}

impl WriteQueue {
    pub(super) fn start(
        store: Arc<dyn Store>,
        publisher: Arc<Publisher>,
        status: Arc<Status>,
        dialects: Vec<Arc<dyn Dialect>>,
    ) -> std::io::Result<Self> {
        let (sender, queue) = sync_channel(QUEUE_LENGTH);
        let writer = Writer { store, publisher, inbox: Inbox::new(queue), status: status.clone(), dialects };
        std::thread::Builder::new().name("commit".into()).spawn(move || writer.run())?;
        Ok(Self { sender, status })
    }

    pub(super) fn push(&self, write: Box<dyn QueuedWrite>) {
        if self.status.is_store_up() {
            // If the queue is full the write is dropped, which its `PendingWrite` reports.
            let _ = self.sender.try_send(write);
        } else {
            // Refuse at once: the writer is trying to reach the store, which can take seconds.
            write.finish(Err(self.status.refusal()));
        }
    }
}

struct Writer {
    store: Arc<dyn Store>,
    publisher: Arc<Publisher>,
    inbox: Inbox<Box<dyn QueuedWrite>>,
    status: Arc<Status>,
    dialects: Vec<Arc<dyn Dialect>>,
}

impl Writer {
    fn run(mut self) {
        loop {
            let needs_a_look = match self.inbox.next_batch(POLL) {
                // A failed append does not tell whether the store is away, or only locked or full.
                Ok(batch) => !self.commit_and_answer(batch),
                Err(RecvTimeoutError::Timeout) => true,
                Err(RecvTimeoutError::Disconnected) => return,
            };
            if needs_a_look {
                self.commit_and_answer(Vec::new());
            }
        }
    }

    /// Tells whether it succeeded. With an empty batch, this only catches up and removes what has ended.
    fn commit_and_answer(&self, mut batch: Vec<Box<dyn QueuedWrite>>) -> bool {
        let started = Instant::now();
        // Kept until the answers are out, so that no client waits for the old view to be freed.
        let old_view = self.publisher.stored();
        let committed = self.commit(&mut batch, &old_view);

        self.status.set_lost(self.store.lost_revisions());
        let committed = committed.map_err(|error| self.status.lost().map_or(error, Error::history_is_lost));
        if committed.is_err() && started.elapsed() > SLOW_FAILURE {
            for write in self.inbox.take_waiting() {
                write.finish(Err(self.status.refusal()));
            }
        }
        for write in batch {
            write.finish(committed.clone());
        }
        committed.is_ok()
    }

    /// The store is not read first. An append that succeeds shows that `known` was the latest view.
    fn commit(&self, batch: &mut [Box<dyn QueuedWrite>], known: &View) -> Result<(), Error> {
        let mut drafts = if batch.is_empty() { Drafts::default() } else { self.draft(batch, known.clone())? };
        if drafts.rows.is_empty() {
            // A refusal, or a write with nothing to do, must be checked against the latest view too.
            let latest = self.catch_up().map_err(|_| Error::store_is_away())?;
            if batch.is_empty() || latest.revision() > known.revision() {
                drafts = self.draft(batch, latest)?;
            }
        }
        if drafts.rows.is_empty() {
            return Ok(());
        }
        match self.store.append(&drafts.rows) {
            Ok(()) => {}
            // Another server was first. Hold the others back this time, or a slow write could lose every race.
            Err(StoreError::Conflict) => self.store.append_in_turn(&mut || {
                drafts = self.draft(batch, self.catch_up()?)?;
                Ok(drafts.rows.clone())
            })?,
            Err(error) => return Err(error.into()),
        }
        for (row, outcome) in drafts.rows.iter().zip(drafts.outcomes) {
            self.publish(&outcome.view, row, outcome.changes);
        }
        Ok(())
    }

    /// Removes what has ended, and then runs each write on the view that the one before it left.
    fn draft(&self, batch: &mut [Box<dyn QueuedWrite>], mut latest: View) -> Result<Drafts, StoreError> {
        // Cut to the millisecond, as the log keeps it.
        let now = Timestamp::from_millisecond(Timestamp::now().as_millisecond()).unwrap_or_default();
        let mut drafts = Drafts::default();
        if let Some(removal) = ends::removal(&latest, self.publisher.ended_by(now), now, &self.dialects) {
            latest = drafts.add(removal, now)?;
        }
        for write in batch {
            if let Some(draft) = write.attempt(&latest, now) {
                latest = drafts.add(draft, now)?;
            }
        }
        Ok(drafts)
    }

    /// Publishes the revisions of other servers, and gives the latest view.
    fn catch_up(&self) -> Result<View, StoreError> {
        let mut view = self.publisher.stored();
        let publish = |view: &View, row: &Row, changes| self.publish(view, row, changes);
        let result = replay::advance(&*self.store, &mut view, u64::MAX, publish);

        let was_up = self.status.set_store_up(result.is_ok());
        match &result {
            Err(error) if was_up => {
                log::error!("cannot follow the log, so writes are refused until it is back: {error}")
            }
            Ok(()) if !was_up => log::info!("following the log again"),
            _ => {}
        }
        result.map(|()| view)
    }

    fn publish(&self, view: &View, row: &Row, changes: Vec<Change>) {
        self.publisher.publish_revision(view, changes);
        self.status.count_applied(row);
    }
}

/// The revisions that a batch makes: the rows to append, and what to publish afterwards.
#[derive(Default)]
struct Drafts {
    rows: Vec<Row>,
    outcomes: Vec<Outcome>,
}

impl Drafts {
    /// Gives the view after the draft.
    fn add(&mut self, draft: Draft, now: Timestamp) -> Result<View, StoreError> {
        let view = draft.outcome.view.clone();
        let changes = serde_json::to_string(&draft.outcome.changes)
            .map_err(|error| StoreError::Unavailable(format!("cannot encode a revision: {error}")))?;
        self.rows.push(Row {
            number: view.revision(),
            time: now.as_millisecond(),
            author: draft.author,
            dialect: draft.dialect.into(),
            note: draft.outcome.note.clone(),
            changes,
        });
        self.outcomes.push(draft.outcome);
        Ok(view)
    }
}
