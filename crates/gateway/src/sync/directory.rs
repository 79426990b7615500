//! The configured directories, and publishing their snapshots for readers.

use std::sync::{Arc, Mutex, PoisonError};

use arc_swap::{ArcSwap, ArcSwapOption};
use jiff::Timestamp;
use rolebridge_core::{Directories, Directory, View};
use rolebridge_directory::DirectoryConfig;
use rolebridge_store::{Store, StoreError};

use super::comparison::with_snapshot;
use super::decision::Basis;
use super::origin::Origin;
use super::state::{self, DirectoryState};
use super::state_store::StateStore;
use crate::revision_log::RevisionLog;

/// One `[[directory]]`, with its stored state.
pub(super) struct SyncedDirectory {
    pub(super) id: Arc<str>,
    pub(super) config: DirectoryConfig,
    pub(super) state: StateStore,
    /// Why this server could not store its latest sync. That cannot be noted in the store itself.
    pub(super) store_error: ArcSwapOption<String>,
    pub(super) last_read: ArcSwapOption<LastRead>,
}

/// The latest good sync of this very server. Another server on the same store may use another URL.
pub(super) struct LastRead {
    pub(super) origin: Origin,
    /// Its snapshot was dropped, as an earlier one is held. So the directory must be read again once that is decided.
    pub(super) was_set_aside: bool,
}

impl SyncedDirectory {
    pub(super) fn open(config: DirectoryConfig, store: Arc<dyn Store>) -> Result<Self, StoreError> {
        let state = StateStore::open(store, config.id())?.with_max_age(config.max_age());
        // A store that takes no writes can still serve.
        if let Err(error) = state.resume_journal() {
            log::warn!("cannot start the record of the directory {:?} until its next sync: {error}", config.id());
        }
        let (store_error, last_read) = Default::default();
        Ok(Self { id: config.id().into(), config, state, store_error, last_read })
    }

    pub(super) fn basis<'a>(&'a self, view: &'a View) -> Basis<'a> {
        Basis { directory: &self.id, config: &self.config, view, now: Timestamp::now() }
    }

    /// The directory as readers get it.
    pub(super) fn in_force(&self, state: &DirectoryState, now: Timestamp) -> Directory {
        let in_force = state.in_force.as_ref();
        Directory {
            id: self.id.clone(),
            snapshot: in_force.map(|snapshot| Arc::new(snapshot.content.as_of(now))),
            expired: in_force.is_some_and(|snapshot| state::is_past_max_age(&self.config, snapshot.read_at, now)),
        }
    }

    /// Whether it has no snapshot in force, or one that is too old.
    pub(super) fn grants_nothing(&self) -> bool {
        self.state.current().in_force.is_none_or(|snapshot| self.is_past_max_age(snapshot.read_at))
    }

    pub(super) fn is_past_max_age(&self, read_at: Timestamp) -> bool {
        state::is_past_max_age(&self.config, read_at, Timestamp::now())
    }

    /// Why the latest sync failed, if it did.
    pub(super) fn error(&self) -> Option<String> {
        let store_error = self.store_error.load().as_deref().cloned();
        store_error.or_else(|| self.state.current().error)
    }
}

/// What the sync's jobs share: all directories, and the log whose views carry their snapshots.
pub(super) struct SyncContext {
    pub(super) log: Arc<RevisionLog>,
    pub(super) directories: Vec<Arc<SyncedDirectory>>,
    /// One for each held snapshot. Logins read this, so it is prepared here.
    pub(super) if_accepted: ArcSwap<Vec<IfAccepted>>,
    /// What was last published, for each directory.
    published: Mutex<Vec<Published>>,
}

/// The directories as they would be if one held snapshot were accepted.
pub(super) struct IfAccepted {
    pub(super) directory: Arc<str>,
    pub(super) directories: Arc<Directories>,
}

/// All that the published form of one directory depends on.
#[derive(PartialEq)]
struct Published {
    in_force: Option<SnapshotVersion>,
    held: Option<SnapshotVersion>,
    is_expired: bool,
}

/// A snapshot's id, and how many of its accounts have expired by now.
type SnapshotVersion = (String, usize);

impl Published {
    fn of(config: &DirectoryConfig, state: &DirectoryState, now: Timestamp) -> Self {
        let version = |snapshot: &state::StoredSnapshot| (snapshot.id.clone(), snapshot.content.expired_by(now));
        let in_force = state.in_force.as_ref();
        Self {
            in_force: in_force.map(version),
            held: state.held.as_ref().map(|held| version(&held.snapshot)),
            is_expired: in_force.is_some_and(|snapshot| state::is_past_max_age(config, snapshot.read_at, now)),
        }
    }

    fn grants_like(&self, other: &Self) -> bool {
        (&self.in_force, self.is_expired) == (&other.in_force, other.is_expired)
    }
}

impl SyncContext {
    pub(super) fn new(log: Arc<RevisionLog>, directories: Vec<Arc<SyncedDirectory>>) -> Self {
        Self { log, directories, if_accepted: ArcSwap::default(), published: Mutex::default() }
    }

    /// Publishes the snapshots in force, if one has changed or expired, or an account in it has, since the last time.
    pub(super) fn publish(&self) {
        let mut published = self.published.lock().unwrap_or_else(PoisonError::into_inner);
        let now = Timestamp::now();
        let states: Vec<_> =
            self.directories.iter().map(|directory| (&**directory, directory.state.current())).collect();
        let latest: Vec<_> =
            states.iter().map(|(directory, state)| Published::of(&directory.config, state, now)).collect();
        if *published == latest {
            return;
        }
        if published.is_empty() || !published.iter().zip(&latest).all(|(old, new)| old.grants_like(new)) {
            let in_force = states.iter().map(|(directory, state)| directory.in_force(state, now));
            self.publish_in_force(in_force.collect());
        }

        let view = self.log.view();
        let if_accepted = states.iter().filter_map(|(directory, state)| {
            let content = directory.basis(&view).content_if_accepted(state.held.as_ref()?, state);
            let directories = Arc::new(with_snapshot(view.directories(), &directory.id, content.as_of(now)));
            Some(IfAccepted { directory: directory.id.clone(), directories })
        });
        self.if_accepted.store(Arc::new(if_accepted.collect()));
        *published = latest;
    }

    fn publish_in_force(&self, in_force: Vec<Directory>) {
        let view = self.log.view();
        for directory in in_force.iter().filter(|directory| directory.expired) {
            let was_expired = view.directories().get(&directory.id).is_some_and(|before| before.expired);
            if !was_expired {
                log::error!("directory {:?} grants nothing: its last good read is older than max_age", directory.id);
            }
        }
        let default = self.directories.iter().find(|directory| directory.config.is_default());
        self.log.publish_directories(Directories::new(in_force, default.map(|directory| &*directory.id)));
    }
}
