//! The engine's memory of one target, as slots. So all servers share it, and backups hold it.

use std::collections::BTreeMap;

use rolebridge_members::{Page, Storage};
use rolebridge_store::{SlotWrite, Store, StoreError};

use crate::error::Error;
use crate::hex;
use crate::migrate::{PushTurn, Target};

/// What the keys of these slots start with.
pub(crate) const SLOTS: &str = "members/";

/// Which slots are one target's, and their versions as this server last read or wrote them.
pub(super) struct Slots {
    prefix: String,
    versions: BTreeMap<String, u64>,
}

impl Slots {
    /// Another address is another product, whose ids mean other people. So it has other slots.
    pub(super) fn of(target: &Target) -> Result<Self, Error> {
        let identity = (target.name(), &target.kind, target.url.as_str().trim_end_matches('/'));
        let digest = hex::sha256_of_json(&identity).map_err(|error| Error::Unavailable(error.to_string()))?;
        Ok(Self { prefix: format!("{SLOTS}{digest}/"), versions: BTreeMap::new() })
    }

    /// Without a turn they can only be read.
    pub(super) fn open<'a>(&'a mut self, store: &'a dyn Store, turn: Option<&'a PushTurn<'a>>) -> SlotStorage<'a> {
        SlotStorage { slots: self, store, turn }
    }

    /// Whether nobody else has written any of them.
    pub(super) fn are_unchanged(&self, store: &dyn Store) -> Result<bool, Error> {
        Ok(self.stored_versions(store)? == self.versions)
    }

    fn stored_versions(&self, store: &dyn Store) -> Result<BTreeMap<String, u64>, StoreError> {
        Ok(store.slot_versions(&self.prefix)?.into_iter().collect())
    }
}

pub(super) struct SlotStorage<'a> {
    slots: &'a mut Slots,
    store: &'a dyn Store,
    turn: Option<&'a PushTurn<'a>>,
}

impl Storage for SlotStorage<'_> {
    fn load(&mut self) -> Result<Vec<Page>, String> {
        let keys = self.slots.stored_versions(self.store).map_err(in_words)?.into_keys();
        self.slots.versions.clear();
        let mut pages = Vec::new();
        for key in keys {
            let Some(slot) = self.store.slot(&key).map_err(in_words)? else { continue };
            pages.push(Page::new(key.strip_prefix(&self.slots.prefix).unwrap_or_default(), slot.bytes));
            self.slots.versions.insert(key, slot.version);
        }
        Ok(pages)
    }

    fn save(&mut self, pages: Vec<Page>) -> Result<(), String> {
        let Slots { prefix, versions } = &mut *self.slots;
        let mut writes = Vec::new();
        for Page { name, bytes, .. } in pages {
            let key = format!("{prefix}{name}");
            let expected = versions.get(&key).copied();
            if expected.is_some() || !bytes.is_empty() {
                writes.push(SlotWrite { key, expected, bytes: (!bytes.is_empty()).then_some(bytes) });
            }
        }
        let keys: Vec<_> = writes.iter().map(|write| (write.key.clone(), write.bytes.is_some())).collect();
        let version = self.turn.ok_or("a dry run writes nothing")?.commit(writes).map_err(in_words)?;
        for (key, exists) in keys {
            if exists {
                versions.insert(key, version);
            } else {
                versions.remove(&key);
            }
        }
        Ok(())
    }
}

/// The store's own words may name its address, so they go only to the log.
fn in_words(error: StoreError) -> String {
    match error {
        StoreError::Conflict => "another server has taken over".into(),
        other => Error::from(other).to_string(),
    }
}
