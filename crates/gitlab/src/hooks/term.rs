//! One server's time as the holder of the lease.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::Receiver;

use rolebridge_core::{Change, View};
use rolebridge_gateway::Publication;
use rolebridge_store::StoreError;

use super::announcer::Announcer;
use super::courier::Courier;
use super::lease::Progress;
use super::{Lease, TICK, Worker, affected, decode, has_hooks};

const REVISIONS_AT_ONCE: usize = 512;

pub(super) type Publications = Receiver<Publication>;

pub(super) struct Term {
    worker: Arc<Worker>,
    lease: Arc<Lease>,
    announcer: Announcer,
    courier: Courier,
    /// The last view that the announcer has seen.
    view: View,
    /// A hook has changed since progress was stored. Replaying that later would start it from other members.
    must_store: bool,
}

impl Term {
    /// Nothing before the first hook needs announcing.
    pub(super) fn from_first_hook(
        worker: Arc<Worker>,
        lease: Arc<Lease>,
        before: View,
        publication: Publication,
    ) -> Result<Self, StoreError> {
        let mut term = Self::new(worker, lease, before)?;
        term.step(publication.view, &publication.changes);
        Ok(term)
    }

    /// Replays from the log what was committed after the last holder stopped.
    pub(super) fn taking_over(worker: Arc<Worker>, lease: Arc<Lease>, latest: View) -> Result<Self, StoreError> {
        let (store, announced) = (worker.gateway.store().clone(), lease.progress().revision);
        let mut term =
            Self::new(worker, lease, View::default().with_directories(Arc::new(latest.directories().clone())))?;
        while announced < latest.revision() && term.view.revision() < latest.revision() {
            let rows = store.read(term.view.revision(), REVISIONS_AT_ONCE)?;
            if rows.is_empty() {
                return Err(StoreError::Corrupt(format!("revision {} is missing", term.view.revision() + 1)));
            }
            for row in rows.iter().take_while(|row| row.number <= latest.revision()) {
                let changes: Vec<Change> = decode("a revision", row.changes.as_bytes())?;
                let before = (row.number > announced).then(|| term.view.clone());
                term.view.replay(&changes).map_err(|error| StoreError::Corrupt(error.to_string()))?;
                if let Some(before) = before {
                    term.announcer.follow(&before, &term.view, &changes);
                }
            }
        }
        term.view = latest;
        Ok(term)
    }

    fn new(worker: Arc<Worker>, lease: Arc<Lease>, view: View) -> Result<Self, StoreError> {
        let announcer = Announcer::load(&**worker.gateway.store())?;
        let courier = Courier::load(worker.clone(), Arc::downgrade(&lease))?;
        Ok(Self { worker, lease, announcer, courier, view, must_store: true })
    }

    /// Ends when the last hook has gone, or with the lease.
    pub(super) fn run(mut self, publications: &Publications) -> Result<(), StoreError> {
        // The directories may have changed while nobody was looking.
        self.step(self.view.clone(), &[]);
        loop {
            self.store()?;
            self.courier.tend();
            self.worker.backlog.store(self.courier.backlog(), Ordering::Relaxed);
            std::thread::sleep(TICK);
            let arrived = Vec::from_iter(publications.try_iter());
            if arrived.is_empty() && !has_hooks(&self.view) && self.courier.backlog() == 0 {
                return self.lease.commit(Vec::new(), Progress { released: true, ..self.lease.progress() }).map(drop);
            }
            arrived.into_iter().for_each(|publication| self.step(publication.view, &publication.changes));
        }
    }

    fn step(&mut self, view: View, changes: &[Change]) {
        self.announcer.follow(&self.view, &view, changes);
        self.must_store |= changes.iter().any(|change| affected::hooked_group(change).is_some());
        self.view = view;
    }

    fn store(&mut self) -> Result<(), StoreError> {
        let mut progress = Progress { revision: self.view.revision(), ..self.lease.progress() };
        let (mut writes, mut batches) = (self.announcer.announced.writes()?, Vec::new());
        for (batch, write) in self.announcer.outbox.drain(&mut progress.batches)? {
            writes.push(write);
            batches.push(batch);
        }
        if !std::mem::take(&mut self.must_store) && writes.is_empty() {
            return self.lease.pass(progress);
        }
        let version = self.lease.commit(writes, progress)?;
        self.announcer.announced.written(version);
        batches.into_iter().for_each(|batch| self.courier.add(batch));
        Ok(())
    }
}
