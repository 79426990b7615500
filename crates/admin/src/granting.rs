//! Giving a group a role and taking it away, the same from the native API and from the console.

use rolebridge_core::{Error, GrantId, RoleId, ScopeId, Subject, Transaction, View};
use rolebridge_gateway::Surface;

use crate::Api;

/// A role of a group in a scope, however many grants spell it.
pub(crate) struct Mapping {
    pub(crate) scope: ScopeId,
    pub(crate) role: RoleId,
    pub(crate) subject: Subject,
}

impl Mapping {
    /// The scope is `main` unless given.
    pub(crate) fn as_typed(view: &View, subject: &Subject, role: &str, scope: Option<&str>) -> Result<Self, Error> {
        let (scope, role) = (view.scope_at(scope.unwrap_or("main"))?.id, view.role_as_typed(role)?.id);
        Ok(Self { scope, role, subject: subject.clone() })
    }

    /// The grants that spell it, oldest first.
    pub(crate) fn grants(&self, view: &View) -> Vec<GrantId> {
        let of_group = view.grants_for(self.scope, &self.subject).into_iter();
        of_group.filter(|grant| grant.role == self.role).map(|grant| grant.id).collect()
    }

    /// False if it exists already, in any spelling.
    pub(crate) fn add(&self, tx: &mut Transaction) -> Result<bool, Error> {
        let is_new = self.grants(tx).is_empty();
        if is_new {
            tx.grant_as(Api::NAME.into(), self.scope, &self.subject, &[self.role])?;
        }
        Ok(is_new)
    }

    /// Revokes every spelling, and tells how many there were.
    pub(crate) fn remove(&self, tx: &mut Transaction) -> Result<usize, Error> {
        let grants = self.grants(tx);
        tx.revoke(self.scope, &grants).map(|()| grants.len())
    }
}
