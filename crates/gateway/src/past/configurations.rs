//! Which directories were configured when, and where the record starts. The JSON of these types is a stored format.

use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use rolebridge_directory::DirectoryConfig;
use rolebridge_store::{SlotWrite, Store, StoreError};
use serde::{Deserialize, Serialize};

use crate::sync;

const KEY: &str = "past/configurations";
/// The first byte of the slot.
const FORMAT: u8 = b'1';

/// All that the configuration file says about who holds what.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Configuration {
    pub(super) directories: Vec<ConfiguredDirectory>,
    /// The id of the one that is marked as the default.
    pub(super) default: Option<String>,
}

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct ConfiguredDirectory {
    pub(super) id: Arc<str>,
    pub(super) max_age: Option<Duration>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Period {
    pub(super) from: Timestamp,
    pub(super) configuration: Configuration,
}

pub(super) struct Configurations {
    /// Oldest first. The record starts with the first.
    pub(super) periods: Vec<Period>,
    pub(super) slot_version: Option<u64>,
}

impl Configuration {
    pub(super) fn of(configs: &[DirectoryConfig]) -> Self {
        let configured =
            |config: &DirectoryConfig| ConfiguredDirectory { id: config.id().into(), max_age: config.max_age() };
        let default = configs.iter().find(|config| config.is_default());
        Self {
            directories: configs.iter().map(configured).collect(),
            default: default.map(|config| config.id().into()),
        }
    }

    /// Notes that this is in force from `now` on, unless it already is. Of several servers, the last to start counts.
    pub(super) fn record(&self, store: &dyn Store, now: Timestamp) -> Result<(), StoreError> {
        let mut stored = Configurations::load(store)?;
        let last = stored.periods.last();
        if last.is_some_and(|last| last.configuration == *self) {
            return Ok(());
        }
        let now = to_the_millisecond(now);
        let from = last.map_or(now, |last| last.from.max(now));
        stored.periods.push(Period { from, configuration: self.clone() });
        store.swap_slots(&[stored.to_write()?])?;
        Ok(())
    }
}

impl Configurations {
    pub(super) fn load(store: &dyn Store) -> Result<Self, StoreError> {
        let Some(slot) = store.slot(KEY)? else { return Ok(Self { periods: Vec::new(), slot_version: None }) };
        let periods = slot.bytes.strip_prefix(&[FORMAT]).and_then(|json| serde_json::from_slice(json).ok());
        let periods = periods.ok_or_else(|| StoreError::Corrupt(format!("the slot {KEY:?} cannot be read")))?;
        Ok(Self { periods, slot_version: Some(slot.version) })
    }

    pub(super) fn to_write(&self) -> Result<SlotWrite, StoreError> {
        let mut bytes = vec![FORMAT];
        serde_json::to_writer(&mut bytes, &self.periods).map_err(|error| StoreError::Unavailable(error.to_string()))?;
        Ok(SlotWrite { key: KEY.into(), expected: self.slot_version, bytes: Some(bytes) })
    }

    pub(super) fn starts(&self) -> Option<Timestamp> {
        self.periods.first().map(|first| first.from)
    }

    /// The earliest time from which on all times have an answer.
    pub(super) fn first_answer(&self, store: &dyn Store) -> Result<Option<Timestamp>, StoreError> {
        let first = self.first_snapshot(store)?.max(self.end_of_last_gap(store)?);
        Ok(first.filter(|time| *time != Timestamp::MAX))
    }

    /// A gap in a journal matters only for the times at which its directory was configured.
    fn end_of_last_gap(&self, store: &dyn Store) -> Result<Option<Timestamp>, StoreError> {
        let mut last = None;
        for (number, Period { from, configuration }) in self.periods.iter().enumerate() {
            for directory in &configuration.directories {
                let end = sync::end_of_gap(store, &directory.id)?.filter(|end| end > from);
                last = last.max(end.map(|end| end.min(self.end_of_period(number))));
            }
        }
        Ok(last)
    }

    fn end_of_period(&self, number: usize) -> Timestamp {
        self.periods.get(number + 1).map_or(Timestamp::MAX, |next| next.from)
    }

    /// There was no answer until one of the directories had a snapshot.
    fn first_snapshot(&self, store: &dyn Store) -> Result<Option<Timestamp>, StoreError> {
        let Some(Period { from, configuration }) = self.periods.first() else { return Ok(None) };
        let mut first_syncs = Vec::new();
        for directory in &configuration.directories {
            first_syncs.extend(sync::first_synced_at(store, &directory.id)?);
        }
        let Some(first_sync) = first_syncs.into_iter().min() else { return Ok(Some(*from)) };
        Ok(Some(first_sync.min(self.end_of_period(0)).max(*from)))
    }

    /// Moves the start of the record to `time`, and drops the periods that had ended by then.
    pub(super) fn start_at(&mut self, time: Timestamp) {
        let begun = self.periods.partition_point(|period| period.from <= time);
        self.periods.drain(..begun.saturating_sub(1));
        if let Some(first) = self.periods.first_mut() {
            first.from = time;
        }
    }

    /// The ids of all directories, of any period. Some come more than once.
    pub(super) fn directory_ids(&self) -> impl Iterator<Item = &Arc<str>> {
        self.periods.iter().flat_map(|period| &period.configuration.directories).map(|directory| &directory.id)
    }
}

/// As the log and the journals keep times.
pub(super) fn to_the_millisecond(time: Timestamp) -> Timestamp {
    Timestamp::from_millisecond(time.as_millisecond()).unwrap_or(time)
}
