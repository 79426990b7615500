//! Giving a group a role and taking it away. The native API and the console share this.

use jiff::Timestamp;
use rolebridge_core::{Error, Grant, GrantId, GrantTerms, RoleId, ScopeId, Subject, Transaction, View, parse_until};

/// The dialect of the grants that the native API and the console make.
pub(crate) const NATIVE_DIALECT: &str = "native";
/// The scope of a grant that names none.
pub(crate) const DEFAULT_SCOPE: &str = "main";

/// A group, a role and a scope. Several stored grants can match it, because a group has several spellings.
pub(crate) struct GrantSpec {
    pub(crate) scope: ScopeId,
    pub(crate) role: RoleId,
    pub(crate) subject: Subject,
}

/// What an admin says of a grant's end and reason. What they leave out stays as it is.
#[derive(Default)]
pub(crate) struct TermsEdit {
    /// `Some(None)` takes the end away.
    until: Option<Option<Timestamp>>,
    /// A blank one takes the reason away.
    reason: Option<String>,
}

impl TermsEdit {
    /// An `until` of `never` takes the end away. A blank one is an error, as it may be a variable that was not set.
    pub(crate) fn as_typed(until: Option<&str>, reason: Option<&str>, now: Timestamp) -> Result<Self, Error> {
        let until = match until {
            None => None,
            Some(text) if text.trim().eq_ignore_ascii_case("never") => Some(None),
            Some(text) => Some(Some(parse_until(text, now)?)),
        };
        Ok(Self { until, reason: reason.map(String::from) })
    }

    fn applied_to(&self, old: &GrantTerms) -> Result<GrantTerms, Error> {
        GrantTerms::new(self.until.unwrap_or(old.until), self.reason.as_deref().or(old.reason.as_deref()))
    }
}

/// Puts the reason for a revoke into the history. It is checked as the reason for a grant is.
pub(crate) fn note_reason(tx: &mut Transaction, reason: Option<&str>) -> Result<(), Error> {
    if let Some(reason) = GrantTerms::new(None, reason)?.reason {
        tx.set_note(reason);
    }
    Ok(())
}

impl GrantSpec {
    /// Looks up a role and a scope as an admin typed them.
    pub(crate) fn look_up(view: &View, subject: Subject, role: &str, scope: &str) -> Result<Self, Error> {
        let scope = view.scope_at(scope)?.id;
        let role = view.role_as_typed(role)?.id;
        Ok(Self { scope, role, subject })
    }

    pub(crate) fn of(grant: &Grant) -> Self {
        Self { scope: grant.scope, role: grant.role, subject: grant.subject.clone() }
    }

    /// The stored grants that match, oldest first.
    pub(crate) fn matching_grants(&self, view: &View) -> Vec<GrantId> {
        let of_group = view.grants_for(self.scope, &self.subject).into_iter();
        of_group.filter(|grant| grant.role == self.role).map(|grant| grant.id).collect()
    }

    /// Makes the grant. Returns false, and changes nothing, if a stored grant matches already.
    pub(crate) fn add(&self, tx: &mut Transaction) -> Result<bool, Error> {
        let is_new = self.matching_grants(tx).is_empty();
        if is_new {
            tx.grant_as(NATIVE_DIALECT.into(), self.scope, &self.subject, &[self.role])?;
        }
        Ok(is_new)
    }

    /// [`add`](Self::add), and then sets the end and the reason of every grant that matches.
    pub(crate) fn add_with_terms(&self, tx: &mut Transaction, change: &TermsEdit) -> Result<bool, Error> {
        let is_new = self.add(tx)?;
        for id in self.matching_grants(tx) {
            let grant = tx.grant_numbered(self.scope, id);
            let old = grant.and_then(|grant| tx.terms_of(grant)).cloned().unwrap_or_default();
            let new = change.applied_to(&old)?;
            if new != old {
                tx.set_terms(self.scope, id, new)?;
            }
        }
        Ok(is_new)
    }

    /// The terms of the matching grant that lasts longest.
    pub(crate) fn terms(&self, view: &View) -> GrantTerms {
        view.terms_for(self.scope, &self.subject, self.role).cloned().unwrap_or_default()
    }

    /// Revokes every grant that matches, and returns how many there were.
    pub(crate) fn remove(&self, tx: &mut Transaction) -> Result<usize, Error> {
        let grants = self.matching_grants(tx);
        tx.revoke(self.scope, &grants)?;
        Ok(grants.len())
    }
}
