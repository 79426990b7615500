//! Making, changing and deleting scopes.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Transaction;
use crate::{Anchor, Change, Edit, Error, Scope, ScopeId, Segment};

/// Numbers up to here leave room for more, and survive JSON readers that hold numbers as doubles.
const HIGHEST_CHOSEN_NUMBER: u64 = 1 << 52;

impl Transaction {
    pub fn create_scope(&mut self, parent: Option<ScopeId>, segment: Segment) -> Result<ScopeId, Error> {
        let id = self.state.scopes.next_id();
        self.add_scope(id, parent, segment).map(|()| id)
    }

    /// Adds a scope under a number of the caller's choice, which no scope may ever have had.
    pub fn create_scope_numbered(
        &mut self,
        id: ScopeId,
        parent: Option<ScopeId>,
        segment: Segment,
    ) -> Result<(), Error> {
        if self.scope_number_was_used(id) || !(1..=HIGHEST_CHOSEN_NUMBER).contains(&id.0) {
            return Err(Error::Invalid(format!("the scope number {id} is not free")));
        }
        self.add_scope(id, parent, segment)
    }

    /// The scope at a path, made along with any missing ancestors.
    pub fn ensure_scope(&mut self, path: &str) -> Result<ScopeId, Error> {
        match self.scope_at(path) {
            Err(Error::UnknownScope(_)) => {}
            found => return found.map(|node| node.id),
        }
        let mut parent = None;
        for segment in path.split('/') {
            let existing = self.state.scopes.child(parent, segment).map(|node| node.id);
            parent = Some(existing.map_or_else(|| self.create_scope(parent, Segment::new(segment)?), Ok)?);
        }
        parent.ok_or(Error::Blank { what: "scope name" })
    }

    /// Changes a scope's segment, suspension or aliases. Its number, parent and age stay.
    pub fn update_scope(&mut self, id: ScopeId, update: impl FnOnce(&mut Scope)) -> Result<(), Error> {
        let before = self.scope(id)?.scope.clone();
        let mut after = Scope::clone(&before);
        update(&mut after);
        let after = Arc::new(Scope { id, parent: before.parent, created_at: before.created_at, ..after });
        if after == before { Ok(()) } else { self.push(Change::Scope(Edit::Alter { before, after })) }
    }

    /// Deletes a scope and all below it, with their grants and records.
    pub fn delete_scope(&mut self, id: ScopeId) -> Result<(), Error> {
        self.scope(id)?;
        let doomed: Vec<_> = self.subtree(id).into_iter().rev().map(|node| node.scope.clone()).collect();
        for scope in doomed {
            let grants: Vec<_> = self.grants_in(scope.id).map(|grant| grant.id).collect();
            self.revoke(scope.id, &grants)?;
            self.remove_records_at(Anchor::Scope(scope.id))?;
            self.push(Change::Scope(Edit::Remove(scope)))?;
        }
        Ok(())
    }

    fn add_scope(&mut self, id: ScopeId, parent: Option<ScopeId>, segment: Segment) -> Result<(), Error> {
        if let Some(parent) = parent.map(|parent| self.scope(parent)).transpose()?.filter(|node| !node.is_active()) {
            return Err(Error::Suspended(parent.path().into()));
        }
        let scope = Scope { id, parent, segment, created_at: self.now, suspended: false, aliases: BTreeMap::new() };
        self.push(Change::Scope(Edit::Add(Arc::new(scope))))
    }
}
