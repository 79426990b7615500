//! The events that wait for delivery, in batches of one slot each.

use std::collections::BTreeMap;

use rolebridge_core::ScopeId;
use rolebridge_store::{SlotWrite, Store, StoreError};

use super::event::Event;
use super::{decode, encode};

const PREFIX: &str = "gitlab/hooks/outbox/";
/// Also the most events that a crash can have delivered twice to one hook.
const BATCH_SIZE: usize = 50;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Recipient {
    pub(super) group: ScopeId,
    pub(super) hook: u64,
}

/// All that a slot's key says.
#[derive(Clone, Copy)]
pub(super) struct Batch {
    number: u64,
    pub(super) recipient: Recipient,
    pub(super) size: usize,
}

impl Batch {
    /// Oldest first.
    pub(super) fn all(store: &dyn Store) -> Result<Vec<Self>, StoreError> {
        Ok(store.slot_versions(PREFIX)?.iter().filter_map(|(key, _)| Self::from_key(key)).collect())
    }

    /// Its events, and the write that removes them. None if that has been done.
    pub(super) fn open(&self, store: &dyn Store) -> Result<Option<(Vec<Event>, SlotWrite)>, StoreError> {
        let key = self.key();
        let Some(slot) = store.slot(&key)? else { return Ok(None) };
        Ok(Some((decode(&key, &slot.bytes)?, SlotWrite { key, expected: Some(slot.version), bytes: None })))
    }

    fn key(&self) -> String {
        format!("{PREFIX}{:020}/{}/{}/{}", self.number, self.recipient.group, self.recipient.hook, self.size)
    }

    fn from_key(key: &str) -> Option<Self> {
        let mut numbers = key.strip_prefix(PREFIX)?.split('/').map(str::parse::<u64>);
        let mut next = || numbers.next()?.ok();
        let (number, recipient) = (next()?, Recipient { group: ScopeId(next()?), hook: next()? });
        Some(Self { number, recipient, size: next()?.try_into().ok()? })
    }
}

/// The events that are not stored yet.
#[derive(Default)]
pub(super) struct Outbox(BTreeMap<Recipient, Vec<Event>>);

impl Outbox {
    pub(super) fn add(&mut self, recipient: Recipient, event: Event) {
        self.0.entry(recipient).or_default().push(event);
    }

    /// Empties it into batches, numbered on from `count`.
    pub(super) fn drain(&mut self, count: &mut u64) -> Result<Vec<(Batch, SlotWrite)>, StoreError> {
        let mut batches = Vec::new();
        for (recipient, events) in std::mem::take(&mut self.0) {
            for events in events.chunks(BATCH_SIZE) {
                *count += 1;
                let batch = Batch { number: *count, recipient, size: events.len() };
                batches.push((batch, SlotWrite { key: batch.key(), expected: None, bytes: Some(encode(&events)?) }));
            }
        }
        Ok(batches)
    }
}
