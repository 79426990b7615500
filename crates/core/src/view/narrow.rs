//! Look-ups of grants whose cost does not grow with the rest of the store.

use super::View;
use crate::{Grant, GrantId, RoleId, ScopeId, Subject};

impl View {
    pub fn grant_numbered(&self, scope: ScopeId, id: GrantId) -> Option<&Grant> {
        self.state.grants.get(scope, id).map(AsRef::as_ref).filter(|_| self.reaches(scope))
    }

    /// No grant so far has a higher number, and every new one will.
    pub fn last_grant_number(&self) -> GrantId {
        GrantId(self.state.grants.next_number() - 1)
    }

    /// The grants of one role in one scope, oldest first.
    pub fn grants_of_role_in(&self, scope: ScopeId, role: RoleId) -> impl Iterator<Item = &Grant> {
        let grants = self.state.grants.by_role.get(&role).filter(|_| self.reaches(scope));
        grants.into_iter().flat_map(move |set| set.in_scope(scope)).map(AsRef::as_ref)
    }

    /// The grants in all scopes for the group that `subject` means, in any spelling and in no order.
    pub fn grants_anywhere_for(&self, subject: &Subject) -> Vec<&Grant> {
        let group = self.identify(subject);
        let grants = self.sets_for(&group).into_iter().flat_map(|set| set.iter()).map(AsRef::as_ref);
        grants.filter(|grant| self.reaches(grant.scope) && self.identify(&grant.subject) == group).collect()
    }
}
