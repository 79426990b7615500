//! The configured directories as last read, and which group a subject means in them.

use std::sync::Arc;

use crate::subject::Form;
use crate::{Folded, GroupIx, Snapshot, Subject};

/// One configured directory.
#[derive(Clone)]
pub struct Directory {
    /// Its provider id.
    pub id: Arc<str>,
    /// The read in force, once there has been one.
    pub snapshot: Option<Arc<Snapshot>>,
    /// The snapshot is too old to grant anything. It still tells which spellings are one group.
    pub expired: bool,
}

#[derive(Clone)]
pub struct Directories {
    default: Arc<str>,
    all: Vec<Directory>,
}

/// Which group a subject means. Equal for all spellings of one group, and good only for the directories that gave it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum GroupKey<'a> {
    /// A group that its directory confirms.
    Known(&'a str, GroupIx),
    /// A name that its directory gives to no group, or to several.
    Name(&'a str, &'a Folded),
    /// A DN that no directory holds.
    Dn(&'a str, &'a Folded),
    Filter(&'a str, &'a Folded),
    /// Everyone in one directory, or in all.
    Everyone(Option<&'a str>),
}

impl GroupKey<'_> {
    /// The directory that the group belongs to, whether or not one of that id is configured.
    pub fn provider(&self) -> Option<&str> {
        match self {
            Self::Known(id, _) | Self::Name(id, _) | Self::Dn(id, _) | Self::Filter(id, _) => Some(id),
            Self::Everyone(id) => *id,
        }
    }
}

impl Default for Directories {
    fn default() -> Self {
        Self::new(Vec::new(), None)
    }
}

impl Directories {
    /// The default directory is the marked one, or else the only one, or else `ldapmain`.
    pub fn new(all: Vec<Directory>, marked_default: Option<&str>) -> Self {
        let default = match (marked_default, all.as_slice()) {
            (Some(id), _) => id.into(),
            (None, [only]) => only.id.clone(),
            (None, _) => "ldapmain".into(),
        };
        Self { default, all }
    }

    pub fn default_provider(&self) -> &str {
        &self.default
    }

    pub fn all(&self) -> &[Directory] {
        &self.all
    }

    pub fn get(&self, id: &str) -> Option<&Directory> {
        self.all.iter().find(|directory| &*directory.id == id)
    }

    pub fn snapshot(&self, id: &str) -> Option<&Snapshot> {
        self.get(id)?.snapshot.as_deref()
    }

    /// Keys that are equal just where those of [`identify`](Self::identify) are, for sorting subjects into groups.
    pub(crate) fn tell_apart<'a>(&'a self, subjects: impl Iterator<Item = &'a Subject> + Clone) -> Vec<GroupKey<'a>> {
        let as_written = |subject: &'a Subject| match &subject.form {
            Form::Name { key, .. } => Some(GroupKey::Name(subject.provider().unwrap_or(&self.default), key)),
            _ => None,
        };
        // Where there are only names and no group has two, the spelling decides, and each look-up would be wasted.
        let has_synonyms =
            self.all.iter().filter_map(|directory| directory.snapshot.as_ref()).any(|read| read.has_synonyms());
        let are_names = !has_synonyms && subjects.clone().all(|subject| as_written(subject).is_some());
        let key = |subject| as_written(subject).filter(|_| are_names).unwrap_or_else(|| self.identify(subject));
        subjects.map(key).collect()
    }

    pub(crate) fn identify<'a>(&'a self, subject: &'a Subject) -> GroupKey<'a> {
        let provider = subject.provider().unwrap_or(&self.default);
        match &subject.form {
            Form::Name { key, .. } => match self.snapshot(provider).map(|snapshot| snapshot.groups_named(key)) {
                Some([only]) => GroupKey::Known(provider, *only),
                _ => GroupKey::Name(provider, key),
            },
            Form::Dn(dn) => {
                let held_by = |id: &'a str| Some(GroupKey::Known(id, self.snapshot(id)?.find_group(dn)?));
                // A DN that several directories hold must not reach the members of them all.
                let only_holder = || {
                    let mut holders = self.all.iter().filter_map(|directory| held_by(&directory.id));
                    holders.next().filter(|_| subject.provider().is_none() && holders.next().is_none())
                };
                held_by(provider).or_else(only_holder).unwrap_or(GroupKey::Dn(provider, dn.key()))
            }
            Form::Filter(filter) => GroupKey::Filter(provider, filter.key()),
            Form::Everyone => GroupKey::Everyone(subject.provider()),
        }
    }
}
