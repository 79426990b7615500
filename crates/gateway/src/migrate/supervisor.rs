//! The line between a background job and the requests that it causes.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::error::RemoteError;

/// How soon a wait notices that it must end.
const POLL: Duration = Duration::from_millis(100);
/// From this length on, a wait is worth showing to an admin.
const LONG_WAIT: Duration = Duration::from_secs(5);

/// Stops a job's requests once the job must end, and tells the job how the target is doing. Clones share that.
#[derive(Clone)]
pub(crate) struct Supervisor {
    may_go_on: Arc<dyn Fn() -> bool + Send + Sync>,
    on_long_wait: Arc<dyn Fn(Duration) + Send + Sync>,
    outage: Arc<Mutex<Option<Outage>>>,
}

/// The target does not answer, turns the token away, or limits the rate. That is no refusal of one change.
#[derive(Clone, Copy, Debug)]
struct Outage {
    /// What `Retry-After` asked for.
    retry_after: Option<Duration>,
}

impl Supervisor {
    /// One that allows requests for as long as `may_go_on` does.
    pub(crate) fn new(may_go_on: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { may_go_on: Arc::new(may_go_on), on_long_wait: Arc::new(|_| {}), outage: Arc::default() }
    }

    /// The same, which calls `tell` before each long wait for the target.
    pub(super) fn on_long_wait(self, tell: impl Fn(Duration) + Send + Sync + 'static) -> Self {
        Self { on_long_wait: Arc::new(tell), ..self }
    }

    /// Whether further requests are in vain for now: the job must end, or the latest request met an outage. Any other
    /// failure of a write is a refusal of that change alone.
    pub(crate) fn is_interrupted(&self) -> bool {
        self.outage().is_some() || !(self.may_go_on)()
    }

    /// For how long the target has asked to be left alone, in its latest reply.
    pub(crate) fn retry_after(&self) -> Option<Duration> {
        self.outage().and_then(|outage| outage.retry_after)
    }

    pub(super) fn allow_request(&self) -> Result<(), RemoteError> {
        if (self.may_go_on)() { Ok(()) } else { Err(RemoteError("this server has stopped pushing".into())) }
    }

    pub(crate) fn sleep(&self, time: Duration) -> Result<(), RemoteError> {
        if time >= LONG_WAIT {
            (self.on_long_wait)(time);
        }
        let started = Instant::now();
        while let Some(left) = time.checked_sub(started.elapsed()) {
            self.allow_request()?;
            std::thread::sleep(left.min(POLL));
        }
        Ok(())
    }

    /// `status` is `None` if there was no reply.
    pub(super) fn note_reply(&self, status: Option<u16>, retry_after: Option<Duration>) {
        let is_outage = matches!(status, None | Some(401 | 429 | 502..=504));
        *self.outage() = is_outage.then_some(Outage { retry_after });
    }

    fn outage(&self) -> MutexGuard<'_, Option<Outage>> {
        self.outage.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
