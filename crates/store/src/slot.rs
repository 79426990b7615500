use ring::digest::{Digest, SHA256, digest};

use crate::StoreError;

/// A value kept outside the log, such as a directory snapshot.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Slot {
    /// Never repeats for a key, even after the slot was deleted.
    pub version: u64,
    pub bytes: Vec<u8>,
}

/// One part of a compare and swap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SlotWrite {
    pub key: String,
    /// The version that the slot must have. With `None`, it must not exist.
    pub expected: Option<u64>,
    /// `None` deletes the slot.
    pub bytes: Option<Vec<u8>>,
}

impl Slot {
    pub(crate) fn verified(self, key: &str, stored_checksum: &[u8]) -> Result<Self, StoreError> {
        if checksum(&self.bytes).as_ref() != stored_checksum {
            return Err(StoreError::Corrupt(format!("slot {key:?} does not match its checksum")));
        }
        Ok(self)
    }
}

pub(crate) fn checksum(bytes: &[u8]) -> Digest {
    digest(&SHA256, bytes)
}
