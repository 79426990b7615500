//! The directories as they were at some moment, which goes back one event at a time.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use rolebridge_core::{Directories, Directory, EntryId, Excerpt, Person, Rewind, RewindStep};
use rolebridge_store::{Store, StoreError};

use super::configurations::{Configuration, Configurations, Period};
use crate::sync::{JournalReader, RecordedDirectory};

/// How often to load them again when a sync comes between the reads.
const ATTEMPTS: usize = 20;

#[derive(Clone)]
pub(super) struct PastDirectories {
    pub(super) rewind: Rewind,
    /// The earliest time that the store has an answer for.
    pub(super) starts: Timestamp,
    /// Those that have ever had a snapshot, numbered as in `rewind`.
    synced: Vec<PastDirectory>,
    current: Period,
    /// Oldest first.
    earlier: Vec<Period>,
}

#[derive(Clone)]
struct PastDirectory {
    id: Arc<str>,
    /// The snapshot in force today, until a difference has been undone.
    latest: Option<Excerpt>,
    read_at: Timestamp,
    first_synced_at: Option<Timestamp>,
    /// False before its first sync.
    has_snapshot: bool,
    journal: JournalReader,
}

/// Something that happened to the directories. It holds what was different before it.
pub(super) enum DirectoryEvent {
    Sync { directory: usize, step: RewindStep, read_at: Timestamp },
    FirstSync { directory: usize },
    Configuration(Period),
}

/// Where the next event comes from.
#[derive(Clone, Copy)]
enum Source {
    Journal(usize),
    FirstSync(usize),
    Configuration,
}

/// What the resolver takes, and which entry each person in it is.
pub(super) struct Built {
    pub(super) directories: Arc<Directories>,
    /// In the order of `directories`.
    excerpts: Vec<Option<Excerpt>>,
}

impl PastDirectories {
    /// The directories as they are now. `None` if no record is kept.
    pub(super) fn load(store: &Arc<dyn Store>) -> Result<Option<Self>, StoreError> {
        for _ in 1..ATTEMPTS {
            match Self::try_load(store) {
                Err(StoreError::Conflict) => {}
                result => return result,
            }
        }
        Self::try_load(store)
    }

    fn try_load(store: &Arc<dyn Store>) -> Result<Option<Self>, StoreError> {
        let configurations = Configurations::load(&**store)?;
        let Some(starts) = configurations.first_answer(&**store)? else { return Ok(None) };
        let (mut rewind, mut synced) = (Rewind::default(), Vec::new());
        for id in configurations.directory_ids().collect::<BTreeSet<_>>() {
            let Some(recorded) = RecordedDirectory::load(store, id)? else { continue };
            let RecordedDirectory { snapshot, read_at, first_synced_at, journal } = recorded;
            let latest = Some(rewind.add_directory(&snapshot));
            synced.push(PastDirectory {
                id: id.clone(),
                latest,
                read_at,
                first_synced_at,
                has_snapshot: true,
                journal,
            });
        }
        // Forgetting moves the start of the record, and so does a gap.
        let again = Configurations::load(&**store)?;
        if again.slot_version != configurations.slot_version || again.first_answer(&**store)? != Some(starts) {
            return Err(StoreError::Conflict);
        }
        let mut earlier = configurations.periods;
        Ok(earlier.pop().map(|current| Self { rewind, starts, synced, current, earlier }))
    }

    /// When the latest event happened that is not taken back yet.
    pub(super) fn next_time(&self) -> Option<Timestamp> {
        self.next().map(|(time, _)| time)
    }

    fn next(&self) -> Option<(Timestamp, Source)> {
        let with_snapshot = self.synced.iter().enumerate().filter(|(_, directory)| directory.has_snapshot);
        let syncs = with_snapshot.filter_map(|(number, directory)| match directory.journal.next_time() {
            Some(time) if Some(time) >= directory.first_synced_at => Some((time, Source::Journal(number))),
            _ => Some((directory.first_synced_at?, Source::FirstSync(number))),
        });
        let configuration = (!self.earlier.is_empty()).then_some((self.current.from, Source::Configuration));
        syncs.chain(configuration).max_by_key(|(time, _)| *time)
    }

    /// That event. It must be [undone](Self::undo) before the next is asked for.
    pub(super) fn take_next(&mut self) -> Result<Option<DirectoryEvent>, StoreError> {
        Ok(match self.next() {
            None => None,
            Some((_, Source::Configuration)) => self.earlier.pop().map(DirectoryEvent::Configuration),
            Some((_, Source::FirstSync(directory))) => Some(DirectoryEvent::FirstSync { directory }),
            Some((_, Source::Journal(directory))) => self.next_sync(directory)?,
        })
    }

