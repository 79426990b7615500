//! The thread that evaluates new filter grants of one directory, without a full read and without waiting for one.

use std::collections::BTreeMap;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use rolebridge_core::{Change, Filter, Snapshot, View};
use tokio::sync::oneshot;

use super::source::Source;
use super::standing::{FilterFailure, Kept, Standing};
use crate::Gateway;

const RETRY: Duration = Duration::from_secs(5);

pub(super) enum Errand {
    /// Look for filters without a result, and say when that is done.
    Evaluate(Option<oneshot::Sender<()>>),
    /// Say whether the directory answers now.
    Probe(oneshot::Sender<Result<(), String>>),
}

pub(super) fn run(gateway: &Gateway, source: &Source, errands: &Receiver<Errand>) {
    let mut last_error = None;
    loop {
        let first = match errands.recv_timeout(if last_error.is_some() { RETRY } else { Duration::MAX }) {
            Ok(errand) => errand,
            Err(RecvTimeoutError::Timeout) => Errand::Evaluate(None),
            Err(RecvTimeoutError::Disconnected) => return,
        };
        let errands: Vec<_> = std::iter::once(first).chain(errands.try_iter()).collect();
        let error = evaluate_missing(gateway, source).err();
        if let Some(error) = error.as_ref().filter(|_| error != last_error) {
            log::warn!("cannot evaluate new filters in directory {:?}, and will try again: {error}", source.id);
        }
        last_error = error;
        let probe = std::cell::LazyCell::new(|| source.config.evaluate(&Snapshot::default(), &[]).map(drop));
        for errand in errands {
            match errand {
                Errand::Evaluate(reply) => drop(reply.map(|reply| reply.send(()))),
                Errand::Probe(reply) => drop(reply.send(probe.clone().map_err(|error| error.to_string()))),
            }
        }
    }
}

/// A filter that fails by itself is noted, and tried again by each full read.
fn evaluate_missing(gateway: &Gateway, source: &Source) -> Result<(), String> {
    let mut missing = wanted(&gateway.view(), &source.id);
    while let Some(kept) = source.standing().in_force {
        missing.retain(|filter| {
            kept.snapshot.filter_members(filter).is_none() && !kept.failed_filters.contains_key(filter.canonical())
        });
        if missing.is_empty() {
            break;
        }
        let read = source.config.evaluate(&kept.snapshot, &missing).map_err(|error| error.to_string())?;
        for (filter, error) in &read.failed_filters {
            log::error!("cannot evaluate {:?} in directory {:?}: {error}", filter.canonical(), source.id);
        }
        let failures = read.failed_filters.iter().map(|(filter, error)| {
            (filter.canonical().to_owned(), FilterFailure { error: error.to_string(), result_from: None })
        });
        let stored = source.update(|standing| {
            // Results are positions in one snapshot. If another has come into force, the loop starts again on that.
            let same = standing.in_force.as_ref().filter(|now| now.id == kept.id);
            let extended = same.map(|now| {
                let failed = now.failed_filters.clone().into_iter().chain(failures.clone()).collect();
                Kept::new(read.snapshot.clone(), now.read_at, failed)
            });
            (extended.map(|kept| Standing { in_force: Some(kept), ..standing.clone() }), ())
        });
        stored.map_err(|error| error.to_string())?;
    }
    gateway.publish_reads();
    Ok(())
}

/// The filters that grants name in one directory, each once.
pub(super) fn wanted(view: &View, directory: &str) -> Vec<Filter> {
    let here = view.filter_grants().filter(|grant| view.identify(&grant.subject).provider() == Some(directory));
    let by_key: BTreeMap<_, _> =
        here.filter_map(|grant| grant.subject.as_filter()).map(|filter| (filter.key(), filter)).collect();
    by_key.into_values().cloned().collect()
}

/// `to`, with those of `filters` that only `from` has a result for. A user is the same who has the same DN.
pub(super) fn carried_over(filters: &[Filter], from: &Snapshot, to: &Snapshot) -> Snapshot {
    let find_user = std::cell::LazyCell::new(|| to.user_finder());
    let results = filters.iter().filter(|filter| to.filter_members(filter).is_none()).filter_map(|filter| {
        Some((
            filter,
            from.filter_members(filter)?.iter().filter_map(|user| find_user(from.user(*user).dn())).collect(),
        ))
    });
    to.with_filters(results)
}

pub(crate) fn adds_filter(changes: &[Change]) -> bool {
    changes.iter().any(|change| {
        matches!(change, Change::Grant(edit) if edit.after().is_some_and(|grant| grant.subject.as_filter().is_some()))
    })
}
