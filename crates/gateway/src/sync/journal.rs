//! A directory's journal: for each change of its snapshot in force, the way back to the one before.
//!
//! The differences lead back from the snapshot in force. So there is no base that names people, and forgetting the oldest
//! entries takes nothing from the rest. The entries are in the slots `directory/ID/past/NUMBER`, oldest first:
//!
//! ```text
//! segment = '1', entries
//! entry   = time, read at, length of the difference, difference
//! ```
//!
//! Times are Unix milliseconds in 8 bytes, and a length has 8 bytes too. All are big-endian.

use std::sync::Arc;

use actix_web::web::Bytes;
use jiff::Timestamp;
use rolebridge_store::{SlotWrite, Store, StoreError};

const FORMAT: u8 = b'1';
/// A sync writes the last segment again, and a question about a year ago reads them all.
const FULL_SEGMENT: usize = 64 << 10;

/// What was in force until some time.
#[derive(Clone)]
pub(crate) struct JournalEntry {
    /// When the next snapshot took its place.
    pub(crate) time: Timestamp,
    /// When a sync last found it unchanged, from which its `max_age` counted.
    pub(crate) read_at: Timestamp,
    /// From that next snapshot back to this one.
    pub(crate) difference: Bytes,
}

/// The write that adds an entry.
pub(super) struct Addition {
    pub(super) write: SlotWrite,
    /// It takes the place of a segment that could not be read, so no way leads back beyond it.
    pub(super) replaces_damage: bool,
}

#[derive(Clone)]
pub(super) struct Journal {
    store: Arc<dyn Store>,
    prefix: String,
}

impl Journal {
    pub(super) fn of(store: Arc<dyn Store>, directory: &str) -> Self {
        Self { store, prefix: format!("directory/{directory}/past/") }
    }

    /// Swap the write together with the directory's state, so that it is made exactly once.
    ///
    /// Damage is no error. It would stop every sync, and people who have left would keep their access.
    pub(super) fn write_to_add(&self, mut entry: JournalEntry) -> Result<Addition, StoreError> {
        let whole = |write| Ok(Addition { write, replaces_damage: false });
        let Some((key, version)) = self.store.slot_versions(&self.prefix)?.pop() else {
            return whole(self.new_segment(0, &entry));
        };
        let Some(entries) = self.entries_unless_damaged(&key, version)? else {
            let write = SlotWrite { key, expected: Some(version), bytes: Some(segment_of(&[entry])) };
            return Ok(Addition { write, replaces_damage: true });
        };
        // The clocks of several servers differ.
        entry.time = entries.last().map_or(entry.time, |last| last.time.max(entry.time));
        let mut bytes = segment_of(&entries);
        if bytes.len() + entry.difference.len() > FULL_SEGMENT {
            let number = key.strip_prefix(&self.prefix).and_then(|number| number.parse::<u64>().ok());
            return whole(self.new_segment(number.ok_or_else(|| damaged(&key))? + 1, &entry));
        }
        encode(&entry, &mut bytes);
        whole(SlotWrite { key, expected: Some(version), bytes: Some(bytes) })
    }

    /// The writes that forget what was in force only until `time` or earlier.
    pub(super) fn writes_to_forget(&self, time: Timestamp) -> Result<Vec<SlotWrite>, StoreError> {
        let (mut writes, mut unreadable) = (Vec::new(), Vec::new());
        for (key, version) in self.store.slot_versions(&self.prefix)? {
            let Some(mut entries) = self.entries_unless_damaged(&key, version)? else {
                unreadable.push(SlotWrite { key, expected: Some(version), bytes: None });
                continue;
            };
            if entries.first().is_some_and(|first| first.time > time) {
                break;
            }
            // Only now is it known that they are old enough. Deleting one sooner would hide the gap.
            writes.append(&mut unreadable);
            entries.retain(|entry| entry.time > time);
            let bytes = (!entries.is_empty()).then(|| segment_of(&entries));
            writes.push(SlotWrite { key, expected: Some(version), bytes });
        }
        Ok(writes)
    }

    /// The entries as they are now. Only the last segment is read at once.
    pub(super) fn reader(&self) -> Result<JournalReader, StoreError> {
        let segments = self.store.slot_versions(&self.prefix)?;
        let mut reader = JournalReader { journal: self.clone(), segments, entries: Vec::new() };
        reader.read_on()?;
        Ok(reader)
    }

