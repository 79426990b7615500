//! The audit events of all groups, built up one revision at a time.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use rolebridge_core::{Change, Edit, Grant, GrantId, Role, RoleId, ScopeId, TermsOfGrants};
use rolebridge_gateway::Revision;

use super::describe::{self, Description};
use super::event::{AuditEvent, RevisionInfo};

/// An event's id is its revision's number, followed by this many bits for its position in that revision.
const POSITION_BITS: u32 = 24;

#[derive(Default)]
pub(crate) struct EventIndex {
    last_revision: u64,
    events: HashMap<ScopeId, Vec<AuditEvent>>,
    /// The roles as they were at the last revision. A grant's event shows its role's level at the time.
    roles: HashMap<RoleId, Arc<Role>>,
    /// The grants of each role that is not built in. A new level for the role is an event for each.
    grants_by_role: HashMap<RoleId, BTreeMap<GrantId, Arc<Grant>>>,
}

impl EventIndex {
    /// A group's events, oldest first.
    pub(crate) fn events_of(&self, group: ScopeId) -> &[AuditEvent] {
        self.events.get(&group).map_or(&[], Vec::as_slice)
    }

    pub(super) fn last_revision(&self) -> u64 {
        self.last_revision
    }

    /// Adds the events of the revision that follows the last one.
    pub(super) fn add(&mut self, revision: Revision) {
        let Revision { number, time, author, dialect, changes, .. } = revision;
        let info = Arc::new(RevisionInfo { number, time, author, dialect });
        let with_lifecycle_event = describe::groups_with_lifecycle_event(&changes);
        let terms = TermsOfGrants::in_revision(&changes);
        let mut id = number << POSITION_BITS;
        for change in &changes {
            for Description { group, name, details } in self.describe(change, &with_lifecycle_event, &terms) {
                let event = AuditEvent { id, name, details, revision: info.clone() };
                self.events.entry(group).or_default().push(event);
                id += 1;
            }
            self.track_roles_and_grants(change);
        }
        self.last_revision = number;
    }

    fn describe(
        &self,
        change: &Change,
        with_lifecycle_event: &HashSet<ScopeId>,
        terms: &TermsOfGrants<'_>,
    ) -> Vec<Description> {
        if let Some(change) = change.of_terms() {
            let role = self.roles.get(&change.role).filter(|_| terms.of(change.grant).is_none());
            return role.and_then(|role| describe::end_change(&change, role)).into_iter().collect();
        }
        let single = match change {
            Change::Role(edit) => {
                let grants = self.grants_by_role.get(&edit.latest().id);
                return describe::role_edit(edit, grants.into_iter().flat_map(BTreeMap::values));
            }
            Change::Grant(edit) => {
                let role = self.roles.get(&edit.latest().role);
                let until = terms.of(edit.latest().id).and_then(|terms| terms.until);
                role.and_then(|role| describe::grant_edit(edit, role, until))
            }
            Change::Scope(edit) => describe::scope_edit(edit),
            Change::Record(edit) => describe::record_edit(edit, with_lifecycle_event),
            Change::Counter { .. } => None,
        };
        single.into_iter().collect()
    }

    fn track_roles_and_grants(&mut self, change: &Change) {
        match change {
            Change::Role(edit) => {
                let role = edit.latest();
                self.roles.insert(role.id, role.clone());
            }
            Change::Grant(edit) => self.track_grant(edit),
            _ => {}
        }
    }

    fn track_grant(&mut self, edit: &Edit<Grant>) {
        let grant = edit.latest();
        // The level of a built-in role never changes.
        if self.roles.get(&grant.role).is_none_or(|role| role.is_built_in()) {
            return;
        }
        let grants = self.grants_by_role.entry(grant.role).or_default();
        if edit.after().is_some() {
            grants.insert(grant.id, grant.clone());
        } else {
            grants.remove(&grant.id);
        }
    }
}
