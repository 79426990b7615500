//! The one owner of the stored log. Nothing else appends to it or decodes it.
//!
//! A write is queued for the [writer] thread, which appends it and hands the new view to the [publisher]. Readers take
//! the latest view from there, and never wait. A start replays the log from the latest [checkpoint].

mod backwards;
mod checkpoint;
mod ends;
mod inbox;
mod publisher;
mod queued_write;
mod replay;
mod status;
mod writer;

use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Duration;

pub(crate) use backwards::Backwards;
use checkpoint::Schedule;
pub(crate) use checkpoint::view_in as view_in_checkpoint;
use jiff::Timestamp;
pub use publisher::Publication;
use publisher::Publisher;
pub(crate) use queued_write::{Draft, PendingWrite};
pub(crate) use replay::decode_changes;
pub use replay::{Revision, check_backup};
use rolebridge_core::{Directories, View};
use rolebridge_store::{LostRevisions, Store, StoreError};
use status::Status;
use tokio::sync::Semaphore;
use writer::WriteQueue;

use crate::dialect::Dialect;
use crate::error::Error;
use crate::jobs::Jobs;

/// More requests than this wait their turn to read the log. The store's other connections stay free for the writer and
/// the jobs.
const READERS_AT_ONCE: usize = 3;
/// How soon subscribers hear of an end that no reader has noticed.
const LOOK_FOR_ENDS: Duration = Duration::from_millis(100);

/// The revisions of one store, and the latest view of them.
///
/// What it gives has no scope limit. Whoever answers a request from it must pick only what the caller may see.
pub struct RevisionLog {
    store: Arc<dyn Store>,
    publisher: Arc<Publisher>,
    writes: WriteQueue,
    status: Arc<Status>,
    readers: Arc<Semaphore>,
}

/// A log that was replayed, and is not yet followed.
pub(crate) struct Replayed {
    pub(crate) view: View,
    status: Status,
    schedule: Schedule,
}

impl RevisionLog {
    /// Replays the log of a store, from its checkpoint on. Blocks.
    pub(crate) fn replay(store: &dyn Store) -> Result<Replayed, StoreError> {
        let (mut view, schedule) = checkpoint::load(store);
        let status = Status::default();
        replay::advance(store, &mut view, u64::MAX, |_, row, _| status.count_applied(row))?;
        Ok(Replayed { view, status, schedule })
    }

    /// Starts the writer thread, and the jobs that save checkpoints and publish ends.
    pub(crate) fn start(
        store: Arc<dyn Store>,
        replayed: Replayed,
        dialects: Vec<Arc<dyn Dialect>>,
        jobs: &Jobs,
    ) -> std::io::Result<Arc<Self>> {
        let Replayed { view, status, schedule } = replayed;
        let (publisher, status) = (Arc::new(Publisher::new(view)), Arc::new(status));
        let writes = WriteQueue::start(store.clone(), publisher.clone(), status.clone(), dialects)?;
        let readers = Arc::new(Semaphore::new(READERS_AT_ONCE));
        let log = Arc::new(Self { store, publisher, writes, status, readers });

        let weak = Arc::downgrade(&log);
        jobs.spawn("checkpoints", move |shutdown| checkpoint::keep_saving(&weak, schedule, shutdown))?;
        // Not left to the writer, which can wait for seconds on a store that is away.
        let publisher = Arc::downgrade(&log.publisher);
        jobs.spawn("ends", move |shutdown| {
            while shutdown.sleep(LOOK_FOR_ENDS).is_ok()
                && let Some(publisher) = publisher.upgrade()
            {
                publisher.publish_ends();
            }
        })?;
        Ok(log)
    }

    /// The latest view, without the grants that have ended.
    pub fn view(&self) -> View {
        self.publisher.current()
    }

    /// The view as it was at a revision, with today's directories. Blocks while it replays the log.
    ///
    /// It has the grants that had ended and were not yet removed. [`View::as_of`] gives what was in force at a time.
    pub fn view_at(&self, revision: u64) -> Result<View, StoreError> {
        let latest = self.publisher.stored();
        if revision == latest.revision() {
            return Ok(latest);
        }
        let start = checkpoint::view_up_to(&*self.store, revision);
        let mut view = start.with_directories(Arc::new(latest.directories().clone()));
        replay::advance(&*self.store, &mut view, revision, |_, _, _| {})?;
        if view.revision() < revision {
            return Err(replay::missing(view.revision() + 1));
        }
        Ok(view)
    }

    /// Up to `limit` revisions after number `after`, oldest first. Blocks.
    pub fn changes_since(&self, after: u64, limit: usize) -> Result<Vec<Revision>, StoreError> {
        replay::read(&*self.store, after, limit, Timestamp::MIN)
    }

    /// [`changes_since`](Self::changes_since) for a handler: the store is read on another thread.
    pub async fn fetch_changes_since(&self, after: u64, limit: usize) -> Result<Vec<Revision>, Error> {
        self.fetch(after, limit, Timestamp::MIN).await
    }

    /// The same, but a revision from before `since` is not decoded, and has no changes.
    pub(crate) async fn fetch(&self, after: u64, limit: usize, since: Timestamp) -> Result<Vec<Revision>, Error> {
        let stopping = || Error::Unavailable("the server is stopping".into());
        let turn = self.readers.clone().acquire_owned().await.map_err(|_| stopping())?;
        let store = self.store.clone();
        let fetched = actix_web::web::block(move || {
            // Held here, as the read goes on if the client leaves.
            let _turn = turn;
            replay::read(&*store, after, limit, since)
        });
        Ok(fetched.await.map_err(|_| stopping())??)
    }

    /// The current view, and then each later one that `is_wanted` accepts.
    pub(crate) fn subscribe(&self, is_wanted: fn(&Publication) -> bool) -> Receiver<Publication> {
        self.publisher.subscribe(is_wanted)
    }

    pub(crate) fn publish_directories(&self, directories: Directories) {
        self.publisher.publish_directories(Arc::new(directories));
    }

    /// Whether the writer's latest look at the store succeeded.
    pub(crate) fn is_store_up(&self) -> bool {
        self.status.is_store_up()
    }

    /// The revisions in the latest view that the store no longer has.
    pub(crate) fn lost_revisions(&self) -> Option<LostRevisions> {
        self.status.lost()
    }

    /// Queues `work` to run on the latest view, and again if another server commits first.
    ///
    /// The answer comes once its draft is durable and published.
    pub(crate) fn submit<T, E, F>(&self, work: F) -> PendingWrite<T, E>
    where
        F: FnMut(&View, Timestamp) -> Result<(T, Option<Draft>), E> + Send + 'static,
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        let (write, pending) = queued_write::new(work);
        self.writes.push(write);
        pending
    }

    /// Publishes whatever other servers have committed by now.
    pub(crate) fn catch_up(&self) -> PendingWrite<(), Error> {
        self.submit(|_, _| Ok(((), None)))
    }
}
