//! One push at a time for each target, on all servers together: a second would plan from stale data.
//!
//! The turn also collects what its push writes, and records that in the history when it ends.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rolebridge_store::{SlotWrite, StoreError};
use serde::{Deserialize, Serialize};

use super::error::{MigrateError, RemoteError};
use crate::error::Error;
use crate::hex;
use crate::history::PushRecord;
use crate::jobs::{Jobs, Lease};
use crate::revision_log::RevisionLog;

/// Long enough for a short push to end, and for the turn of a killed server to lapse.
const PATIENCE: Duration = Duration::from_secs(7);
const POLL: Duration = Duration::from_millis(40);

/// What the holder of a turn has written, for the next holder to record if this one is killed. Its JSON is a stored
/// format.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Unrecorded {
    author: String,
    /// `None` until the first write is about to be sent.
    push: Option<PushRecord>,
}

/// Gives out the turns of one server.
pub(crate) struct PushTurns {
    jobs: Jobs,
    log: Arc<RevisionLog>,
    /// The targets that someone is pushing to by hand through this server.
    by_hand: Mutex<BTreeSet<String>>,
}

/// The right to write to one target, until it is dropped. Dropping it blocks.
pub(crate) struct PushTurn<'a> {
    log: &'a RevisionLog,
    target: &'a str,
    lease: Arc<Lease<Unrecorded>>,
    written: Mutex<Unrecorded>,
    _by_hand: Option<ByHand<'a>>,
}

struct ByHand<'a> {
    turns: &'a PushTurns,
    target: &'a str,
}

impl PushTurns {
    pub(crate) fn new(jobs: Jobs, log: Arc<RevisionLog>) -> Self {
        Self { jobs, log, by_hand: Mutex::default() }
    }

    /// Waits a little for `auto` or another server, and not at all for another push by hand through this one.
    pub(super) fn take_by_hand<'a>(&'a self, target: &'a str, author: &str) -> Result<PushTurn<'a>, MigrateError> {
        if !lock(&self.by_hand).insert(target.into()) {
            return Err(MigrateError::Busy(target.into()));
        }
        let by_hand = ByHand { turns: self, target };
        let started = Instant::now();
        let mut turn = self.take(target, author, || started.elapsed() < PATIENCE)?;
        turn._by_hand = Some(by_hand);
        Ok(turn)
    }

    /// Blocks until the turn is free, for as long as `may_wait` says. Take the view to push only afterwards: the last
    /// holder may have pushed a later one than this server had.
    pub(super) fn take<'a>(
        &'a self,
        target: &'a str,
        author: &str,
        may_wait: impl Fn() -> bool,
    ) -> Result<PushTurn<'a>, MigrateError> {
        let name = hex::sha256_of_json(&target).map_err(|error| Error::Unavailable(error.to_string()))?;
        let mut candidate = self.jobs.lease_candidate::<Unrecorded>(&format!("push/{name}/turn"));
        let lease = loop {
            match candidate.try_take(|_| true).map_err(Error::from)? {
                Some(lease) => break lease,
                None if may_wait() => std::thread::sleep(POLL),
                None => return Err(MigrateError::Busy(target.into())),
            }
        };
        let own = Unrecorded { author: author.into(), push: None };
        if let Unrecorded { author, push: Some(push) } = lease.progress() {
            push.commit(&self.log, target, &author)?;
            lease.commit(Vec::new(), own.clone()).map_err(Error::from)?;
        }
        Ok(PushTurn { log: &self.log, target, lease, written: Mutex::new(own), _by_hand: None })
    }
}

impl PushTurn<'_> {
    /// Call it before each write. It fails if another server may have taken the turn.
    pub(crate) fn allow_write(&self) -> Result<(), RemoteError> {
        let is_first = {
            let mut written = lock(&self.written);
            let is_first = written.push.is_none();
            written.push.get_or_insert_with(PushRecord::new);
            is_first
        };
        let is_held = if is_first { self.commit(Vec::new()).is_ok() } else { self.lease.is_held() };
        if is_held { Ok(()) } else { Err(RemoteError("the store is away, or another server has taken over".into())) }
    }

    /// Notes a change that the target took, for the history.
    pub(crate) fn note(&self, change: &dyn Display) {
        lock(&self.written).push.get_or_insert_with(PushRecord::new).add(change);
        // If the lease is lost, the next write is not allowed.
        let _ = self.lease.note_progress(self.if_killed());
    }

    /// Notes a change that was sent and may have been made, though the target never said so.
    pub(crate) fn note_unconfirmed(&self, change: &dyn Display) {
        self.note(&format_args!("{change} (not confirmed: it may or may not have been made)"));
    }

    /// Writes slots, unless another server has taken the turn. Gives their new version.
    pub(crate) fn commit(&self, writes: Vec<SlotWrite>) -> Result<u64, StoreError> {
        self.lease.commit(writes, self.if_killed())
    }

    fn if_killed(&self) -> Unrecorded {
        let mut unrecorded = lock(&self.written).clone();
        if let Some(push) = &mut unrecorded.push {
            push.was_cut_off = true;
        }
        unrecorded
    }
}

impl Drop for PushTurn<'_> {
    fn drop(&mut self) {
        let mut written = std::mem::take(&mut *lock(&self.written));
        if let Some(push) = written.push.take()
            && let Err(error) = push.clone().commit(self.log, self.target, &written.author)
        {
            log::error!("the push to {:?} is left for the next one to record: {error}", self.target);
            written.push = Some(push);
        }
        if let Err(error) = self.lease.note_progress(written).and_then(|()| self.lease.release()) {
            log::warn!("cannot end the turn to push to {:?}, so it is left to lapse: {error}", self.target);
        }
    }
}

impl Drop for ByHand<'_> {
    fn drop(&mut self) {
        lock(&self.turns.by_hand).remove(self.target);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
