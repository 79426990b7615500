//! Which of the servers on one store runs a job, and how far the job has got.
//!
//! The holder rewrites the lease's slot every second. Another server takes it once the slot's version has stood still
//! for five seconds by that server's own clock, so clocks need not agree.

use std::marker::PhantomData;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use rolebridge_store::{SlotWrite, Store, StoreError};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::threads::{Shutdown, Threads};

const RENEW_EVERY: Duration = Duration::from_secs(1);
const LAPSES_AFTER: Duration = Duration::from_secs(5);
/// Short of the lapse, so that a request which has just been sent can arrive before another server starts.
const TRUSTED_FOR: Duration = Duration::from_secs(4);

/// The progress of a job that hands nothing on to the next holder.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct NoProgress {}

/// The content of the slot. Its JSON is a stored format.
#[derive(Clone, Default, Serialize, Deserialize)]
struct StoredLease<P> {
    #[serde(flatten)]
    progress: P,
    /// The holder has let go, so nobody need wait for the lease to lapse.
    released: bool,
}

/// The right to run a job. It is renewed in the background until it is released or dropped.
///
/// `P` is a struct that says how far the job has got. It is stored with the lease, for the next holder.
pub struct Lease<P> {
    store: Arc<dyn Store>,
    key: String,
    state: Mutex<LeaseState<P>>,
}

struct LeaseState<P> {
    /// The slot's version after this server's last write.
    version: Option<u64>,
    stored: StoredLease<P>,
    renewal_error: Option<StoreError>,
    /// When the latest write began, unless one has failed since.
    renewed_at: Option<Instant>,
}

impl<P: Clone + Serialize> Lease<P> {
    /// The latest progress: at first, what the last holder stored.
    pub fn progress(&self) -> P {
        self.state().stored.progress.clone()
    }

    /// Whether no other server can have taken it yet. Ask before each step that the store cannot refuse, such as a
    /// request to another system.
    pub fn is_held(&self) -> bool {
        self.is_held_at(Instant::now)
    }

    /// The clock is read last, as a renewal that waits for the store keeps the state locked.
    fn is_held_at(&self, now: impl FnOnce() -> Instant) -> bool {
        let state = self.state();
        !state.stored.released && state.renewed_at.is_some_and(|renewed| now() - renewed < TRUSTED_FOR)
    }

    /// Notes progress for the next renewal to store. Fails if a renewal has failed: the lease is lost then.
    pub fn note_progress(&self, progress: P) -> Result<(), StoreError> {
        let mut state = self.state();
        state.stored.progress = progress;
        match state.renewal_error.take() {
            Some(error) => Err(error),
            None => Ok(()),
        }
    }

    /// Stores the writes and the progress together, and gives the slots' new version.
    ///
    /// If another server has taken the lease, nothing is stored and the error is [`StoreError::Conflict`].
    pub fn commit(&self, writes: Vec<SlotWrite>, progress: P) -> Result<u64, StoreError> {
        self.write(&mut self.state(), writes, StoredLease { progress, released: false })
    }

    /// Stores the progress, and lets any server take the lease at once.
    pub fn release(&self) -> Result<(), StoreError> {
        let mut state = self.state();
        let released = StoredLease { released: true, ..state.stored.clone() };
        self.write(&mut state, Vec::new(), released)?;
        Ok(())
    }

    fn write(
        &self,
        state: &mut LeaseState<P>,
        mut writes: Vec<SlotWrite>,
        stored: StoredLease<P>,
    ) -> Result<u64, StoreError> {
        let bytes = serde_json::to_vec(&stored)
            .map_err(|error| StoreError::Unavailable(format!("cannot encode {}: {error}", self.key)))?;
        writes.push(SlotWrite { key: self.key.clone(), expected: state.version, bytes: Some(bytes) });
        let started = Instant::now();
        state.renewed_at = None;
        let version = self.store.swap_slots(&writes)?;
        state.renewed_at = Some(started);
        state.version = Some(version);
        state.stored = stored;
        Ok(version)
    }

