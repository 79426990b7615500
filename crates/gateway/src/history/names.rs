//! The names of the scopes and roles that past changes mention, also of those that were deleted since.

use std::sync::Arc;

use foldhash::HashMap;
use rolebridge_core::{Anchor, Change, Edit, RoleId, Scope, ScopeId, Subject, View};

use crate::error::Error;
use crate::revision_log::{Revision, RevisionLog};

const REVISIONS_AT_ONCE: u64 = 128;

/// What one change is about.
#[derive(Default)]
pub(super) struct Mentioned<'a> {
    pub(super) scope: Option<ScopeId>,
    pub(super) role: Option<RoleId>,
    pub(super) subject: Option<&'a Subject>,
}

impl<'a> Mentioned<'a> {
    pub(super) fn in_change(change: &'a Change) -> Self {
        let scope = |id| Self { scope: Some(id), ..Self::default() };
        let role = |id| Self { role: Some(id), ..Self::default() };
        if let Some(terms) = change.of_terms() {
            return Self { scope: Some(terms.scope), role: Some(terms.role), subject: Some(terms.subject) };
        }
        match change {
            Change::Grant(edit) => {
                let grant = edit.latest();
                Self { scope: Some(grant.scope), role: Some(grant.role), subject: Some(&grant.subject) }
            }
            Change::Scope(edit) => scope(edit.latest().id),
            Change::Role(edit) => role(edit.latest().id),
            Change::Record(edit) => match edit.latest().anchor {
                Anchor::Scope(id) => scope(id),
                Anchor::Role(id) => role(id),
                Anchor::Store => Self::default(),
            },
            Change::Counter { .. } => Self::default(),
        }
    }
}

pub(super) struct Names {
    /// Has no scope limit. That is safe, as names are asked for only in changes that the caller may see.
    view: View,
    deleted_scopes: HashMap<ScopeId, Arc<Scope>>,
    deleted_roles: HashMap<RoleId, String>,
    /// The revisions after this one have been searched for deletions.
    searched_after: u64,
}

impl Names {
    pub(super) fn new(view: &View) -> Self {
        Self {
            view: view.without_limit(),
            deleted_scopes: HashMap::default(),
            deleted_roles: HashMap::default(),
            searched_after: view.revision(),
        }
    }

    pub(super) fn view(&self) -> &View {
        &self.view
    }

    /// Searches the log backwards for the deletion of each scope and role that `revision` mentions and that is gone.
    ///
    /// Call it for the newest revision first, and no part of the log is read twice.
    pub(super) async fn find_deleted(&mut self, log: &RevisionLog, revision: &Revision) -> Result<(), Error> {
        while self.searched_after >= revision.number && !revision.changes.iter().all(|change| self.can_name(change)) {
            let after = self.searched_after.saturating_sub(REVISIONS_AT_ONCE);
            let page = log.fetch_changes_since(after, (self.searched_after - after) as usize).await?;
            for change in page.iter().rev().flat_map(|later| &later.changes) {
                self.note_deletion(change);
            }
            self.searched_after = after;
        }
        Ok(())
    }

    fn note_deletion(&mut self, change: &Change) {
        match change {
            Change::Scope(Edit::Remove(scope)) => {
                self.deleted_scopes.entry(scope.id).or_insert_with(|| scope.clone());
            }
            Change::Role(Edit::Remove(role)) => {
                self.deleted_roles.entry(role.id).or_insert_with(|| role.name.clone());
            }
            _ => {}
        }
    }

    /// Remembers the scope or role of a change that the view may not have.
    pub(super) fn learn_from(&mut self, change: &Change) {
        match change {
            Change::Scope(edit) => {
                self.deleted_scopes.insert(edit.latest().id, edit.latest().clone());
            }
            Change::Role(edit) => {
                self.deleted_roles.insert(edit.latest().id, edit.latest().name.clone());
            }
            _ => {}
        }
    }

    fn can_name(&self, change: &Change) -> bool {
        let Mentioned { scope, role, .. } = Mentioned::in_change(change);
        scope.is_none_or(|id| self.view.scope(id).is_ok() || self.deleted_scopes.contains_key(&id))
            && role.is_none_or(|id| self.view.role(id).is_ok() || self.deleted_roles.contains_key(&id))
    }

    pub(super) fn scope(&self, id: ScopeId) -> String {
        if let Ok(scope) = self.view.scope(id) {
            return scope.path().into();
        }
        match self.deleted_scopes.get(&id) {
            Some(deleted) => self.path_of(deleted),
            None => format!("number {id}"),
        }
    }

    /// The path of a past version of a scope: its segment of that time, under its parent's path of today.
    pub(super) fn path_of(&self, scope: &Scope) -> String {
        match scope.parent {
            Some(parent) => format!("{}/{}", self.scope(parent), scope.segment),
            None => scope.segment.to_string(),
        }
    }

    pub(super) fn role(&self, id: RoleId) -> String {
        if let Ok(role) = self.view.role(id) {
            return role.name.clone();
        }
        self.deleted_roles.get(&id).cloned().unwrap_or_else(|| format!("number {}", id.0))
    }
}
