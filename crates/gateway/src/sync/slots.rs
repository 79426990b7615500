//! A directory in the store: `directory/ID/standing`, and `directory/ID/read/DIGEST` for each read that it names.
//!
//! Every write swaps the standing, so that of two servers that write at once, one starts again.

use std::sync::Arc;

use rolebridge_core::Snapshot;
use rolebridge_store::{SlotWrite, Store, StoreError};

use super::standing::Standing;

/// The first byte of the standing's slot.
const FORMAT: u8 = b'1';

#[derive(Default)]
pub(super) struct Versioned {
    pub(super) version: Option<u64>,
    pub(super) standing: Standing,
}

pub(super) struct Slots {
    store: Arc<dyn Store>,
    standing_key: String,
    read_prefix: String,
}

impl Slots {
    pub(super) fn new(store: Arc<dyn Store>, id: &str) -> Self {
        Self { store, standing_key: format!("directory/{id}/standing"), read_prefix: format!("directory/{id}/read/") }
    }

    /// What is stored, unless that is `known`. A conflict if it changed meanwhile.
    pub(super) fn load(&self, known: &Versioned) -> Result<Option<Versioned>, StoreError> {
        let damaged = |cause: &dyn std::fmt::Display| StoreError::Corrupt(format!("{}: {cause}", self.standing_key));
        let Some(slot) = self.store.slot(&self.standing_key)?.filter(|slot| Some(slot.version) != known.version) else {
            return Ok(None);
        };
        let json = slot.bytes.strip_prefix(&[FORMAT]).ok_or_else(|| damaged(&"a newer rolebridge wrote it"))?;
        let mut standing: Standing = serde_json::from_slice(json).map_err(|error| damaged(&error))?;
        for kept in standing.reads_mut() {
            kept.snapshot = match known.standing.reads().find(|known| known.id == kept.id) {
                Some(known) => known.snapshot.clone(),
                None => {
                    let read = self.store.slot(&self.read_key(&kept.id))?.ok_or(StoreError::Conflict)?;
                    Arc::new(Snapshot::from_bytes(&read.bytes).map_err(|error| damaged(&error))?)
                }
            };
        }
        Ok(Some(Versioned { version: Some(slot.version), standing }))
    }

    /// Replaces `known`. Only a read that is new to the store is written, and those no longer named are deleted.
    pub(super) fn save(&self, known: &Versioned, mut standing: Standing) -> Result<Versioned, StoreError> {
        let mut bytes = vec![FORMAT];
        serde_json::to_writer(&mut bytes, &standing).map_err(|error| StoreError::Unavailable(error.to_string()))?;
        let mut writes =
            vec![SlotWrite { key: self.standing_key.clone(), expected: known.version, bytes: Some(bytes) }];
        for (key, version) in self.store.slot_versions(&self.read_prefix)? {
            if standing.reads().all(|kept| self.read_key(&kept.id) != key) {
                writes.push(SlotWrite { key, expected: Some(version), bytes: None });
            }
        }
        for kept in standing.reads_mut() {
            match known.standing.reads().find(|known| known.id == kept.id) {
                Some(known) => kept.snapshot = known.snapshot.clone(),
                None => {
                    let bytes = Some(kept.snapshot.to_bytes());
                    writes.push(SlotWrite { key: self.read_key(&kept.id), expected: None, bytes });
                }
            }
        }
        Ok(Versioned { version: Some(self.store.swap_slots(&writes)?), standing })
    }

    fn read_key(&self, id: &str) -> String {
        format!("{}{id}", self.read_prefix)
    }
}
