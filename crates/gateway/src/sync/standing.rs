//! How one directory stands. The JSON is a stored format.

use std::collections::BTreeMap;
use std::sync::Arc;

use jiff::Timestamp;
use ring::digest::{SHA256, digest};
use rolebridge_core::Snapshot;
use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Standing {
    pub(super) in_force: Option<Kept>,
    pub(super) held: Option<Held>,
    /// Why the latest read failed, until one succeeds.
    pub(super) error: Option<String>,
}

/// A whole read.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Kept {
    /// A digest of the snapshot, which names its slot.
    pub(super) id: String,
    /// When the read began.
    pub(super) read_at: Timestamp,
    /// By canonical text.
    pub(super) failed_filters: BTreeMap<String, FilterFailure>,
    #[serde(skip)]
    pub(super) snapshot: Arc<Snapshot>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct FilterFailure {
    pub(super) error: String,
    /// When the result that is still in use was read, if there is one.
    pub(super) result_from: Option<Timestamp>,
}

/// A read that waits for approval.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Held {
    pub(super) read: Kept,
    pub(super) losers: usize,
    pub(super) holders: usize,
    /// Whether someone who may accept it has been sent its losses.
    pub(super) shown: bool,
}

impl Standing {
    pub(super) fn reads(&self) -> impl Iterator<Item = &Kept> {
        self.in_force.iter().chain(self.held.as_ref().map(|held| &held.read))
    }

    pub(super) fn reads_mut(&mut self) -> impl Iterator<Item = &mut Kept> {
        self.in_force.iter_mut().chain(self.held.as_mut().map(|held| &mut held.read))
    }

    pub(super) fn snapshot(&self) -> Option<&Arc<Snapshot>> {
        self.in_force.as_ref().map(|kept| &kept.snapshot)
    }

    /// When the latest read that succeeded began, whether or not it was applied.
    pub(super) fn last_read_at(&self) -> Option<Timestamp> {
        self.reads().last().map(|kept| kept.read_at)
    }
}

impl Kept {
    pub(super) fn new(snapshot: Snapshot, read_at: Timestamp, failed_filters: BTreeMap<String, FilterFailure>) -> Self {
        let id =
            digest(&SHA256, &snapshot.to_bytes()).as_ref().iter().take(8).map(|byte| format!("{byte:02x}")).collect();
        Self { id, read_at, failed_filters, snapshot: Arc::new(snapshot) }
    }
}
