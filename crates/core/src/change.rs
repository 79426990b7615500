//! The changes that make up a revision. Their JSON is the stored format of the log.

use std::sync::Arc;

use serde::{Deserialize, Serialize, Serializer};

use crate::{Grant, Role, Scope, StoredRecord};

/// One scope, role, grant or record that was added, altered or removed.
///
/// Its JSON can hold secrets, so it is for the store alone.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Change {
    /// A change to a scope.
    Scope(Edit<Scope>),
    /// A change to a role.
    Role(Edit<Role>),
    /// A change to a grant.
    Grant(Edit<Grant>),
    /// A change to an adapter's record, or to [a grant's terms](Self::of_terms).
    #[serde(alias = "ending")]
    Record(Edit<StoredRecord>),
    /// An adapter took the next number of a series. A revert does not give it back.
    Counter {
        /// The name of the series.
        name: String,
        /// The number that was taken.
        value: u64,
    },
}

impl Serialize for Change {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let has_end = self.of_terms().is_some_and(|terms| terms.until_before().or(terms.until_after()).is_some());
        let stored = match self {
            Self::Scope(edit) => StoredChange::Scope(edit),
            Self::Role(edit) => StoredChange::Role(edit),
            Self::Grant(edit) => StoredChange::Grant(edit),
            Self::Record(edit) if has_end => StoredChange::Ending(edit),
            Self::Record(edit) => StoredChange::Record(edit),
            Self::Counter { name, value } => StoredChange::Counter { name, value: *value },
        };
        stored.serialize(serializer)
    }
}

/// A [`Change`] as it is written.
#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum StoredChange<'a> {
    Scope(&'a Edit<Scope>),
    Role(&'a Edit<Role>),
    Grant(&'a Edit<Grant>),
    Record(&'a Edit<StoredRecord>),
    Counter {
        name: &'a str,
        value: u64,
    },
    /// A record that holds an end. A release that knows no ends would pass over an unknown kind of record, and keep
    /// the grant for ever. It cannot decode this tag, and so refuses the store.
    Ending(&'a Edit<StoredRecord>),
}

/// What happened to one value.
///
/// It holds the value before and after, so it can be shown and undone without the rest of the log.
#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Edit<T> {
    /// The value is new.
    Add(Arc<T>),
    /// The value was replaced.
    Alter {
        /// The old value.
        before: Arc<T>,
        /// The new value.
        after: Arc<T>,
    },
    /// The value is gone.
    Remove(Arc<T>),
}

impl<T> Edit<T> {
    /// The value before the edit, unless it is new.
    pub fn before(&self) -> Option<&Arc<T>> {
        match self {
            Self::Add(_) => None,
            Self::Alter { before, .. } | Self::Remove(before) => Some(before),
        }
    }

    /// The value after the edit, unless it is gone.
    pub fn after(&self) -> Option<&Arc<T>> {
        match self {
            Self::Add(after) | Self::Alter { after, .. } => Some(after),
            Self::Remove(_) => None,
        }
    }

    /// The value after the edit, or the one that was removed.
    pub fn latest(&self) -> &Arc<T> {
        match self {
            Self::Add(value) | Self::Alter { after: value, .. } | Self::Remove(value) => value,
        }
    }

    fn inverse(&self) -> Self {
        match self.clone() {
            Self::Add(value) => Self::Remove(value),
            Self::Alter { before, after } => Self::Alter { before: after, after: before },
            Self::Remove(value) => Self::Add(value),
        }
    }
}

// Deriving would ask for `T: Clone`.
impl<T> Clone for Edit<T> {
    fn clone(&self) -> Self {
        match self {
            Self::Add(value) => Self::Add(value.clone()),
            Self::Alter { before, after } => Self::Alter { before: before.clone(), after: after.clone() },
            Self::Remove(value) => Self::Remove(value.clone()),
        }
    }
}

impl Change {
    /// The change that undoes this one. A counter has none.
    pub(crate) fn inverse(&self) -> Option<Self> {
        match self {
            Self::Scope(edit) => Some(Self::Scope(edit.inverse())),
            Self::Role(edit) => Some(Self::Role(edit.inverse())),
            Self::Grant(edit) => Some(Self::Grant(edit.inverse())),
            Self::Record(edit) => Some(Self::Record(edit.inverse())),
            Self::Counter { .. } => None,
        }
    }
}
