//! The slots in which something is kept about one target.

use rolebridge_store::{SlotWrite, Store, StoreError};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::migrate::settings::Target;

pub(crate) const PREFIX: &str = "auto/";

/// The name is escaped, so that the slots of one target never pass for another's.
pub(in crate::migrate) fn slot_key(target: &Target, what: &str) -> String {
    format!("{PREFIX}{}/{what}", crate::migrate::Http::escape(target.name()))
}

/// The content of a slot. Its JSON is a stored format.
#[derive(Serialize, Deserialize)]
struct Stored<T> {
    /// The kind and the address. If the name is given to another product, what was kept is not about that one.
    product: String,
    value: T,
}

/// One slot of a target, as it was last read or written.
pub(in crate::migrate) struct TargetSlot<T> {
    key: String,
    product: String,
    pub(super) version: Option<u64>,
    /// The default, if nothing is stored.
    pub(in crate::migrate) value: T,
}

impl<T: Default + Serialize + DeserializeOwned> TargetSlot<T> {
    pub(super) fn unread(target: &Target, what: &str) -> Self {
        let product = format!("{} {}", target.kind, target.url.as_str().trim_end_matches('/'));
        Self { key: slot_key(target, what), product, version: None, value: T::default() }
    }

    pub(in crate::migrate) fn load(store: &dyn Store, target: &Target, what: &str) -> Result<Self, StoreError> {
        let mut loaded = Self::unread(target, what);
        let Some(slot) = store.slot(&loaded.key)? else { return Ok(loaded) };
        let stored: Stored<T> = serde_json::from_slice(&slot.bytes)
            .map_err(|_| StoreError::Corrupt(format!("{} cannot be read", loaded.key)))?;
        loaded.version = Some(slot.version);
        if stored.product == loaded.product {
            loaded.value = stored.value;
        }
        Ok(loaded)
    }

    /// A conflict if someone else has written the slot since.
    pub(in crate::migrate) fn save(&mut self, store: &dyn Store, value: T) -> Result<(), StoreError> {
        self.version = Some(store.swap_slots(&[self.write_of(&value)?])?);
        self.value = value;
        Ok(())
    }

    pub(super) fn write_of(&self, value: &T) -> Result<SlotWrite, StoreError> {
        let bytes = serde_json::to_vec(&Stored { product: self.product.clone(), value })
            .map_err(|error| StoreError::Unavailable(format!("cannot encode {}: {error}", self.key)))?;
        Ok(SlotWrite { key: self.key.clone(), expected: self.version, bytes: Some(bytes) })
    }

    pub(super) fn key(&self) -> &str {
        &self.key
    }
}
