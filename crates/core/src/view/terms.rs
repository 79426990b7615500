//! The terms of grants, and what is left of a revision at a later time.

use std::sync::Arc;

use jiff::Timestamp;

use super::View;
use crate::state::State;
use crate::terms::{TermsRecord, terms_in};
use crate::{Change, Edit, Error, Grant, GrantTerms, RoleId, ScopeId, Subject};

/// Ends and reasons.
impl View {
    /// The end and the reason of a grant, if it has either.
    pub fn terms_of(&self, grant: &Grant) -> Option<&GrantTerms> {
        terms_in(self.state.terms.record_of(grant.id)?)
    }

    /// The end of a grant, if it has one.
    pub fn end_of(&self, grant: &Grant) -> Option<Timestamp> {
        self.terms_of(grant)?.until
    }

    /// The terms on which a group has a role in a scope. Of several spellings, the one that lasts longest counts.
    pub fn terms_for(&self, scope: ScopeId, subject: &Subject, role: RoleId) -> Option<&GrantTerms> {
        if self.state.terms.is_empty() {
            return None;
        }
        self.terms_of_longest(self.grants_for(scope, subject).into_iter().filter(|grant| grant.role == role))
    }

    /// The terms of the one of these grants that lasts longest. Among equals, one that has a reason counts.
    pub fn terms_of_longest<'g>(&self, grants: impl IntoIterator<Item = &'g Grant>) -> Option<&GrantTerms> {
        let terms = grants.into_iter().map(|grant| self.terms_of(grant));
        terms.max_by_key(|terms| terms.map_or(GrantTerms::default().precedence(), GrantTerms::precedence))?
    }

    /// The grants that have an end, each with that end, soonest first.
    pub fn ending_grants(&self) -> impl Iterator<Item = (&Grant, Timestamp)> {
        self.state.terms.ends().filter_map(|end| Some((self.grant_numbered(end.scope, end.grant)?, end.until)))
    }

    /// The soonest end of any grant, whatever the scope limit.
    pub fn next_end(&self) -> Option<Timestamp> {
        self.state.terms.next_end()
    }

    /// The same revision without the grants that have ended by `time`. Its cost follows their number.
    pub fn as_of(&self, time: Timestamp) -> Self {
        let mut view = self.as_stored();
        if view.next_end().is_none_or(|end| end > time) {
            return view;
        }
        let stored = view.state.clone();
        let mut state = State::clone(&stored);
        for end in stored.terms.ends().take_while(|end| end.until <= time) {
            if let Some(record) = stored.terms.record_of(end.grant) {
                state.apply(&Change::Record(Edit::Remove(record.clone())));
            }
            if let Some(grant) = stored.grants.get(end.scope, end.grant) {
                state.apply(&Change::Grant(Edit::Remove(grant.clone())));
            }
        }
        view.state = Arc::new(state);
        view.stored = Some(stored);
        view
    }

    /// The revision as the log has it, with the grants that [`as_of`](Self::as_of) left out. Give no access from it.
    pub fn as_stored(&self) -> Self {
        let mut view = self.clone();
        view.restore_ended();
        view
    }

    /// Fails if the terms of a grant cannot be decoded. Call it once after loading a store.
    pub fn check_terms(&self) -> Result<(), Error> {
        self.check_records::<TermsRecord>()
    }

    pub(super) fn restore_ended(&mut self) {
        if let Some(stored) = self.stored.take() {
            self.state = stored;
        }
    }
}
