//! Setting the terms of a grant, and removing the grants that have ended.

use jiff::Timestamp;

use super::Transaction;
use crate::terms::TermsRecord;
use crate::until::require_future;
use crate::{Anchor, Change, Edit, Error, Grant, GrantId, GrantTerms, RoleId, ScopeId, Subject, SubjectKind};

/// Ends and reasons.
impl Transaction {
    /// Replaces the end and the reason of one grant. Empty terms remove both. An end must be after [`now`](Self::now).
    ///
    /// A group can have the role through several grants, one for each dialect and spelling. Set the terms of each.
    pub fn set_terms(&mut self, scope: ScopeId, id: GrantId, terms: GrantTerms) -> Result<(), Error> {
        self.scope(scope)?;
        let grant = self.existing_grant(scope, id)?;
        // The fields are public, so they may have changed since they were checked.
        let terms = GrantTerms::new(terms.until, terms.reason.as_deref())?;
        if let Some(until) = terms.until {
            require_future(until, self.now)?;
        }
        if terms.is_empty() {
            return self.remove_terms(id);
        }
        if self.terms_of(&grant) == Some(&terms) {
            return Ok(());
        }
        let record = TermsRecord { scope, grant: id, role: grant.role, subject: grant.subject.clone(), terms };
        self.put_record(Anchor::Scope(scope), &id.0.to_string(), &record)
    }

    /// [`set_terms`](Self::set_terms) for each grant that gives a group this role in the scope.
    pub fn set_terms_for(
        &mut self,
        scope: ScopeId,
        subject: &Subject,
        role: RoleId,
        terms: &GrantTerms,
    ) -> Result<(), Error> {
        let of_role = self.grants_for(scope, subject).into_iter().filter(|grant| grant.role == role);
        let grants: Vec<GrantId> = of_role.map(|grant| grant.id).collect();
        grants.into_iter().try_for_each(|grant| self.set_terms(scope, grant, terms.clone()))
    }

    /// Removes the grants that have ended by `time`.
    pub fn remove_ended(&mut self, time: Timestamp) -> Result<(), Error> {
        let ended = self.ending_grants().take_while(|(_, until)| *until <= time);
        let ended: Vec<_> = ended.map(|(grant, _)| (grant.scope, grant.id)).collect();
        for (scope, grant) in ended {
            self.revoke(scope, &[grant])?;
        }
        Ok(())
    }

    /// The terms that a new grant takes from those that give the group this role already.
    pub(super) fn terms_to_inherit(&self, scope: ScopeId, subject: &Subject, role: RoleId) -> Option<GrantTerms> {
        if self.state.terms.is_empty() {
            return None;
        }
        let mut twins = self.grants_for(scope, subject);
        twins.retain(|grant| grant.role == role);
        if twins.is_empty() {
            twins = self.grants_that_may_be_for(scope, subject);
            twins.retain(|grant| grant.role == role);
        }
        self.terms_of_longest(twins).cloned()
    }

    /// While no snapshot has the group, its name and its DN look like two groups. A later sync may join them.
    fn grants_that_may_be_for(&self, scope: ScopeId, subject: &Subject) -> Vec<&Grant> {
        let name = match subject.as_dn() {
            Some(dn) => dn.leading_cn(),
            None => (subject.kind() == SubjectKind::Name).then(|| subject.text()),
        };
        let group = self.identify(subject);
        let Some(name) = name.filter(|_| group.known_group().is_none()) else { return Vec::new() };
        let mut namesakes = self.grants_called(scope, name);
        namesakes.retain(|grant| {
            let other = self.identify(&grant.subject);
            let is_unknown_too = other.known_group().is_none() && other.provider() == group.provider();
            is_unknown_too && grant.subject.kind() != subject.kind()
        });
        namesakes
    }

    /// Gives an end to the group's grants of these roles, where they have no terms yet.
    pub(super) fn end_roles(
        &mut self,
        scope: ScopeId,
        subject: &Subject,
        roles: &[RoleId],
        until: Timestamp,
    ) -> Result<(), Error> {
        let mut grants = self.grants_for(scope, subject);
        grants.retain(|grant| roles.contains(&grant.role) && self.terms_of(grant).is_none());
        let grants: Vec<GrantId> = grants.iter().map(|grant| grant.id).collect();
        let terms = GrantTerms { until: Some(until), reason: None };
        grants.into_iter().try_for_each(|grant| self.set_terms(scope, grant, terms.clone()))
    }

    pub(super) fn remove_terms(&mut self, grant: GrantId) -> Result<(), Error> {
        match self.state.terms.record_of(grant).cloned() {
            Some(record) => self.push(Change::Record(Edit::Remove(record))),
            None => Ok(()),
        }
    }
}
