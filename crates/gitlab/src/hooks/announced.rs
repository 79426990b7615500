//! The direct members of each group that a member hook covers, as last announced. One slot for each group.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use rolebridge_core::{Level, ScopeId, ScopeNode, View};
use rolebridge_store::{SlotWrite, Store, StoreError};
use serde::{Deserialize, Serialize};

use super::{decode, encode};
use crate::view::members;
use crate::view::users::person_id;

const PREFIX: &str = "gitlab/hooks/members/";

/// Enough to announce a removal after the person has left the directory.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Member {
    pub(super) provider: String,
    pub(super) username: String,
    pub(super) name: String,
    pub(super) email: Option<String>,
    pub(super) level: Level,
}

/// By user id.
pub(super) type Members = BTreeMap<u64, Member>;

pub(super) fn members_now(view: &View, group: &ScopeNode) -> Members {
    let entry = |members::Member { person, level }| {
        let user = person.user();
        let (username, name) = (user.name().into(), user.display_name().unwrap_or(user.name()).into());
        let email = user.email().map(String::from);
        (person_id(&person), Member { provider: person.provider().into(), username, name, email, level })
    };
    members::direct(view, group).into_iter().map(entry).collect()
}

#[derive(Default)]
pub(super) struct Announced {
    /// None of these is empty.
    members: HashMap<ScopeId, Members>,
    versions: HashMap<ScopeId, u64>,
    unwritten: BTreeSet<ScopeId>,
}

impl Announced {
    pub(super) fn load(store: &dyn Store) -> Result<Self, StoreError> {
        let mut loaded = Self::default();
        for (key, _) in store.slot_versions(PREFIX)? {
            let group = key.strip_prefix(PREFIX).and_then(|number| number.parse().ok()).map(ScopeId);
            if let Some((group, slot)) = group.zip(store.slot(&key)?) {
                loaded.members.insert(group, decode(&key, &slot.bytes)?);
                loaded.versions.insert(group, slot.version);
            }
        }
        Ok(loaded)
    }

    pub(super) fn groups(&self) -> impl Iterator<Item = ScopeId> {
        self.members.keys().copied()
    }

    pub(super) fn of(&self, group: ScopeId) -> &Members {
        static NOBODY: Members = Members::new();
        self.members.get(&group).unwrap_or(&NOBODY)
    }

    pub(super) fn set(&mut self, group: ScopeId, members: Members) {
        if *self.of(group) == members {
            return;
        }
        self.unwritten.insert(group);
        if members.is_empty() {
            self.members.remove(&group);
        } else {
            self.members.insert(group, members);
        }
    }

    pub(super) fn writes(&self) -> Result<Vec<SlotWrite>, StoreError> {
        let write = |group| {
            let bytes = self.members.get(group).map(encode).transpose()?;
            Ok(SlotWrite { key: format!("{PREFIX}{group}"), expected: self.versions.get(group).copied(), bytes })
        };
        self.unwritten.iter().map(write).collect()
    }

    /// The [`writes`](Self::writes) are stored, at this version.
    pub(super) fn written(&mut self, version: u64) {
        for group in std::mem::take(&mut self.unwritten) {
            if self.members.contains_key(&group) {
                self.versions.insert(group, version);
            } else {
                self.versions.remove(&group);
            }
        }
    }
}
