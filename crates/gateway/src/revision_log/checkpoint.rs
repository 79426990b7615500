//! Checkpoints: the state at one revision, stored so that a start replays only the revisions after it.

use std::sync::Weak;
use std::time::{Duration, Instant};

use rolebridge_core::View;
use rolebridge_store::{Checkpoint, Store, StoreError};

use super::RevisionLog;
use crate::jobs::Shutdown;

/// Only the release that made a checkpoint uses it. An older one may have left out fields that it did not know.
const HEADER: &str = concat!("state 1 of release ", env!("CARGO_PKG_VERSION"), "\n");

/// A log that is shorter than this is replayed in a few milliseconds.
const LEAST_BYTES_TO_SKIP: u64 = 64 << 10;
const LOOK_EVERY: Duration = Duration::from_millis(250);
/// After making one, the job rests this many times as long as that took.
const REST_FACTOR: u32 = 30;
const REST_AFTER_FAILURE: Duration = Duration::from_secs(60);

fn encode(view: &View) -> Result<Checkpoint, StoreError> {
    let mut bytes = HEADER.as_bytes().to_vec();
    serde_json::to_writer(&mut bytes, &view.to_saved())
        .map_err(|error| StoreError::Unavailable(format!("cannot encode a checkpoint: {error}")))?;
    Ok(Checkpoint { revision: view.revision(), bytes })
}

#[cfg(test)]
impl RevisionLog {
    pub(crate) fn save_checkpoint(store: &dyn Store, view: &View) {
        store.save_checkpoint(&encode(view).unwrap()).unwrap();
    }
}

/// The view in what a store gave for its checkpoint. The error says why it cannot be used.
pub(crate) fn view_in(found: Result<&Checkpoint, &StoreError>) -> Result<View, String> {
    let checkpoint = found.map_err(|error| match error {
        StoreError::Corrupt(cause) => cause.clone(),
        other => other.to_string(),
    })?;
    let json = checkpoint.bytes.strip_prefix(HEADER.as_bytes()).ok_or("another release of rolebridge made it")?;
    // The parser's own message could quote a secret.
    let saved = serde_json::from_slice(json).map_err(|error| format!("it cannot be read, at {}", error.column()))?;
    let view = View::from_saved(saved).map_err(|error| error.to_string())?;
    if view.revision() != checkpoint.revision {
        return Err("it holds another revision than it names".into());
    }
    Ok(view)
}

/// Where a start begins to replay, and when the next checkpoint is due.
pub(super) fn load(store: &dyn Store) -> (View, Schedule) {
    let Some(found) = store.checkpoint().transpose() else { return (View::default(), Schedule::after(0, 0)) };
    match view_in(found.as_ref()) {
        Ok(view) => (view, Schedule::after(0, found.map_or(0, |checkpoint| checkpoint.bytes.len()))),
        Err(cause) => {
            log::warn!("the checkpoint is not used, and the whole log is replayed: {cause}");
            (View::default(), Schedule::AT_ONCE)
        }
    }
}

/// The view at the checkpoint if that is usable and no later than `revision`, and otherwise the empty one.
pub(super) fn view_up_to(store: &dyn Store, revision: u64) -> View {
    let found = store.checkpoint().ok().flatten().filter(|checkpoint| checkpoint.revision <= revision);
    found.and_then(|checkpoint| view_in(Ok(&checkpoint)).ok()).unwrap_or_default()
}

/// The next checkpoint is due once this server has applied so many bytes of the log.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    due_at_bytes: u64,
}

impl Schedule {
    const AT_ONCE: Self = Self { due_at_bytes: 1 };

    /// The log after a checkpoint may grow to half its size. So a start follows the size of the state, and all
    /// checkpoints together cost a fixed multiple of what the log does.
    fn after(applied_bytes: u64, checkpoint_bytes: usize) -> Self {
        Self { due_at_bytes: applied_bytes + LEAST_BYTES_TO_SKIP.max(checkpoint_bytes as u64 / 2) }
    }
}

/// The job that saves checkpoints. It works from a published view, so the writer and the readers go on meanwhile.
pub(super) fn keep_saving(log: &Weak<RevisionLog>, mut schedule: Schedule, shutdown: &Shutdown) {
    let mut pause = Duration::ZERO;
    loop {
        // A stop gets one more look, for the sake of the next start.
        let is_stopping = shutdown.sleep(pause).is_err();
        let Some(log) = log.upgrade() else { return };
        let started = Instant::now();
        pause = match save_if_due(&log, &mut schedule) {
            Ok(()) => LOOK_EVERY.max(started.elapsed() * REST_FACTOR),
            Err(error) => {
                log::warn!("cannot save a checkpoint, so the next start will replay more of the log: {error}");
                REST_AFTER_FAILURE
            }
        };
        if is_stopping {
            return;
        }
    }
}

fn save_if_due(log: &RevisionLog, schedule: &mut Schedule) -> Result<(), StoreError> {
    let applied_bytes = log.status.applied_bytes();
    if applied_bytes < schedule.due_at_bytes || !log.is_store_up() {
        return Ok(());
    }
    let checkpoint = encode(&log.view())?;
    log.store.save_checkpoint(&checkpoint)?;
    log::debug!("saved a checkpoint of revision {}", checkpoint.revision);
    *schedule = Schedule::after(applied_bytes, checkpoint.bytes.len());
    Ok(())
}
