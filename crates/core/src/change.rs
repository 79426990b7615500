//! The entries of a revision. Their JSON is the stored format of the log.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Grant, Role, Scope, StoredRecord};

/// One fact added, altered or removed. The JSON can hold secrets: it is for the store alone.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Change {
    Scope(Edit<Scope>),
    Role(Edit<Role>),
    Grant(Edit<Grant>),
    Record(Edit<StoredRecord>),
    /// An adapter took a number. Numbers are never given back.
    Counter {
        name: String,
        value: u64,
    },
}

/// Both sides of a change are kept, so that it can be shown, checked and undone without the rest of the log.
#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Edit<T> {
    Add(Arc<T>),
    Alter { before: Arc<T>, after: Arc<T> },
    Remove(Arc<T>),
}

impl<T> Edit<T> {
    pub fn before(&self) -> Option<&Arc<T>> {
        match self {
            Self::Add(_) => None,
            Self::Alter { before, .. } | Self::Remove(before) => Some(before),
        }
    }

    pub fn after(&self) -> Option<&Arc<T>> {
        match self {
            Self::Add(after) | Self::Alter { after, .. } => Some(after),
            Self::Remove(_) => None,
        }
    }

    /// The fact as it became, or as it last was.
    pub fn latest(&self) -> &Arc<T> {
        match self {
            Self::Add(fact) | Self::Alter { after: fact, .. } | Self::Remove(fact) => fact,
        }
    }

    fn inverse(&self) -> Self {
        match self.clone() {
            Self::Add(fact) => Self::Remove(fact),
            Self::Alter { before, after } => Self::Alter { before: after, after: before },
            Self::Remove(fact) => Self::Add(fact),
        }
    }
}

// Deriving would ask for `T: Clone`.
impl<T> Clone for Edit<T> {
    fn clone(&self) -> Self {
        match self {
            Self::Add(fact) => Self::Add(fact.clone()),
            Self::Alter { before, after } => Self::Alter { before: before.clone(), after: after.clone() },
            Self::Remove(fact) => Self::Remove(fact.clone()),
        }
    }
}

impl Change {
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
