//! Which server serves the hooks, and how far it has got.
//!
//! The holder rewrites the slot every second. Others take it once its version has stood still for a while by their own
//! clock, so clocks need not agree. Every write of the holder swaps this slot too, so a deposed one changes nothing.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use rolebridge_store::{SlotWrite, Store, StoreError};
use serde::{Deserialize, Serialize};

use super::{decode, encode};

const KEY: &str = "gitlab/hooks/lease";
const RENEW_EVERY: Duration = Duration::from_secs(1);
const LAPSES_AFTER: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Progress {
    /// The events of all revisions up to this one have been queued.
    pub(super) revision: u64,
    /// How many batches were ever queued.
    pub(super) batches: u64,
    /// The last hook has gone, and the lease is anyone's.
    pub(super) released: bool,
}

pub(super) struct Lease {
    store: Arc<dyn Store>,
    held: Mutex<Held>,
}

struct Held {
    version: Option<u64>,
    progress: Progress,
    lost: Option<StoreError>,
}

impl Lease {
    pub(super) fn progress(&self) -> Progress {
        self.held().progress
    }

    /// Notes progress that queued nothing, for the next renewal to store. Fails if the last one failed.
    pub(super) fn pass(&self, progress: Progress) -> Result<(), StoreError> {
        let mut held = self.held();
        held.progress = progress;
        held.lost.take().map_or(Ok(()), Err)
    }

    /// Stores the writes and the progress together, if the lease is still held. Gives the slots' new version.
    pub(super) fn commit(&self, writes: Vec<SlotWrite>, progress: Progress) -> Result<u64, StoreError> {
        self.swap(&mut self.held(), writes, progress)
    }

    fn swap(&self, held: &mut Held, mut writes: Vec<SlotWrite>, progress: Progress) -> Result<u64, StoreError> {
        writes.push(SlotWrite { key: KEY.into(), expected: held.version, bytes: Some(encode(&progress)?) });
        let version = self.store.swap_slots(&writes)?;
        (held.version, held.progress) = (Some(version), progress);
        Ok(version)
    }

    fn held(&self) -> MutexGuard<'_, Held> {
        self.held.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// On a thread of its own, so that a long comparison does not cost the lease.
fn keep_renewing(lease: &Weak<Lease>) {
    loop {
        std::thread::sleep(RENEW_EVERY);
        let Some(lease) = lease.upgrade() else { return };
        let mut held = lease.held();
        let progress = held.progress;
        if let Err(error) = lease.swap(&mut held, Vec::new(), progress) {
            held.lost = Some(error);
            return;
        }
    }
}

/// A server that would take the lease.
pub(super) struct Candidate {
    store: Arc<dyn Store>,
    /// The version last seen, and since when.
    seen: Option<(u64, Instant)>,
    looked_at: Option<Instant>,
}

impl Candidate {
    pub(super) fn new(store: Arc<dyn Store>) -> Self {
        Self { store, seen: None, looked_at: None }
    }

    pub(super) fn try_when_due(&mut self, revision: u64) -> Result<Option<Arc<Lease>>, StoreError> {
        if self.looked_at.is_some_and(|at| at.elapsed() < RENEW_EVERY / 2) { Ok(None) } else { self.try_now(revision) }
    }

    /// Takes the lease if it is free or has lapsed, and its last holder had not got beyond `revision`.
    pub(super) fn try_now(&mut self, revision: u64) -> Result<Option<Arc<Lease>>, StoreError> {
        let now = *self.looked_at.insert(Instant::now());
        let mut held = Held { version: None, progress: Progress::default(), lost: None };
        if let Some(slot) = self.store.slot(KEY)? {
            (held.version, held.progress) = (Some(slot.version), decode(KEY, &slot.bytes)?);
            self.seen.take_if(|(version, _)| *version != slot.version);
            let has_lapsed = now - self.seen.get_or_insert((slot.version, now)).1 >= LAPSES_AFTER;
            if !(held.progress.released || has_lapsed) || held.progress.revision > revision {
                return Ok(None);
            }
        }
        let progress = Progress { released: false, ..held.progress };
        let lease = Arc::new(Lease { store: self.store.clone(), held: Mutex::new(held) });
        match lease.commit(Vec::new(), progress) {
            Err(StoreError::Conflict) => return Ok(None),
            taken => taken?,
        };
        let renewed = Arc::downgrade(&lease);
        let thread = std::thread::Builder::new().name("gitlab lease".into()).spawn(move || keep_renewing(&renewed));
        thread.map_err(|error| StoreError::Unavailable(format!("cannot start a thread: {error}")))?;
        Ok(Some(lease))
    }
}
