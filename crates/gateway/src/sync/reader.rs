//! The thread that reads one directory in full, on its interval and on request.

use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use tokio::sync::oneshot;

use super::source::{Source, age};
use super::standing::Standing;
use super::verdict::{Judge, Verdict};
use super::{SyncOutcome, filters};
use crate::{Error, Gateway};

/// A request for a read, with the way back to whoever waits for it.
pub(super) type Request = Option<oneshot::Sender<Verdict>>;

const FIRST_RETRY: Duration = Duration::from_secs(1);
/// The longest pause while a directory grants nothing.
const URGENT_RETRY: Duration = Duration::from_secs(15);

pub(super) fn run(gateway: &Gateway, source: &Source, requests: &Receiver<Request>) {
    let interval = source.config.interval();
    // The start has read a file, and no server.
    let (mut last_try, mut pause) = (Instant::now(), if source.config.is_ldif() { interval } else { Duration::ZERO });
    let mut retry = FIRST_RETRY;
    loop {
        let last_read_at = source.standing().last_read_at();
        let first = match requests.recv_timeout(pause.saturating_sub(last_try.elapsed())) {
            Ok(request) => request,
            Err(RecvTimeoutError::Disconnected) => return,
            Err(RecvTimeoutError::Timeout) => match source.standing().last_read_at() {
                // Another server has read meanwhile.
                Some(theirs) if Some(theirs) != last_read_at && age(theirs) < interval => {
                    (last_try, pause) = (Instant::now(), interval.saturating_sub(age(theirs)));
                    continue;
                }
                _ => None,
            },
        };
        // A request that comes during this read waits for the next, as it may be about a later change.
        let waiting: Vec<_> = std::iter::once(first).chain(requests.try_iter()).flatten().collect();
        let verdict = read(gateway, source, !waiting.is_empty());
        let directory = source.directory();
        let longest =
            if directory.snapshot.is_none() || directory.expired { interval.min(URGENT_RETRY) } else { interval };
        (last_try, pause, retry) = match verdict.outcome {
            SyncOutcome::Failed => (Instant::now(), retry.min(longest), (retry * 2).min(longest)),
            SyncOutcome::Applied | SyncOutcome::Held => (Instant::now(), interval, FIRST_RETRY),
        };
        waiting.into_iter().for_each(|reply| drop(reply.send(verdict.clone())));
    }
}

/// Reads, stores and publishes. `is_watched` says that someone wants to know what changed.
pub(super) fn read(gateway: &Gateway, source: &Source, is_watched: bool) -> Verdict {
    let (at_start, read_at) = (source.standing(), Timestamp::now());
    let read = source.config.read(&filters::wanted(&gateway.view(), &source.id));
    // The guard must weigh what other servers have granted by now.
    let caught_up = gateway.0.committer.catch_up().wait();
    let view = gateway.view();
    let judge = Judge { view: &view, source, at_start: &at_start, read_at, is_watched };
    let stored = caught_up.and_then(|()| {
        let updated = source.update(|standing| match &read {
            Ok(read) => judge.weigh(read, standing),
            Err(error) => {
                let (verdict, error) = (Verdict::failed(error), Some(error.to_string()));
                let is_news = standing.error != error && !judge.is_overtaken(standing);
                (is_news.then(|| Standing { error, ..standing.clone() }), verdict)
            }
        });
        updated.map_err(Error::from)
    });
    source.unsaved.store(stored.as_ref().err().map(|error| error.to_string().into()));
    gateway.publish_reads();
    let verdict = stored.unwrap_or_else(|error| Verdict::failed(&error));
    log(source, &at_start, &verdict);
    verdict
}

/// Says what is new, so that a long outage or an unchanged directory does not fill the log.
fn log(source: &Source, before: &Standing, verdict: &Verdict) {
    let (id, now) = (&source.id, source.standing());
    let is_new = |read: &str| before.error.is_some() || before.reads().last().is_none_or(|known| known.id != read);
    let failed_before = |filter: &str| before.reads().any(|kept| kept.failed_filters.contains_key(filter));
    for (filter, failure) in now.reads().flat_map(|kept| &kept.failed_filters).filter(|(key, _)| !failed_before(key)) {
        log::error!("cannot evaluate {filter:?} in directory {id:?}: {}", failure.error);
    }
    match (&verdict.error, &now.held, &now.in_force) {
        (Some(error), ..) if before.error.as_ref() != Some(error) => {
            log::error!("cannot read directory {id:?}: {error}")
        }
        (None, Some(held), _) if is_new(&held.read.id) => log::warn!(
            "a read of directory {id:?} is held: {} of {} people would lose a role; see `rolebridge sync`",
            held.losers,
            held.holders
        ),
        (None, None, Some(kept)) if is_new(&kept.id) => {
            log::info!(
                "read directory {id:?}: {} users, {} groups",
                kept.snapshot.users().len(),
                kept.snapshot.groups().len()
            );
        }
        _ => {}
    }
}