    fn state(&self) -> MutexGuard<'_, LeaseState<P>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Runs on a thread of its own, so that a long step of the job does not cost the lease.
fn keep_renewing<P: Clone + Serialize>(lease: &Weak<Lease<P>>, shutdown: &Shutdown) {
    while shutdown.sleep(RENEW_EVERY).is_ok() {
        let Some(lease) = lease.upgrade() else { return };
        let mut state = lease.state();
        if state.stored.released {
            return;
        }
        let unchanged = state.stored.clone();
        if let Err(error) = lease.write(&mut state, Vec::new(), unchanged) {
            state.renewal_error = Some(error);
            return;
        }
    }
}

/// A server that wants a [`Lease`]. Keep it between tries: it remembers how long the holder has been silent.
pub struct LeaseCandidate<P> {
    store: Arc<dyn Store>,
    threads: Arc<Threads>,
    key: String,
    last_seen: Option<SeenVersion>,
    progress: PhantomData<fn() -> P>,
}

#[derive(Clone, Copy)]
struct SeenVersion {
    version: u64,
    since: Instant,
}

impl<P> LeaseCandidate<P> {
    pub(super) fn new(store: Arc<dyn Store>, threads: Arc<Threads>, key: &str) -> Self {
        Self { store, threads, key: key.into(), last_seen: None, progress: PhantomData }
    }
}

impl<P> LeaseCandidate<P>
where
    P: Clone + Default + Serialize + DeserializeOwned + Send + 'static,
{
    /// Takes the lease if it is free or has lapsed, and if `can_continue` accepts the last holder's progress.
    ///
    /// Each try reads the store.
    pub fn try_take(&mut self, can_continue: impl FnOnce(&P) -> bool) -> Result<Option<Arc<Lease<P>>>, StoreError> {
        self.try_take_at(Instant::now(), can_continue)
    }

    /// Runs `job` under the lease and releases it again. Gives `None` if another server holds it.
    pub fn run_on_one_server<T>(&mut self, job: impl FnOnce() -> T) -> Result<Option<T>, StoreError> {
        let Some(lease) = self.try_take(|_| true)? else { return Ok(None) };
        let result = job();
        if let Err(error) = lease.release() {
            log::warn!("cannot release {}, so it is left to lapse: {error}", self.key);
        }
        Ok(Some(result))
    }

    fn try_take_at(
        &mut self,
        now: Instant,
        can_continue: impl FnOnce(&P) -> bool,
    ) -> Result<Option<Arc<Lease<P>>>, StoreError> {
        let mut state =
            LeaseState { version: None, stored: StoredLease::default(), renewal_error: None, renewed_at: None };
        if let Some(slot) = self.store.slot(&self.key)? {
            state.version = Some(slot.version);
            state.stored = serde_json::from_slice(&slot.bytes)
                .map_err(|_| StoreError::Corrupt(format!("{} cannot be read", self.key)))?;
            let has_lapsed = self.unchanged_for(slot.version, now) >= LAPSES_AFTER;
            if !(state.stored.released || has_lapsed) || !can_continue(&state.stored.progress) {
                return Ok(None);
            }
        }

        let lease = Arc::new(Lease { store: self.store.clone(), key: self.key.clone(), state: Mutex::new(state) });
        match lease.commit(Vec::new(), lease.progress()) {
            Ok(_) => {}
            Err(StoreError::Conflict) => return Ok(None),
            Err(error) => return Err(error),
        }
        let to_renew = Arc::downgrade(&lease);
        self.threads
            .spawn("renew a lease", move |shutdown| keep_renewing(&to_renew, shutdown))
            .map_err(|error| StoreError::Unavailable(format!("cannot start a thread: {error}")))?;
        Ok(Some(lease))
    }

    fn unchanged_for(&mut self, version: u64, now: Instant) -> Duration {
        let same = self.last_seen.filter(|seen| seen.version == version);
        let seen = same.unwrap_or(SeenVersion { version, since: now });
        self.last_seen = Some(seen);
        now - seen.since
    }
}

#[cfg(test)]
mod tests {
    use rolebridge_store::Location;

    use super::*;

    #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
    struct Done {
        revision: u64,
    }

    /// Two servers on one store. Their jobs are stopped, so no renewal moves the slot behind a test's back.
    fn two_candidates(folder: &tempfile::TempDir) -> [LeaseCandidate<Done>; 2] {
        let store = rolebridge_store::open(&Location::Sqlite(folder.path().join("test.db"))).unwrap();
        let threads = Arc::new(Threads::default());
        threads.shut_down(Duration::ZERO);
        [(); 2].map(|()| LeaseCandidate::new(store.clone(), threads.clone(), "job/lease"))
    }

    #[test]
    fn a_lease_passes_on_with_its_progress_once_it_lapses_and_the_old_holder_can_write_no_more() {
        let folder = tempfile::tempdir().unwrap();
        let [mut first, mut second] = two_candidates(&folder);
        let start = Instant::now();
        let old = first.try_take(|_| true).unwrap().unwrap();
        assert!(second.try_take_at(start, |_| true).unwrap().is_none());

        old.commit(Vec::new(), Done { revision: 7 }).unwrap();
        assert!(second.try_take_at(start + LAPSES_AFTER, |_| true).unwrap().is_none(), "a write renews it");
        let later = start + LAPSES_AFTER * 2;
        assert!(second.try_take_at(later, |done| done.revision < 7).unwrap().is_none());
        let new = second.try_take_at(later, |_| true).unwrap().unwrap();

        assert_eq!(new.progress(), Done { revision: 7 });
        let write = SlotWrite { key: "job/work".into(), expected: None, bytes: Some(Vec::new()) };
        assert!(matches!(old.commit(vec![write], Done::default()), Err(StoreError::Conflict)));
        assert_eq!(first.store.slot("job/work").unwrap(), None);
        assert_eq!([old.is_held(), new.is_held()], [false, true]);
    }

    #[test]
    fn a_holder_that_cannot_renew_gives_up_before_the_lease_lapses() {
        let folder = tempfile::tempdir().unwrap();
        let [mut candidate, _] = two_candidates(&folder);
        let start = Instant::now();
        let lease = candidate.try_take(|_| true).unwrap().unwrap();

        assert!(lease.is_held_at(|| start + RENEW_EVERY));
        assert!(!lease.is_held_at(|| Instant::now() + LAPSES_AFTER - RENEW_EVERY));
    }

    #[test]
    fn one_server_at_a_time_runs_a_job_and_the_next_need_not_wait() {
        let folder = tempfile::tempdir().unwrap();
        let [mut first, mut second] = two_candidates(&folder);

        let meanwhile = first.run_on_one_server(|| second.run_on_one_server(|| "second").unwrap()).unwrap();

        assert_eq!(meanwhile, Some(None));
        assert_eq!(second.run_on_one_server(|| "second").unwrap(), Some("second"));
        assert_eq!(first.store.slot("job/lease").unwrap().unwrap().bytes, br#"{"revision":0,"released":true}"#);
    }
}
