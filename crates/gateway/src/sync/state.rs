//! What is stored for one directory. The JSON of these types is a stored format.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use rolebridge_core::Snapshot;
use rolebridge_directory::{DirectoryConfig, Omission};
use serde::{Deserialize, Serialize};

use super::guard::{self, GuardMemory};
use super::origin::Origin;
use super::replaced_groups::FormerGroups;
use crate::hex;

const ID_LENGTH: usize = 16;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct DirectoryState {
    /// The snapshot that decides access. There is none before the first good sync.
    pub(super) in_force: Option<StoredSnapshot>,
    pub(super) held: Option<HeldSnapshot>,
    /// Why the latest sync failed, until one succeeds.
    pub(super) error: Option<String>,
    #[serde(default)]
    pub(super) guard: GuardMemory,
    #[serde(default)]
    pub(super) former_groups: FormerGroups,
    /// When the first snapshot came into force. The first release did not store that.
    #[serde(default)]
    pub(super) first_synced_at: Option<Timestamp>,
    /// When the journal began anew, after a time that it does not cover. It tells nothing about earlier times.
    #[serde(default)]
    pub(super) journal_resumed_at: Option<Timestamp>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct StoredSnapshot {
    /// A digest of the content.
    pub(super) id: String,
    /// When its sync began.
    pub(super) read_at: Timestamp,
    pub(super) failed_filters: FailedFilters,
    #[serde(default)]
    pub(super) origin: Origin,
    /// What was read and not used.
    #[serde(default)]
    pub(super) omissions: Arc<[Omission]>,
    /// Stored in a slot of its own, as it is large and changes less often.
    #[serde(skip)]
    pub(super) content: Arc<Snapshot>,
}

/// By the filter's canonical text.
pub(super) type FailedFilters = BTreeMap<String, FilterFailure>;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct FilterFailure {
    pub(super) error: String,
    /// When the filter's last good result was read, if that is still in use.
    pub(super) result_from: Option<Timestamp>,
}

/// A snapshot that waits for an admin to accept it.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct HeldSnapshot {
    #[serde(rename = "read")]
    pub(super) snapshot: StoredSnapshot,
    /// How many people it takes a role from.
    pub(super) losers: usize,
    /// How many people hold any role now.
    pub(super) holders: usize,
    /// Whether someone who may accept it has been shown its losses.
    pub(super) shown: bool,
    /// Why it is held. The first release did not store that.
    #[serde(default)]
    pub(super) reason: Option<String>,
    /// The id that it was first held under, if accounts have been closed in it since.
    #[serde(default)]
    pub(super) first_id: Option<String>,
}

impl HeldSnapshot {
    /// The id by which an admin accepts it.
    pub(super) fn id(&self) -> &str {
        self.first_id.as_deref().unwrap_or(&self.snapshot.id)
    }

    pub(super) fn reason(&self) -> String {
        match (&self.reason, self.losers) {
            (Some(reason), _) => reason.clone(),
            (None, 0) => "it has no users".into(),
            (None, losers) => guard::losses_in_words(losers, self.holders),
        }
    }
}

impl DirectoryState {
    /// Whether a release that keeps no journal wrote last. Such a release drops the fields that it does not know.
    pub(super) fn is_ahead_of_journal(&self) -> bool {
        self.in_force.is_some() && self.first_synced_at.is_none() && self.journal_resumed_at.is_none()
    }

    /// The state after a good sync that is applied.
    pub(super) fn with_in_force(&self, snapshot: StoredSnapshot) -> Self {
        Self { in_force: Some(snapshot), held: None, error: None, ..self.clone() }
    }

    /// The snapshot in force, and then the held one.
    pub(super) fn snapshots(&self) -> impl Iterator<Item = &StoredSnapshot> {
        let held = self.held.as_ref().map(|held| &held.snapshot);
        self.in_force.iter().chain(held)
    }

    pub(super) fn snapshots_mut(&mut self) -> impl Iterator<Item = &mut StoredSnapshot> {
        let held = self.held.as_mut().map(|held| &mut held.snapshot);
        self.in_force.iter_mut().chain(held)
    }

    /// What the latest good sync found, whether it was applied or held.
    pub(super) fn newest(&self) -> Option<&StoredSnapshot> {
        self.snapshots().last()
    }

    pub(super) fn last_synced_at(&self) -> Option<Timestamp> {
        self.newest().map(|snapshot| snapshot.read_at)
    }
}

impl StoredSnapshot {
    pub(super) fn new(content: Snapshot, read_at: Timestamp, failed_filters: FailedFilters) -> Self {
        let (origin, omissions) = Default::default();
        Self { id: digest(&content), read_at, failed_filters, origin, omissions, content: Arc::new(content) }
    }

    /// The same sync, with something added to what it read.
    pub(super) fn with_content(&self, content: Snapshot) -> Self {
        Self { id: digest(&content), content: Arc::new(content), ..self.clone() }
    }

    pub(super) fn with_accounts_closed_in(&self, newer: &Snapshot) -> Self {
        self.content.with_accounts_closed_in(newer).map_or_else(|| self.clone(), |content| self.with_content(content))
    }
}

fn digest(content: &Snapshot) -> String {
    let mut id = hex::sha256(&content.to_bytes());
    id.truncate(ID_LENGTH);
    id
}

pub(super) fn is_past_max_age(config: &DirectoryConfig, read_at: Timestamp, now: Timestamp) -> bool {
    config.max_age().is_some_and(|max_age| age_at(read_at, now) > max_age)
}

/// How long ago `time` was. Zero if it is ahead of this server's clock.
pub(super) fn age(time: Timestamp) -> Duration {
    age_at(time, Timestamp::now())
}

pub(super) fn age_at(time: Timestamp, now: Timestamp) -> Duration {
    now.duration_since(time).try_into().unwrap_or_default()
}
