//! What scopes and roles are called, or last were.

use std::sync::Arc;

use foldhash::HashMap;
use rolebridge_core::{Anchor, Change, Edit, RoleId, Scope, ScopeId, View};

use super::PAGE;
use crate::{Error, Permit, Revision};

pub(super) struct Names<'a> {
    permit: &'a Permit,
    /// Without a limit: only the names in changes that the caller may see are asked for.
    pub(super) view: View,
    scopes: HashMap<ScopeId, Arc<Scope>>,
    roles: HashMap<RoleId, String>,
    /// The revisions after this one have been searched for deletions.
    searched_after: u64,
}

impl<'a> Names<'a> {
    pub(super) fn new(permit: &'a Permit) -> Self {
        let view = permit.view().past_limit();
        Self { permit, searched_after: view.revision(), view, scopes: HashMap::default(), roles: HashMap::default() }
    }

    /// Finds what a revision names and is gone by now. That was deleted in it or later, and no page is read twice.
    pub(super) async fn learn(&mut self, revision: &Revision) -> Result<(), Error> {
        let whole = self.permit.gateway.permit_for_itself("rolebridge", "native");
        while self.searched_after >= revision.number && !revision.changes.iter().all(|change| self.knows(change)) {
            let after = self.searched_after.saturating_sub(PAGE);
            let page = whole.revisions(after, (self.searched_after - after) as usize).await?;
            for change in page.iter().rev().flat_map(|later| &later.changes) {
                match change {
                    Change::Scope(Edit::Remove(scope)) => drop(self.scopes.entry(scope.id).or_insert(scope.clone())),
                    Change::Role(Edit::Remove(role)) => drop(self.roles.entry(role.id).or_insert(role.name.clone())),
                    _ => {}
                }
            }
            self.searched_after = after;
        }
        Ok(())
    }

    fn knows(&self, change: &Change) -> bool {
        let scope = |id| self.view.scope(id).is_ok() || self.scopes.contains_key(&id);
        let role = |id| self.view.role(id).is_ok() || self.roles.contains_key(&id);
        match change {
            Change::Grant(edit) => scope(edit.latest().scope) && role(edit.latest().role),
            Change::Scope(edit) => scope(edit.latest().id),
            Change::Role(edit) => role(edit.latest().id),
            Change::Record(edit) => match edit.latest().anchor {
                Anchor::Scope(id) => scope(id),
                Anchor::Role(id) => role(id),
                Anchor::Store => true,
            },
            Change::Counter { .. } => true,
        }
    }

    pub(super) fn scope(&self, id: ScopeId) -> String {
        match (self.view.scope(id), self.scopes.get(&id)) {
            (Ok(scope), _) => scope.path().into(),
            (_, Some(gone)) => self.path_of(gone),
            _ => format!("number {id}"),
        }
    }

    /// The path that a scope had in this state, under what its parent is called now.
    pub(super) fn path_of(&self, scope: &Scope) -> String {
        scope.parent.map_or_else(|| scope.segment.to_string(), |up| format!("{}/{}", self.scope(up), scope.segment))
    }

    pub(super) fn role(&self, id: RoleId) -> String {
        let name = self.view.role(id).ok().map(|role| &role.name).or(self.roles.get(&id));
        name.cloned().unwrap_or_else(|| format!("number {}", id.0))
    }
}