    fn entries_unless_damaged(&self, key: &str, version: u64) -> Result<Option<Vec<JournalEntry>>, StoreError> {
        match self.read(key, version).and_then(|segment| decode(key, &segment)) {
            Err(StoreError::Corrupt(_)) => Ok(None),
            entries => entries.map(Some),
        }
    }

    /// A conflict if the segment has been written since it was listed.
    fn read(&self, key: &str, version: u64) -> Result<Bytes, StoreError> {
        let slot = self.store.slot(key)?.filter(|slot| slot.version == version);
        Ok(slot.ok_or(StoreError::Conflict)?.bytes.into())
    }

    fn new_segment(&self, number: u64, entry: &JournalEntry) -> SlotWrite {
        let bytes = Some(segment_of(std::slice::from_ref(entry)));
        SlotWrite { key: format!("{}{number:010}", self.prefix), expected: None, bytes }
    }
}

/// Gives the entries of a journal, newest first.
#[derive(Clone)]
pub(crate) struct JournalReader {
    journal: Journal,
    /// Those that are not read yet, each with its version.
    segments: Vec<(String, u64)>,
    entries: Vec<JournalEntry>,
}

impl JournalReader {
    pub(crate) fn next_time(&self) -> Option<Timestamp> {
        self.entries.last().map(|entry| entry.time)
    }

    /// A conflict if older entries are being forgotten meanwhile.
    pub(crate) fn take_next(&mut self) -> Result<Option<JournalEntry>, StoreError> {
        let entry = self.entries.pop();
        self.read_on()?;
        Ok(entry)
    }

    fn read_on(&mut self) -> Result<(), StoreError> {
        if self.entries.is_empty()
            && let Some((key, version)) = self.segments.pop()
        {
            self.entries = decode(&key, &self.journal.read(&key, version)?)?;
        }
        Ok(())
    }
}

fn segment_of(entries: &[JournalEntry]) -> Vec<u8> {
    let mut bytes = vec![FORMAT];
    for entry in entries {
        encode(entry, &mut bytes);
    }
    bytes
}

fn encode(entry: &JournalEntry, out: &mut Vec<u8>) {
    out.extend(entry.time.as_millisecond().to_be_bytes());
    out.extend(entry.read_at.as_millisecond().to_be_bytes());
    out.extend((entry.difference.len() as u64).to_be_bytes());
    out.extend_from_slice(&entry.difference);
}

fn decode(key: &str, segment: &Bytes) -> Result<Vec<JournalEntry>, StoreError> {
    let mut rest = segment.strip_prefix(&[FORMAT]).filter(|rest| !rest.is_empty()).ok_or_else(|| damaged(key))?;
    let mut entries = Vec::new();
    while !rest.is_empty() {
        entries.push(decode_entry(segment, &mut rest).ok_or_else(|| damaged(key))?);
    }
    Ok(entries)
}

fn decode_entry(segment: &Bytes, rest: &mut &[u8]) -> Option<JournalEntry> {
    let mut number = || Some(i64::from_be_bytes(rest.split_off(..8)?.try_into().ok()?));
    let time = Timestamp::from_millisecond(number()?).ok()?;
    let read_at = Timestamp::from_millisecond(number()?).ok()?;
    let length = usize::try_from(number()?).ok()?;
    Some(JournalEntry { time, read_at, difference: segment.slice_ref(rest.split_off(..length)?) })
}

fn damaged(key: &str) -> StoreError {
    StoreError::Corrupt(format!("the slot {key:?} cannot be read: it is damaged, or a newer rolebridge wrote it"))
}

#[cfg(test)]
mod tests {
    use jiff::Timestamp;
    use rolebridge_store::{Location, SlotWrite};

    use super::{Journal, JournalEntry};

    #[test]
    fn a_damaged_segment_is_forgotten_once_the_next_one_shows_that_it_is_old_enough() {
        let folder = tempfile::TempDir::new().unwrap();
        let store = rolebridge_store::open(&Location::Sqlite(folder.path().join("store"))).unwrap();
        let journal = Journal::of(store.clone(), "a");
        let at = |second| Timestamp::from_second(second).unwrap();
        let segment = |number, time| {
            journal.new_segment(number, &JournalEntry { time, read_at: time, difference: Default::default() })
        };
        let damaged = SlotWrite { bytes: Some(vec![0]), ..segment(1, at(20)) };
        store.swap_slots(&[segment(0, at(10)), damaged, segment(2, at(30))]).unwrap();
        assert_eq!([9, 29, 30].map(|second| journal.writes_to_forget(at(second)).unwrap().len()), [0, 1, 3]);
    }
}
