//! Forgetting what is older than `access_history`.

use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use rolebridge_store::{Store, StoreError};

use super::configurations::{Configuration, Configurations, to_the_millisecond};
use crate::jobs::Shutdown;
use crate::sync;

/// For how long past memberships are kept, unless that is [set](crate::Wiring::access_history).
pub const DEFAULT_ACCESS_HISTORY: Duration = Duration::from_hours(400 * 24);
const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_hours(1);

/// Nothing from before this is told, whether or not it is deleted yet.
pub(super) fn oldest_to_keep(now: Timestamp, keep: Duration) -> Timestamp {
    to_the_millisecond(now.checked_sub(keep).unwrap_or(Timestamp::MIN))
}

/// The job. It takes no lease: if two servers forget at once, one of them finds nothing left to do.
///
/// `unrecorded` is this server's configuration, if the store did not take that at the start.
pub(super) fn run(store: &Arc<dyn Store>, keep: Duration, mut unrecorded: Option<Configuration>, shutdown: &Shutdown) {
    let interval = (keep / 10).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
    let mut pause = SHORTEST_PAUSE;
    while shutdown.sleep(pause).is_ok() {
        unrecorded.take_if(|configuration| configuration.record(&**store, Timestamp::now()).is_ok());
        if unrecorded.is_some() {
            continue;
        }
        let is_due = pause == interval;
        pause = interval;
        let forgotten = forget_until(store, oldest_to_keep(Timestamp::now(), keep));
        // SQLite's write-ahead log has the old pages. A reader can keep it from being emptied, so that is done each time.
        match forgotten.and_then(|has_deleted| if has_deleted || is_due { store.settle() } else { Ok(()) }) {
            Ok(()) => {}
            Err(StoreError::Conflict) => pause = SHORTEST_PAUSE,
            Err(error) => log::warn!("cannot delete what is older than access_history, and will try again: {error}"),
        }
    }
}

/// Deletes all that is needed only for times before `time`, and tells whether there was any.
pub(super) fn forget_until(store: &Arc<dyn Store>, time: Timestamp) -> Result<bool, StoreError> {
    let mut configurations = Configurations::load(&**store)?;
    let Some(starts) = configurations.starts() else { return Ok(false) };
    configurations.start_at(time.max(starts));
    let is_needed = |id: &str| configurations.directory_ids().any(|configured| **configured == *id);
    let mut writes = sync::writes_to_forget(store, time, is_needed)?;
    if writes.is_empty() {
        return Ok(false);
    }
    // With the new start in the same write, a longer `access_history` later never leads to a wrong answer.
    writes.push(configurations.to_write()?);
    store.swap_slots(&writes)?;
    Ok(true)
}
