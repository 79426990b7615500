//! When a grant ends, and why it was made.
//!
//! The terms are a record beside their grant. [`Transaction`](crate::Transaction) keeps the two together.

use foldhash::HashMap;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::{Change, Edit, Error, GrantId, Record, RoleId, ScopeId, StoredRecord, Subject, limits};

/// When a grant ends, and why it was made. The default has neither.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GrantTerms {
    /// From this instant on, the grant gives nothing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub until: Option<Timestamp>,
    /// One line of a user's text, such as a ticket.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

impl GrantTerms {
    /// Checks the reason: one line of at most [`limits::REASON`] characters. It is trimmed, and a blank one is none.
    pub fn new(until: Option<Timestamp>, reason: Option<&str>) -> Result<Self, Error> {
        let reason = reason.map(str::trim).filter(|reason| !reason.is_empty());
        if let Some(reason) = reason {
            limits::check_length("reason", reason, limits::REASON)?;
            if reason.contains(char::is_control) {
                return Err(Error::Invalid("the reason must be one line, without control characters".into()));
            }
        }
        Ok(Self { until, reason: reason.map(Into::into) })
    }

    /// Whether there is neither an end nor a reason.
    pub fn is_empty(&self) -> bool {
        self.until.is_none() && self.reason.is_none()
    }

    /// Whether a grant with these terms gives nothing at this time.
    pub fn has_ended(&self, time: Timestamp) -> bool {
        self.until.is_some_and(|until| until <= time)
    }

    /// The terms of a role that takes this grant's place. The reason was given for the old role, so it stays behind.
    pub fn without_reason(&self) -> Self {
        Self { until: self.until, reason: None }
    }

    /// The one of the two that has [precedence](Self::precedence), or else this one.
    pub(crate) fn longer<'a>(&'a self, other: &'a Self) -> &'a Self {
        if other.precedence() > self.precedence() { other } else { self }
    }

    /// Of several terms for one role, the highest count: those that last longest, and then those with a reason.
    pub(crate) fn precedence(&self) -> (Timestamp, bool) {
        (self.until.unwrap_or(Timestamp::MAX), self.reason.is_some())
    }
}

/// The terms as they are stored: at the grant's scope, under the grant's number.
///
/// It repeats what the grant is, so that a change of the terms can be told without the rest of the log.
#[derive(Serialize, Deserialize)]
pub(crate) struct TermsRecord {
    pub(crate) scope: ScopeId,
    pub(crate) grant: GrantId,
    pub(crate) role: RoleId,
    pub(crate) subject: Subject,
    pub(crate) terms: GrantTerms,
}

impl Record for TermsRecord {
    const KIND: &'static str = "grant.terms";
}

/// A change of one grant's terms. When a grant is added its terms follow it, and when it is removed they go first.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TermsChange<'a> {
    /// The grant's scope.
    pub scope: ScopeId,
    /// The grant's number.
    pub grant: GrantId,
    /// The grant's role.
    pub role: RoleId,
    /// The grant's subject, as it was spelled when the terms were set.
    pub subject: &'a Subject,
    /// The old terms, if it had any.
    pub before: Option<&'a GrantTerms>,
    /// The new terms, if it has any.
    pub after: Option<&'a GrantTerms>,
}

impl TermsChange<'_> {
    /// The old end, if there was one.
    pub fn until_before(&self) -> Option<Timestamp> {
        self.before?.until
    }

    /// The new end, if there is one.
    pub fn until_after(&self) -> Option<Timestamp> {
        self.after?.until
    }

    /// Whether the end is put off, or taken away. It is so too when the terms go because their grant does.
    pub fn prolongs(&self) -> bool {
        self.until_before().is_some_and(|old| self.until_after().is_none_or(|new| new > old))
    }

    /// Whether the end is new, or brought forward.
    pub fn shortens(&self) -> bool {
        self.until_after().is_some_and(|new| self.until_before().is_none_or(|old| new < old))
    }
}

impl Change {
    /// What this does to a grant's terms, if it is about those.
    pub fn of_terms(&self) -> Option<TermsChange<'_>> {
        let Self::Record(edit) = self else { return None };
        let TermsRecord { scope, grant, role, subject, .. } = edit.latest().get()?;
        Some(TermsChange {
            scope: *scope,
            grant: *grant,
            role: *role,
            subject,
            before: edit.before().and_then(|record| terms_in(record)),
            after: edit.after().and_then(|record| terms_in(record)),
        })
    }
}

pub(crate) fn terms_in(record: &StoredRecord) -> Option<&GrantTerms> {
    record.get::<TermsRecord>().map(|record| &record.terms)
}

/// The terms of the grants that one revision makes or removes.
#[derive(Clone, Debug)]
pub struct TermsOfGrants<'a>(HashMap<GrantId, &'a GrantTerms>);

impl<'a> TermsOfGrants<'a> {
    /// Finds them among a revision's changes.
    pub fn in_revision(changes: &'a [Change]) -> Self {
        let mut latest = HashMap::default();
        for change in changes.iter().filter_map(Change::of_terms) {
            latest.extend(change.after.or(change.before).map(|terms| (change.grant, terms)));
        }
        let with_terms = |change: &Change| match change {
            Change::Grant(Edit::Add(grant) | Edit::Remove(grant)) => Some((grant.id, *latest.get(&grant.id)?)),
            _ => None,
        };
        Self(changes.iter().filter_map(with_terms).collect())
    }

    /// `None` for a grant without terms, and for one that was there before the revision and stays.
    pub fn of(&self, grant: GrantId) -> Option<&'a GrantTerms> {
        self.0.get(&grant).copied()
    }
}
