//! What callers are told about a directory.

use jiff::Timestamp;
use rolebridge_core::View;
use serde::Serialize;

use super::AccessChanges;
use super::source::{Source, age};
use super::standing::Held;

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DirectoryStatus {
    pub id: String,
    /// Its file or its URLs.
    pub location: String,
    pub default: bool,
    /// When the read in force began. There is none before the first good read.
    pub read_at: Option<Timestamp>,
    pub age_seconds: Option<u64>,
    /// The read in force is older than `max_age`, and grants nothing.
    pub expired: bool,
    pub users: usize,
    pub groups: usize,
    /// Why the latest read failed, if it did.
    pub error: Option<String>,
    pub held: Option<HeldRead>,
    pub failed_filters: Vec<FailedFilter>,
}

/// A read that the removal guard keeps from taking effect.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct HeldRead {
    /// Differs as soon as anything in the read does.
    pub id: String,
    pub read_at: Timestamp,
    pub users: usize,
    pub groups: usize,
    /// How many people it takes a role from, of the `holders` of any.
    pub losers: usize,
    pub holders: usize,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FailedFilter {
    /// In its canonical form.
    pub filter: String,
    pub error: String,
    /// When the result that stays in force was read. Without one, the filter grants nobody yet.
    pub result_from: Option<Timestamp>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum SyncOutcome {
    Applied,
    Held,
    Failed,
}

/// What became of one read of one directory.
#[derive(Serialize)]
#[non_exhaustive]
pub struct SyncReport {
    pub directory: DirectoryStatus,
    pub outcome: SyncOutcome,
    /// What the read changed or, if it is held, would change.
    pub changes: AccessChanges,
}

impl DirectoryStatus {
    /// Names only the filters that `view` reaches.
    pub(super) fn of(source: &Source, view: &View) -> Self {
        let standing = source.standing();
        let kept = standing.in_force.as_ref();
        let is_granted = |key: &str| {
            view.filter_grants().filter_map(|grant| grant.subject.as_filter()).any(|f| f.canonical() == key)
        };
        let failed = kept.into_iter().flat_map(|kept| &kept.failed_filters).filter(|(filter, _)| is_granted(filter));
        Self {
            id: source.id.to_string(),
            location: source.config.location(),
            default: view.directories().default_provider() == &*source.id,
            read_at: kept.map(|kept| kept.read_at),
            age_seconds: kept.map(|kept| age(kept.read_at).as_secs()),
            expired: kept.is_some_and(|kept| source.is_too_old(kept.read_at)),
            users: kept.map_or(0, |kept| kept.snapshot.users().len()),
            groups: kept.map_or(0, |kept| kept.snapshot.groups().len()),
            error: source.unsaved.load().as_deref().or(standing.error.as_ref()).cloned(),
            held: standing.held.as_ref().map(HeldRead::of),
            failed_filters: failed
                .map(|(filter, failure)| FailedFilter {
                    filter: filter.clone(),
                    error: failure.error.clone(),
                    result_from: failure.result_from,
                })
                .collect(),
        }
    }
}

impl HeldRead {
    pub(super) fn of(held: &Held) -> Self {
        Self {
            id: held.read.id.clone(),
            read_at: held.read.read_at,
            users: held.read.snapshot.users().len(),
            groups: held.read.snapshot.groups().len(),
            losers: held.losers,
            holders: held.holders,
        }
    }
}