    fn next_sync(&mut self, directory: usize) -> Result<Option<DirectoryEvent>, StoreError> {
        let Some(PastDirectory { id, journal, .. }) = self.synced.get_mut(directory) else { return Ok(None) };
        let Some(entry) = journal.take_next()? else { return Ok(None) };
        let step = self.rewind.prepare(directory, &entry.difference).map_err(|_| {
            StoreError::Corrupt(format!("the journal of the directory {id:?} is damaged at {}", entry.time))
        })?;
        Ok(Some(DirectoryEvent::Sync { directory, step, read_at: entry.read_at }))
    }

    /// Goes back over an event.
    pub(super) fn undo(&mut self, event: DirectoryEvent) {
        match event {
            DirectoryEvent::Sync { directory, step, read_at } => {
                let is_empty = step.entries().next().is_none();
                self.rewind.undo(step);
                if let Some(directory) = self.synced.get_mut(directory) {
                    directory.read_at = read_at;
                    directory.latest.take_if(|_| !is_empty);
                }
            }
            DirectoryEvent::FirstSync { directory } => {
                if let Some(directory) = self.synced.get_mut(directory) {
                    directory.has_snapshot = false;
                }
            }
            DirectoryEvent::Configuration(period) => self.current = period,
        }
    }

    /// Takes back all that happened after `time`.
    pub(super) fn go_to(&mut self, time: Timestamp) -> Result<(), StoreError> {
        while self.next_time().is_some_and(|next| next > time)
            && let Some(event) = self.take_next()?
        {
            self.undo(event);
        }
        Ok(())
    }

    /// The id of an entry's directory, if that is configured and has a snapshot.
    pub(super) fn provider_of(&self, entry: EntryId) -> Option<&Arc<str>> {
        let directory = self.synced.get(self.rewind.directory_of(entry)?)?;
        (directory.has_snapshot && configured(&self.current.configuration, &directory.id)).then_some(&directory.id)
    }

    /// When each snapshot passes its `max_age`, if no sync comes first.
    pub(super) fn expiries(&self) -> impl Iterator<Item = Timestamp> {
        let with_snapshot = self.synced.iter().filter(|directory| directory.has_snapshot);
        with_snapshot.filter_map(|directory| self.expiry_of(directory, directory.read_at))
    }

    /// Whether a sync that found this `read_at` ended a time in which its directory granted nothing, or began one.
    pub(super) fn changes_expiry(&self, directory: usize, read_at: Timestamp, time: Timestamp) -> bool {
        let Some(directory) = self.synced.get(directory) else { return false };
        let is_expired = |read_at| self.expiry_of(directory, read_at).is_some_and(|expiry| expiry <= time);
        is_expired(read_at) != is_expired(directory.read_at)
    }

    fn expiry_of(&self, directory: &PastDirectory, read_at: Timestamp) -> Option<Timestamp> {
        let configured = self.current.configuration.directories.iter().find(|other| other.id == directory.id)?;
        // A snapshot of exactly that age still grants.
        read_at.checked_add(configured.max_age? + Duration::from_nanos(1)).ok()
    }

    /// The directories at `time`, with all entries or only with these, which are sorted.
    pub(super) fn build(&self, time: Timestamp, only: Option<&[EntryId]>) -> Built {
        let configuration = &self.current.configuration;
        let (mut all, mut excerpts) = (Vec::new(), Vec::new());
        for configured in &configuration.directories {
            let mut synced = self.synced.iter().enumerate();
            let synced = synced.find(|(_, directory)| directory.id == configured.id && directory.has_snapshot);
            let excerpt = synced.map(|(number, directory)| match (only, &directory.latest) {
                (Some(entries), _) => self.rewind.excerpt(number, entries.iter().copied()),
                (None, Some(latest)) => latest.clone(),
                (None, None) => self.rewind.excerpt(number, self.rewind.entries()),
            });
            let expiry = synced.and_then(|(_, directory)| self.expiry_of(directory, directory.read_at));
            all.push(Directory {
                id: configured.id.clone(),
                snapshot: excerpt.as_ref().map(|excerpt| Arc::new(excerpt.snapshot.as_of(time))),
                expired: expiry.is_some_and(|expiry| expiry <= time),
            });
            excerpts.push(excerpt);
        }
        Built { directories: Arc::new(Directories::new(all, configuration.default.as_deref())), excerpts }
    }
}

fn configured(configuration: &Configuration, id: &str) -> bool {
    configuration.directories.iter().any(|directory| *directory.id == *id)
}

impl Built {
    /// `None` if the entry is no user here.
    pub(super) fn person(&self, entry: EntryId) -> Option<Person<'_>> {
        self.directories.all().iter().zip(&self.excerpts).find_map(|(directory, excerpt)| {
            Some(Person { directory, snapshot: directory.snapshot.as_deref()?, ix: excerpt.as_ref()?.user(entry)? })
        })
    }

    pub(super) fn entry_of(&self, person: &Person<'_>) -> Option<EntryId> {
        let mut excerpts = self.directories.all().iter().zip(&self.excerpts);
        let (_, excerpt) = excerpts.find(|(directory, _)| directory.id == person.directory.id)?;
        excerpt.as_ref()?.entry_of(person.ix)
    }
}
