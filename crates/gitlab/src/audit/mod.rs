//! Audit events: the revision log, sorted by group.
//!
//! The first request reads the whole log, and each later one only what was added since.

mod describe;
mod event;

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, OnceLock};

use describe::Roles;
use event::{Event, Origin};
use rolebridge_core::{Change, Edit, Grant, GrantId, RoleId, ScopeId};
use rolebridge_gateway::{Error, Gateway, Revision};
use tokio::sync::{Mutex, MutexGuard};

use crate::NAME;

const REVISIONS_AT_ONCE: usize = 512;
/// An event's id is its revision, followed by this many bits for its place in that revision.
const PLACE_BITS: u32 = 24;

#[derive(Default)]
pub(crate) struct Trail {
    gateway: OnceLock<Gateway>,
    index: Mutex<Index>,
}

#[derive(Default)]
pub(crate) struct Index {
    revision: u64,
    /// As they were at that revision.
    roles: Roles,
    /// Those of the roles whose level can change.
    grants: HashMap<RoleId, BTreeMap<GrantId, Arc<Grant>>>,
    events: HashMap<ScopeId, Vec<Event>>,
}

impl Trail {
    pub(crate) fn follow(&self, gateway: &Gateway) {
        self.gateway.get_or_init(|| gateway.clone());
    }

    /// The events of all groups. The caller must have checked that its request may see the group that it picks.
    pub(crate) async fn up_to(&self, revision: u64) -> Result<MutexGuard<'_, Index>, Error> {
        let gateway = self.gateway.get().ok_or_else(|| Error::Unavailable("the server is still starting".into()))?;
        let mut index = self.index.lock().await;
        while index.revision < revision {
            let read =
                gateway.permit_for_itself("rolebridge", NAME).revisions(index.revision, REVISIONS_AT_ONCE).await?;
            if read.is_empty() {
                break;
            }
            read.into_iter().for_each(|revision| index.add(revision));
        }
        Ok(index)
    }
}

impl Index {
    /// Oldest first.
    pub(crate) fn of(&self, group: ScopeId) -> &[Event] {
        self.events.get(&group).map_or(&[], Vec::as_slice)
    }

    fn add(&mut self, revision: Revision) {
        let Revision { number, time, author, dialect, changes, .. } = revision;
        let origin = Arc::new(Origin { revision: number, time, author, dialect });
        let reshaped = describe::reshaped_groups(&changes);
        let mut ids = number << PLACE_BITS..;
        for change in &changes {
            let mut described = Vec::from_iter(describe::describe(change, &self.roles, &reshaped));
            match change {
                Change::Role(edit) => {
                    let grants = self.grants.get(&edit.latest().id).into_iter().flat_map(BTreeMap::values);
                    described.extend(describe::of_new_level(edit, grants));
                    self.roles.insert(edit.latest().id, edit.latest().clone());
                }
                Change::Grant(edit) => self.track(edit),
                _ => {}
            }
            for ((group, name, detail), id) in described.into_iter().zip(&mut ids) {
                self.events.entry(group).or_default().push(Event { id, name, detail, origin: origin.clone() });
            }
        }
        self.revision = number;
    }

    fn track(&mut self, edit: &Edit<Grant>) {
        let grant = edit.latest();
        if self.roles.get(&grant.role).is_some_and(|role| !role.is_built_in()) {
            let grants = self.grants.entry(grant.role).or_default();
            match edit.after() {
                Some(_) => grants.insert(grant.id, grant.clone()),
                None => grants.remove(&grant.id),
            };
        }
    }
}
