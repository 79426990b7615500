//! What the store has about a directory's past, whether or not the directory is still configured.

use std::collections::BTreeSet;
use std::sync::Arc;

use jiff::Timestamp;
use rolebridge_core::Snapshot;
use rolebridge_store::{SlotWrite, Store, StoreError};

use super::journal::{Journal, JournalEntry, JournalReader};
use super::state::DirectoryState;
use super::state_store::{StateStore, Update};

/// A directory's snapshot in force, and the way back from it.
pub(crate) struct RecordedDirectory {
    pub(crate) snapshot: Arc<Snapshot>,
    pub(crate) read_at: Timestamp,
    /// When it first had a snapshot. `None` if that was before any record was kept.
    pub(crate) first_synced_at: Option<Timestamp>,
    pub(crate) journal: JournalReader,
}

impl RecordedDirectory {
    /// `None` if it has never had a snapshot. A conflict if a sync came between the reads.
    pub(crate) fn load(store: &Arc<dyn Store>, id: &str) -> Result<Option<Self>, StoreError> {
        let states = StateStore::open(store.clone(), id)?;
        let DirectoryState { in_force: Some(in_force), first_synced_at, .. } = states.current() else {
            return Ok(None);
        };
        let journal = Journal::of(store.clone(), id).reader()?;
        if !states.is_up_to_date()? {
            return Err(StoreError::Conflict);
        }
        Ok(Some(Self { snapshot: in_force.content, read_at: in_force.read_at, first_synced_at, journal }))
    }
}

/// When a directory first had a snapshot, if it has one. [`Timestamp::MIN`] if that was before any record was kept.
pub(crate) fn first_synced_at(store: &dyn Store, id: &str) -> Result<Option<Timestamp>, StoreError> {
    let state = StateStore::peek(store, id)?;
    Ok(state.in_force.map(|_| state.first_synced_at.unwrap_or(Timestamp::MIN)))
}

/// The time before which a directory's journal does not tell what was in force, if it has a gap.
/// [`Timestamp::MAX`] while the gap lasts.
pub(crate) fn end_of_gap(store: &dyn Store, id: &str) -> Result<Option<Timestamp>, StoreError> {
    let state = StateStore::peek(store, id)?;
    Ok(if state.is_ahead_of_journal() { Some(Timestamp::MAX) } else { state.journal_resumed_at })
}

/// The writes that forget all that ended by `time`. That is the whole of a directory which was last synced by then,
/// unless it `is_needed`.
pub(crate) fn writes_to_forget(
    store: &Arc<dyn Store>,
    time: Timestamp,
    is_needed: impl Fn(&str) -> bool,
) -> Result<Vec<SlotWrite>, StoreError> {
    let slots = store.slot_versions("directory/")?;
    let mut writes = Vec::new();
    for id in slots.iter().filter_map(|(key, _)| directory_of(key)).collect::<BTreeSet<_>>() {
        // Another server on the store may still have it in its configuration.
        if !is_needed(id) && StateStore::peek(&**store, id)?.last_synced_at().is_none_or(|synced_at| synced_at <= time)
        {
            let own = slots.iter().filter(|(key, _)| directory_of(key) == Some(id));
            writes.extend(own.map(|(key, version)| SlotWrite {
                key: key.clone(),
                expected: Some(*version),
                bytes: None,
            }));
        } else {
            writes.extend(Journal::of(store.clone(), id).writes_to_forget(time)?);
        }
    }
    Ok(writes)
}

fn directory_of(key: &str) -> Option<&str> {
    key.split('/').nth(1)
}

/// Records that a directory had its first snapshot at `time`.
pub(crate) fn backdate_first_sync(store: &Arc<dyn Store>, id: &str, time: Timestamp) -> Result<(), StoreError> {
    let states = StateStore::open(store.clone(), id)?;
    states.update(|state| Update::store(DirectoryState { first_synced_at: Some(time), ..state.clone() }, ()))
}

/// Adds the entry that a sync from `before` to `after` would, and leaves the snapshot in force as it is.
pub(crate) fn backdate_sync(
    store: &Arc<dyn Store>,
    id: &str,
    time: Timestamp,
    (before, after): (&Snapshot, &Snapshot),
) -> Result<(), StoreError> {
    let entry = JournalEntry { time, read_at: time, difference: after.difference_back_to(before).into() };
    store.swap_slots(&[Journal::of(store.clone(), id).write_to_add(entry)?.write])?;
    Ok(())
}
