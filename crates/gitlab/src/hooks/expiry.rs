//! Giving up on old events, so that the queue of a hook that never answers does not grow for ever.

use rolebridge_store::StoreError;

use super::Worker;
use super::outbox::Batch;

/// Removes the leading batches of one hook in which every event has outlived the retention. Gives how many.
pub(super) fn drop_expired(worker: &Worker, waiting: &[Batch]) -> usize {
    // After an error of the store the rest stay, and the next failure comes back to them.
    let gone = Vec::from_iter(waiting.iter().take_while(|batch| drop_if_expired(worker, batch).unwrap_or(false)));
    if let Some(Batch { recipient: to, .. }) = gone.first() {
        let events: usize = gone.iter().map(|batch| batch.size).sum();
        log::error!(
            "hook {} of GitLab group {} still fails, and {events} events older than hook_retention are dropped",
            to.hook,
            to.group
        );
    }
    gone.len()
}

fn drop_if_expired(worker: &Worker, batch: &Batch) -> Result<bool, StoreError> {
    let store = worker.gateway.store();
    match batch.open(&**store)? {
        None => Ok(true),
        Some((events, removal)) if events.iter().all(|event| event.is_older_than(worker.retention)) => {
            store.swap_slots(&[removal]).map(|_| true)
        }
        Some(_) => Ok(false),
    }
}
