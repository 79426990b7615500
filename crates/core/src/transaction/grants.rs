//! Granting and revoking.

use std::sync::Arc;

use super::Transaction;
use crate::{Change, Edit, Error, Grant, GrantId, RoleId, ScopeId, Subject, limits};

impl Transaction {
    /// Gives roles to a subject, in the writing dialect's name and spelling.
    ///
    /// What other dialects wrote for the group stays beside it, as does this dialect's grant by name when it now
    /// writes the DN, so that each keeps its grant if the name and the DN later part. Repeating a write changes nothing.
    pub fn grant(&mut self, scope: ScopeId, subject: &Subject, roles: &[RoleId]) -> Result<(), Error> {
        self.grant_as(self.dialect.clone(), scope, subject, roles)
    }

    /// Like [`grant`](Self::grant), for an import that carries over which dialect wrote what.
    pub fn grant_as(
        &mut self,
        dialect: Arc<str>,
        scope: ScopeId,
        subject: &Subject,
        roles: &[RoleId],
    ) -> Result<(), Error> {
        limits::check_roles_in_write(roles.len())?;
        let node = self.scope(scope)?;
        if !node.is_active() {
            return Err(Error::Suspended(node.path().into()));
        }
        let own = self.shared_grants_for(scope, subject).into_iter().filter(|grant| grant.dialect == dialect);
        let own: Vec<Arc<Grant>> = own.cloned().collect();
        let last_other_spelling = own.iter().filter(|grant| grant.subject != *subject).map(|grant| grant.spelled).max();
        let mut seen = foldhash::HashSet::default();
        for &role in roles.iter().filter(|role| seen.insert(**role)) {
            let spelled = self.state.grants.next_number();
            let edit = match own.iter().find(|grant| grant.role == role && respells(&grant.subject, subject)) {
                Some(old) if Some(old.spelled) > last_other_spelling => continue,
                Some(old) => {
                    let after = Arc::new(Grant { subject: subject.clone(), spelled, ..Grant::clone(old) });
                    Edit::Alter { before: old.clone(), after }
                }
                None => {
                    let (subject, dialect) = (subject.clone(), dialect.clone());
                    Edit::Add(Arc::new(Grant { id: GrantId(spelled), scope, role, subject, dialect, spelled }))
                }
            };
            self.push(Change::Grant(edit))?;
        }
        Ok(())
    }

    /// Makes `roles` the group's roles among the grants that `shown` picks, and leaves its other grants alone.
    pub fn replace_roles(
        &mut self,
        scope: ScopeId,
        subject: &Subject,
        roles: &[RoleId],
        shown: impl Fn(&crate::View, &Grant) -> bool,
    ) -> Result<(), Error> {
        let current = self.grants_for(scope, subject).into_iter();
        let dropped = current.filter(|grant| !roles.contains(&grant.role) && shown(self, grant));
        let dropped: Vec<GrantId> = dropped.map(|grant| grant.id).collect();
        self.grant(scope, subject, roles)?;
        self.revoke(scope, &dropped)
    }

    pub fn revoke(&mut self, scope: ScopeId, grants: &[GrantId]) -> Result<(), Error> {
        self.scope(scope)?;
        for &id in grants {
            let grant = self.state.grants.get(scope, id).cloned();
            let grant = grant.ok_or_else(|| Error::Invalid(format!("the scope has no grant number {}", id.0)))?;
            self.push(Change::Grant(Edit::Remove(grant)))?;
        }
        Ok(())
    }
}

/// Whether two subjects differ only in case, spacing or escaping.
pub(super) fn respells(one: &Subject, other: &Subject) -> bool {
    (one.kind(), one.key(), one.provider()) == (other.kind(), other.key(), other.provider())
}
