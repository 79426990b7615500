//! The one thread of each process that writes to the log and follows it.

mod job;
mod log_reader;
mod writer;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{SyncSender, sync_channel};

use jiff::Timestamp;
pub(crate) use job::Draft;
use job::{Job, Write};
pub(crate) use log_reader::{apply, decode, replay};
use rolebridge_core::View;
use rolebridge_store::Store;
use tokio::sync::oneshot;

use crate::Error;
use crate::publish::Publisher;

/// Writes that may wait at once. Beyond this, refusing is kinder than queueing.
const QUEUE_LENGTH: usize = 4_096;

/// The way to the writer thread, which ends when this is dropped.
pub(crate) struct Committer {
    queue: SyncSender<Box<dyn Job>>,
    is_following: Arc<AtomicBool>,
}

impl Committer {
    pub(crate) fn start(store: Arc<dyn Store>, publisher: Arc<Publisher>) -> std::io::Result<Self> {
        let (queue, jobs) = sync_channel(QUEUE_LENGTH);
        let is_following = Arc::new(AtomicBool::new(true));
        let writer = writer::Writer { store, publisher, is_following: is_following.clone() };
        std::thread::Builder::new().name("commit".into()).spawn(move || writer.run(&jobs))?;
        Ok(Self { queue, is_following })
    }

    /// Whether the latest look at the log succeeded.
    pub(crate) fn is_following(&self) -> bool {
        self.is_following.load(Ordering::Relaxed)
    }

    /// Queues `work` to run on the latest view, again if another process commits first. The answer comes once its
    /// draft is durable and published.
    pub(crate) fn submit<T, E, F>(&self, work: F) -> Pending<T, E>
    where
        F: FnMut(&View, Timestamp) -> Result<(T, Option<Draft>), E> + Send + 'static,
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        let (reply, answer) = oneshot::channel();
        let job = Box::new(Write::new(work, reply));
        if self.is_following() {
            // A refused job is dropped with its reply, which `Pending` reports.
            let _ = self.queue.try_send(job);
        } else {
            // The writer is busy trying the store, and may be for seconds.
            job.finish(Err(store_is_away()));
        }
        Pending(answer)
    }

    /// Publishes whatever other processes have committed by now.
    pub(crate) fn catch_up(&self) -> Pending<(), Error> {
        self.submit(|_, _| Ok(((), None)))
    }
}

pub(crate) struct Pending<T, E>(oneshot::Receiver<Result<T, E>>);

impl<T, E: From<Error>> Pending<T, E> {
    pub(crate) async fn answer(self) -> Result<T, E> {
        self.0.await.unwrap_or_else(|_| Err(too_busy().into()))
    }

    pub(crate) fn wait(self) -> Result<T, E> {
        self.0.blocking_recv().unwrap_or_else(|_| Err(too_busy().into()))
    }
}

fn store_is_away() -> Error {
    Error::Unavailable("the store is unavailable, and nothing was changed; the server's log has the cause".into())
}

fn too_busy() -> Error {
    Error::Unavailable("too many writes are waiting, and nothing was changed; try again".into())
}
