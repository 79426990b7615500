//! Keeping a directory's state in the store's slots, which several servers share.
//!
//! The state is in `directory/ID/standing`, and each snapshot that it names is in `directory/ID/read/DIGEST`. Every
//! write swaps the state's slot, so if two servers write at once, one of them starts again. The same swap
//! adds to the directory's journal, so that has each change of the snapshot in force exactly once.

use std::fmt::Display;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use arc_swap::ArcSwap;
use jiff::Timestamp;
use rolebridge_core::Snapshot;
use rolebridge_store::{Slot, SlotWrite, Store, StoreError};

use super::journal::{Journal, JournalEntry};
use super::state::{DirectoryState, age_at};

/// The first byte of the state's slot.
const FORMAT: u8 = b'1';
/// How often to start again when another server writes first.
const ATTEMPTS: usize = 20;

/// What a step of [`StateStore::update`] decided.
pub(super) struct Update<T> {
    pub(super) new_state: Option<DirectoryState>,
    pub(super) result: T,
}

impl<T> Update<T> {
    pub(super) fn keep(result: T) -> Self {
        Self { new_state: None, result }
    }

    pub(super) fn store(new_state: DirectoryState, result: T) -> Self {
        Self { new_state: Some(new_state), result }
    }
}

pub(super) struct StateStore {
    store: Arc<dyn Store>,
    state_key: String,
    snapshot_prefix: String,
    /// What this server last loaded or saved. Reading it never waits.
    cached: ArcSwap<Cached>,
    updating: Mutex<()>,
    journal: Journal,
    max_age: Option<Duration>,
    /// Until this server has stored a sync, the snapshot may have expired under another `max_age` than its own.
    has_stored_a_sync: AtomicBool,
    /// It is read as late as possible, since a change counts from when it is stored.
    clock: Box<dyn Fn() -> Timestamp + Send + Sync>,
}

#[derive(Default)]
struct Cached {
    slot_version: Option<u64>,
    state: DirectoryState,
}

impl Cached {
    fn content_of(&self, id: &str) -> Option<Arc<Snapshot>> {
        let found = self.state.snapshots().find(|snapshot| snapshot.id == id)?;
        Some(found.content.clone())
    }
}

impl StateStore {
    pub(super) fn open(store: Arc<dyn Store>, directory: &str) -> Result<Self, StoreError> {
        let states = Self {
            journal: Journal::of(store.clone(), directory),
            store,
            state_key: state_key(directory),
            snapshot_prefix: format!("directory/{directory}/read/"),
            cached: ArcSwap::default(),
            updating: Mutex::default(),
            max_age: None,
            has_stored_a_sync: AtomicBool::new(false),
            clock: Box::new(Timestamp::now),
        };
        states.refresh()?;
        Ok(states)
    }

    /// Has the journal note each time for which the snapshot in force was older than this.
    pub(super) fn with_max_age(self, max_age: Option<Duration>) -> Self {
        Self { max_age, ..self }
    }

    #[cfg(test)]
    pub(super) fn with_clock(self, clock: impl Fn() -> Timestamp + Send + Sync + 'static) -> Self {
        Self { clock: Box::new(clock), ..self }
    }

    /// A directory's stored state, with every snapshot left empty.
    pub(super) fn peek(store: &dyn Store, directory: &str) -> Result<DirectoryState, StoreError> {
        let key = state_key(directory);
        store.slot(&key)?.map_or_else(|| Ok(DirectoryState::default()), |slot| decode_state(&key, &slot))
    }

    /// Whether nobody has written since [`current`](Self::current) was loaded.
    pub(super) fn is_up_to_date(&self) -> Result<bool, StoreError> {
        Ok(self.store.slot(&self.state_key)?.map(|slot| slot.version) == self.cached.load().slot_version)
    }

    /// The state as this server last saw it. Does not touch the store.
    pub(super) fn current(&self) -> DirectoryState {
        self.cached.load().state.clone()
    }

    /// Takes over what other servers have stored.
    pub(super) fn refresh(&self) -> Result<(), StoreError> {
        self.update(|_| Update::keep(()))
    }

    /// Starts the journal anew, if a release that keeps none wrote last. Any other write does that too.
    pub(super) fn resume_journal(&self) -> Result<(), StoreError> {
        if !self.cached.load().state.is_ahead_of_journal() {
            return Ok(());
        }
        self.update(|state| Update::store(state.clone(), ()))
    }

    /// The only way to change the state. `decide` gets the latest one, and runs again if another server writes first.
    pub(super) fn update<T>(&self, mut decide: impl FnMut(&DirectoryState) -> Update<T>) -> Result<T, StoreError> {
        let _updating = self.updating.lock().unwrap_or_else(PoisonError::into_inner);
        for _ in 0..ATTEMPTS {
            match self.try_update(&mut decide) {
                Err(StoreError::Conflict) => {}
                result => return result,
            }
        }
        Err(StoreError::Conflict)
    }

    fn try_update<T>(&self, decide: impl FnOnce(&DirectoryState) -> Update<T>) -> Result<T, StoreError> {
        let latest = self.load()?;
        let update = decide(&latest.state);
        if let Some(new_state) = update.new_state {
            self.save(&latest, new_state)?;
        }
        Ok(update.result)
    }

