//! The entries of some directories, in a form in which undoing a sync costs only what it changed.

use std::sync::Arc;

use foldhash::HashMap;

use super::difference::{Changed, Difference, KeyChange};
use super::entries::{Entries, Membership};
use super::excerpt::Excerpt;
use super::facts::Facts;
use crate::snapshot::codec::Writer;
use crate::snapshot::positions::to_u32;
use crate::{Folded, Snapshot, SnapshotFormatError};

/// One user, group or other entry, for as long as its [`Rewind`] lives. A rename does not change it, and neither does a
/// time in which the directory lacked the entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EntryId(pub(super) u32);

/// Goes back from the latest snapshots of some directories, one [difference](Snapshot::difference_back_to) at a time.
#[derive(Clone, Default)]
pub struct Rewind {
    /// By [`EntryId`].
    pub(super) entries: Vec<Entry>,
    /// For each directory.
    keys: Vec<HashMap<Box<[u8]>, EntryId>>,
}

#[derive(Clone)]
pub(super) struct Entry {
    pub(super) directory: usize,
    /// `None` while the directory lacks it.
    pub(super) row: Option<Row>,
}

#[derive(Clone)]
pub(super) struct Row {
    pub(super) facts: Arc<[u8]>,
    /// Sorted. They give [`EntryId`]s.
    pub(super) memberships: Vec<Membership>,
}

/// The entries that one sync changed, as they were before it.
#[derive(Default)]
pub struct RewindStep {
    pub(super) rows: Vec<(EntryId, Option<Row>)>,
}

impl RewindStep {
    /// The entries that it changes.
    pub fn entries(&self) -> impl Iterator<Item = EntryId> {
        self.rows.iter().map(|(entry, _)| *entry)
    }
}

impl Rewind {
    /// Adds the next directory. They are numbered from 0.
    pub fn add_directory(&mut self, latest: &Snapshot) -> Excerpt {
        let (directory, first) = (self.keys.len(), to_u32(self.entries.len()));
        let entries = Entries::of(latest);
        let mut facts = Writer::default();
        for number in 0..entries.count {
            entries.facts(number).write(&mut facts);
            let memberships = entries.memberships(number).map(|own| Membership { of: first + own.of, ..own });
            let mut memberships: Vec<_> = memberships.collect();
            memberships.sort_unstable();
            self.entries.push(Entry { directory, row: Some(Row { facts: facts.0.as_slice().into(), memberships }) });
        }
        let keys = entries.keys().in_order;
        self.keys.push((first..).zip(keys).map(|(id, key)| (key.to_bytes(), EntryId(id))).collect());

        let users = (entries.first_user..entries.count).map(|number| EntryId(first + number)).collect();
        Excerpt { snapshot: latest.clone(), users }
    }

    /// Reads the next older difference of a directory. The step must be [undone](Self::undo) before the next is read.
    pub fn prepare(&mut self, directory: usize, difference: &[u8]) -> Result<RewindStep, SnapshotFormatError> {
        let step = Difference::read(difference).and_then(|difference| self.step_for(directory, &difference));
        step.ok_or(SnapshotFormatError::Damaged)
    }

    /// Goes back over a step.
    pub fn undo(&mut self, step: RewindStep) {
        for (id, older) in step.rows {
            if let Some(entry) = self.entries.get_mut(id.0 as usize) {
                entry.row = older;
            }
        }
    }

    /// Every entry that any of the snapshots so far has had.
    pub fn entries(&self) -> impl Iterator<Item = EntryId> + use<> {
        (0..to_u32(self.entries.len())).map(EntryId)
    }

    /// The number of an entry's directory.
    pub fn directory_of(&self, id: EntryId) -> Option<usize> {
        Some(self.entries.get(id.0 as usize)?.directory)
    }

    /// Whether the entry is now a user who has this as a name of any kind, as their DN or as their id.
    pub fn is_user_called(&self, id: EntryId, name: &Folded) -> bool {
        let Some(Facts::User(user)) = self.facts(id) else { return false };
        let mut names = user.names.iter().chain(&user.login_names).chain([&user.id, &user.dn]);
        names.any(|own| !own.is_empty() && Folded::new(own) == *name)
    }

    /// Whether the directory has the entry now, as anything but a user.
    pub fn may_have_members(&self, id: EntryId) -> bool {
        self.row(id).is_some_and(|row| !Facts::are_of_a_user(&row.facts))
    }

    pub(super) fn row(&self, id: EntryId) -> Option<&Row> {
        self.entries.get(id.0 as usize)?.row.as_ref()
    }

    pub(super) fn facts(&self, id: EntryId) -> Option<Facts<'_>> {
        Facts::read(&self.row(id)?.facts)
    }

    /// `None` if the difference does not fit the entries.
    fn step_for(&mut self, directory: usize, difference: &Difference<'_>) -> Option<RewindStep> {
        let ids = difference.keys.iter().map(|key| self.entry_with(directory, key));
        let ids: Vec<_> = ids.collect::<Option<_>>()?;
        let mut step = RewindStep::default();
        for (position, changed) in &difference.edits {
            let id = *ids.get(*position as usize)?;
            let older = match changed {
                Some(changed) => Some(older_row(self.row(id), changed, &ids)?),
                None => self.row(id).map(|_| None)?,
            };
            step.rows.push((id, older));
        }
        Some(step)
    }

    /// Finds or adds the entry, and gives it its older key.
    fn entry_with(&mut self, directory: usize, change: &KeyChange<'_>) -> Option<EntryId> {
        let keys = self.keys.get_mut(directory)?;
        if let Some(older_key) = change.older_key {
            let id = keys.remove(change.key)?;
            keys.insert(older_key.into(), id);
            return Some(id);
        }
        if let Some(id) = keys.get(change.key) {
            return Some(*id);
        }
        let id = EntryId(to_u32(self.entries.len()));
        keys.insert(change.key.into(), id);
        self.entries.push(Entry { directory, row: None });
        Some(id)
    }
}

/// `ids` has the entry for each position in the difference.
fn older_row(newer: Option<&Row>, changed: &Changed<'_>, ids: &[EntryId]) -> Option<Row> {
    let facts = match changed.facts {
        Some(facts) => facts.into(),
        None => newer?.facts.clone(),
    };
    let by_id = |membership: &Membership| Some(Membership { of: ids.get(membership.of as usize)?.0, ..*membership });
    let mut memberships = newer.map(|row| row.memberships.clone()).unwrap_or_default();
    for dropped in &changed.to_drop {
        memberships.remove(memberships.binary_search(&by_id(dropped)?).ok()?);
    }
    for added in &changed.to_add {
        memberships.push(by_id(added)?);
    }
    memberships.sort_unstable();
    Some(Row { facts, memberships })
}
