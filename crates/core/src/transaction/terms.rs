//! Setting the terms of a grant, and removing the grants that have ended.

use jiff::Timestamp;

use super::Transaction;
use crate::terms::TermsRecord;
use crate::until::require_future;
use crate::{Anchor, Change, Edit, Error, GrantId, GrantTerms, ScopeId};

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

    /// Removes the grants that have ended by `time`.
    pub fn remove_ended(&mut self, time: Timestamp) -> Result<(), Error> {
        let ended = self.ending_grants().take_while(|(_, until)| *until <= time);
        let ended: Vec<_> = ended.map(|(grant, _)| (grant.scope, grant.id)).collect();
        for (scope, grant) in ended {
            self.revoke(scope, &[grant])?;
        }
        Ok(())
    }

    pub(super) fn remove_terms(&mut self, grant: GrantId) -> Result<(), Error> {
        match self.state.terms.record_of(grant).cloned() {
            Some(record) => self.push(Change::Record(Edit::Remove(record))),
            None => Ok(()),
        }
    }
}
