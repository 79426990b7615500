//! Keeps the directories read.
//!
//! The read in force, and one that the removal guard holds, live in the store's slots. So they outlast a restart, and
//! all servers of one store agree on them. Each directory has a thread for full reads and one for new filters.

mod accept;
mod changes;
mod doctor;
mod filters;
mod gauges;
mod reader;
mod requests;
mod side;
mod slots;
mod source;
mod standing;
mod status;
mod trial;
mod verdict;
mod watch;

use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};

pub use changes::{AccessChanges, PersonChange};
pub use doctor::{Finding, FindingKind};
pub(crate) use filters::adds_filter;
use rolebridge_core::{Directories, Directory};
use rolebridge_directory::DirectoryConfig;
use source::Source;
pub use status::{DirectoryStatus, FailedFilter, HeldRead, SyncOutcome, SyncReport};

use crate::{Gateway, OpenError};

/// Requests that may wait for one directory at once.
const QUEUE_LENGTH: usize = 1_024;

#[derive(Default)]
pub(crate) struct Engine {
    workers: Vec<Worker>,
    publishing: Mutex<()>,
}

/// One directory and the ways to its threads.
#[derive(Clone)]
struct Worker {
    source: Arc<Source>,
    reads: SyncSender<reader::Request>,
    errands: SyncSender<filters::Errand>,
}

impl Gateway {
    /// Puts the stored reads in force, reads each LDIF file, and keeps every directory read from then on.
    ///
    /// Blocks. A bad LDIF file is an error; a server that does not answer is not. Call it once, before serving.
    pub fn start_directories(&self, configs: Vec<DirectoryConfig>) -> Result<(), OpenError> {
        let (mut engine, mut queues) = (Engine::default(), Vec::new());
        for config in configs {
            let source = Arc::new(Source::open(config, self.store().clone())?);
            let ((reads, requests), (errands, tasks)) = (sync_channel(QUEUE_LENGTH), sync_channel(QUEUE_LENGTH));
            queues.push((source.clone(), requests, tasks));
            engine.workers.push(Worker { source, reads, errands });
        }
        if queues.is_empty() || self.0.sync.set(engine).is_err() {
            return Ok(());
        }
        self.publish_reads();
        for (source, ..) in queues.iter().filter(|(source, ..)| source.config.is_ldif()) {
            let error = reader::read(self, source, false).error;
            // A store that takes no writes need not stop what it already holds from being served.
            let can_go_on = source.unsaved.load().is_some() && source.standing().in_force.is_some();
            if let Some(error) = error.filter(|_| !can_go_on) {
                return Err(OpenError::Directory { id: source.id.to_string(), error });
            }
        }
        for (source, requests, tasks) in queues {
            let other = source.clone();
            self.spawn("read", move |gateway| reader::run(gateway, &source, &requests))?;
            self.spawn("filters", move |gateway| filters::run(gateway, &other, &tasks))?;
        }
        self.spawn("follow reads", watch::follow_slots)?;
        self.spawn("watch reads", watch::watch_grants_and_ages)
    }

    fn spawn(&self, name: &str, work: impl FnOnce(&Gateway) + Send + 'static) -> Result<(), OpenError> {
        let gateway = self.clone();
        std::thread::Builder::new().name(name.into()).spawn(move || work(&gateway))?;
        Ok(())
    }

    fn workers(&self) -> &[Worker] {
        self.0.sync.get().map_or(&[], |engine| &engine.workers)
    }

    /// Publishes the reads in force, if they or their expiry differ from what is published.
    fn publish_reads(&self) {
        let Some(engine) = self.0.sync.get() else { return };
        let _turn = engine.publishing.lock().unwrap_or_else(PoisonError::into_inner);
        let sources = || engine.workers.iter().map(|worker| &worker.source);
        let (view, all) = (self.view(), sources().map(|source| source.directory()).collect::<Vec<_>>());
        let identity = |of: &Directory| (of.snapshot.as_ref().map(Arc::as_ptr), of.expired);
        if view.directories().all().iter().map(identity).eq(all.iter().map(identity)) {
            return;
        }
        for lapsed in
            all.iter().filter(|now| now.expired && view.directories().get(&now.id).is_none_or(|was| !was.expired))
        {
            log::error!("directory {:?} grants nothing: its last good read is older than max_age", lapsed.id);
        }
        let default = sources().find(|source| source.config.is_default()).map(|source| &*source.id);
        self.publish_directories(Directories::new(all, default));
    }
}
