//! The two threads that keep the published view current between reads.

use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use super::filters::{Errand, adds_filter};
use crate::Gateway;

const POLL: Duration = Duration::from_millis(200);

/// Takes over the reads that other servers store.
pub(super) fn follow_slots(gateway: &Gateway) {
    let mut was_failing = false;
    loop {
        std::thread::sleep(POLL);
        let errors: Vec<_> = gateway.workers().iter().filter_map(|worker| worker.source.refresh().err()).collect();
        if let Some(error) = errors.first().filter(|_| !was_failing) {
            log::error!("cannot follow the stored directory reads: {error}");
        }
        was_failing = !errors.is_empty();
        gateway.publish_reads();
    }
}

/// Waits for neither the store nor a directory, so `max_age` takes hold on time whatever hangs.
pub(super) fn watch_grants_and_ages(gateway: &Gateway) {
    let publications = gateway.0.publisher.subscribe(|news| news.changes.is_empty() || adds_filter(&news.changes));
    loop {
        match publications.recv_timeout(POLL) {
            Ok(_) => {
                // A full queue has errands enough to find the new filter.
                gateway.workers().iter().for_each(|worker| drop(worker.errands.try_send(Errand::Evaluate(None))));
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        gateway.publish_reads();
    }
}