    /// Brings the cache up to date. A conflict if the slots change while they are being read.
    fn load(&self) -> Result<Arc<Cached>, StoreError> {
        let cached = self.cached.load_full();
        let slot = self.store.slot(&self.state_key)?;
        if slot.as_ref().map(|slot| slot.version) == cached.slot_version {
            return Ok(cached);
        }
        let stored = slot.map(|slot| self.decode(&slot, &cached)).transpose()?.unwrap_or_default();
        if stored.slot_version < cached.slot_version {
            // A fail-over has lost a write. Taking the older snapshot would bring back people who have left.
            self.save(&stored, cached.state.clone())?;
            log::warn!("the store had lost the latest {}, so this server has stored it again", self.state_key);
        } else {
            self.cached.store(Arc::new(stored));
        }
        Ok(self.cached.load_full())
    }

    /// Loads only the snapshots that `cached` lacks.
    fn decode(&self, slot: &Slot, cached: &Cached) -> Result<Cached, StoreError> {
        let mut state = decode_state(&self.state_key, slot)?;
        for snapshot in state.snapshots_mut() {
            snapshot.content = match cached.content_of(&snapshot.id) {
                Some(content) => content,
                None => self.load_snapshot(&snapshot.id)?,
            };
        }
        Ok(Cached { slot_version: Some(slot.version), state })
    }

    fn load_snapshot(&self, id: &str) -> Result<Arc<Snapshot>, StoreError> {
        let slot = self.store.slot(&self.snapshot_key(id))?.ok_or(StoreError::Conflict)?;
        let snapshot = Snapshot::from_bytes(&slot.bytes).map_err(|error| damaged(&self.state_key, error))?;
        Ok(Arc::new(snapshot))
    }

    /// Replaces `old`. Writes only the snapshots that are new, and deletes those that are no longer named.
    fn save(&self, old: &Cached, mut state: DirectoryState) -> Result<(), StoreError> {
        let now = || Timestamp::from_millisecond((self.clock)().as_millisecond()).ok();
        if old.state.in_force.is_none() && state.in_force.is_some() {
            state.first_synced_at = now();
        }
        if old.state.is_ahead_of_journal() {
            state.journal_resumed_at = now();
        }

        let mut writes = Vec::new();
        for (key, version) in self.store.slot_versions(&self.snapshot_prefix)? {
            let is_named = state.snapshots().any(|snapshot| self.snapshot_key(&snapshot.id) == key);
            if !is_named {
                writes.push(SlotWrite { key, expected: Some(version), bytes: None });
            }
        }
        for snapshot in state.snapshots_mut() {
            match old.content_of(&snapshot.id) {
                // Keep the copy that is already published, so that an unchanged directory publishes nothing.
                Some(content) => snapshot.content = content,
                None => {
                    // The snapshot in force and the held one can have the same content.
                    let key = self.snapshot_key(&snapshot.id);
                    if writes.iter().all(|write| write.key != key) {
                        writes.push(SlotWrite { key, expected: None, bytes: Some(snapshot.content.to_bytes()) });
                    }
                }
            }
        }

        let entry = self.journal_entry(&old.state, &state);
        let is_a_sync = entry.is_some() || old.state.in_force.is_none();
        if let Some(entry) = entry {
            let addition = self.journal.write_to_add(entry)?;
            if addition.replaces_damage {
                log::warn!("{} is damaged, so the record of past access starts anew", addition.write.key);
                state.journal_resumed_at = now();
            }
            writes.push(addition.write);
        }

        let mut bytes = vec![FORMAT];
        serde_json::to_writer(&mut bytes, &state).map_err(|error| StoreError::Unavailable(error.to_string()))?;
        writes.insert(0, SlotWrite { key: self.state_key.clone(), expected: old.slot_version, bytes: Some(bytes) });

        let version = self.store.swap_slots(&writes)?;
        self.has_stored_a_sync.fetch_or(is_a_sync, Ordering::Relaxed);
        self.cached.store(Arc::new(Cached { slot_version: Some(version), state }));
        Ok(())
    }

    /// The way back from `new` to `old`. A sync that finds nothing new needs none, unless the snapshot may have expired.
    fn journal_entry(&self, old: &DirectoryState, new: &DirectoryState) -> Option<JournalEntry> {
        let (old, new) = old.in_force.as_ref().zip(new.in_force.as_ref())?;
        let difference = if old.id == new.id { Vec::new() } else { new.content.difference_back_to(&old.content) };
        let time = (self.clock)();
        let may_have_expired = !self.has_stored_a_sync.load(Ordering::Relaxed)
            || self.max_age.is_some_and(|max_age| age_at(old.read_at.min(new.read_at), time) > max_age);
        let is_needed = !difference.is_empty() || (old.read_at != new.read_at && may_have_expired);
        is_needed.then(|| JournalEntry { time, read_at: old.read_at, difference: difference.into() })
    }

    fn snapshot_key(&self, id: &str) -> String {
        format!("{}{id}", self.snapshot_prefix)
    }
}

fn state_key(directory: &str) -> String {
    format!("directory/{directory}/standing")
}

fn decode_state(key: &str, slot: &Slot) -> Result<DirectoryState, StoreError> {
    let json = slot.bytes.strip_prefix(&[FORMAT]).ok_or_else(|| damaged(key, "a newer rolebridge wrote it"))?;
    serde_json::from_slice(json).map_err(|error| damaged(key, error))
}

fn damaged(key: &str, cause: impl Display) -> StoreError {
    StoreError::Corrupt(format!("{key}: {cause}"))
}
