//! Undoing a revision, as a new revision.

use foldhash::HashMap;
use jiff::Timestamp;

use super::{Transaction, rules};
use crate::plan::examples;
use crate::{Change, Edit, Error, ErrorKind, Grant, GrantId, Subject, View, format_until};

/// Grants that have ended, each with its end.
type Ended = HashMap<GrantId, Timestamp>;

/// Reverting.
impl Transaction {
    /// Undoes the changes of an earlier revision. It fails with [`Error::Overlap`] if later
    /// revisions changed the same things.
    ///
    /// A grant that has ended does not come back. If there is nothing else to undo, it fails.
    pub fn revert(&mut self, changes: &[Change]) -> Result<(), Error> {
        self.revert_with_warnings(changes).map(drop)
    }

    /// [`revert`](Self::revert), which also tells in sentences of the grants that stay away or become permanent.
    pub fn revert_with_warnings(&mut self, changes: &[Change]) -> Result<Vec<String>, Error> {
        self.is_revert = true;
        let start = self.view.clone();
        let ended = removed_and_ended(changes, self.now);
        for undo in self.undos_of(changes, &ended)? {
            self.refuse_if_changed_since(&undo)?;
            self.refuse_if_granted_again(&start, &undo)?;
            match self.push(undo) {
                Ok(()) => {}
                Err(error) if is_never_allowed(&error) => return Err(error),
                Err(error) => return Err(Error::Overlap(error.to_string())),
            }
        }
        // An end that was put off may have passed by now.
        self.remove_ended(self.now)?;
        self.refuse_outlasting_an_end(&start)?;
        self.refuse_grants_in_suspended_scopes(&start)?;

        let staying_away =
            changes.iter().filter(|change| matches!(change, Change::Grant(_)) && is_about(change, &ended));
        let now_permanent = self.changes.iter().filter(|change| self.makes_permanent(change));
        let warnings = [
            self.warning("These have ended, and do not come back", staying_away),
            self.warning("These had an end, and become permanent", now_permanent),
        ];
        Ok(warnings.into_iter().flatten().collect())
    }

    fn makes_permanent(&self, change: &Change) -> bool {
        let Some(terms) = change.of_terms().filter(|terms| terms.until_before().is_some()) else { return false };
        self.grant_numbered(terms.scope, terms.grant).is_some_and(|grant| self.end_of(grant).is_none())
    }

    fn warning<'c>(&self, what: &str, changes: impl Iterator<Item = &'c Change>) -> Option<String> {
        let grants: Vec<_> = changes.map(|change| describe(self, change)).collect();
        (!grants.is_empty()).then(|| format!("{what}: {}.", examples(&grants)))
    }

    /// What undoes `changes`, in order, but for the grants that have ended.
    fn undos_of(&self, changes: &[Change], ended: &Ended) -> Result<Vec<Change>, Error> {
        let undos = changes.iter().rev().filter(|change| !is_about(change, ended)).filter_map(Change::inverse);
        let undos: Vec<Change> = undos.collect();

        // The dialects' records only follow the grants.
        let has_nothing_else = undos.iter().all(|undo| matches!(undo, Change::Record(_)) && undo.of_terms().is_none());
        for change in changes {
            let Some(until) = grant_in(change).and_then(|grant| ended.get(&grant)) else { continue };
            // The messages must not tell a limited caller about things outside the limit.
            if let Err(error) = rules::check(self, change)
                && is_never_allowed(&error)
            {
                return Err(error);
            }
            if has_nothing_else {
                return Err(Error::Overlap(format!(
                    "{} lasted until {}, and a revert does not bring back what has ended: grant it again",
                    describe(self, change),
                    format_until(*until)
                )));
            }
        }
        Ok(undos)
    }

    /// A grant does not come back if the group has been given that role since, and only until an earlier end.
    fn refuse_outlasting_an_end(&self, start: &View) -> Result<(), Error> {
        for change in &self.changes {
            let Change::Grant(Edit::Add(back)) = change else { continue };
            let end_in = |view: &View| view.terms_for(back.scope, &back.subject, back.role)?.until;
            let Some(end) = end_in(start) else { continue };
            let keeps_that_end = |grant: &&Grant| grant.role == back.role && self.end_of(grant) == Some(end);
            if end_in(self).is_none_or(|now| now > end)
                && self.grants_for(back.scope, &back.subject).iter().any(keeps_that_end)
            {
                let (grant, end) = (describe(self, change), format_until(end));
                return Err(Error::Overlap(format!("{grant} now lasts until {end}, and would outlast that")));
            }
        }
        Ok(())
    }

    fn refuse_if_changed_since(&self, undo: &Change) -> Result<(), Error> {
        if self.state.can_apply(undo) {
            return Ok(());
        }
        match rules::check(self, undo) {
            // The other message would tell a limited caller about things outside the limit.
            Err(error) if is_never_allowed(&error) => Err(error),
            _ => Err(Error::Overlap(format!("{} has changed since", describe(self, undo)))),
        }
    }

    /// A revoked grant does not come back beside an equal one that was made later, unless this
    /// revert has just removed that one.
    fn refuse_if_granted_again(&self, start: &View, undo: &Change) -> Result<(), Error> {
        if let Change::Grant(Edit::Add(grant)) = undo
            && has_equal_grant(start, grant)
            && has_equal_grant(self, grant)
        {
            return Err(Error::Overlap(format!("{} has been made again since", describe(self, undo))));
        }
        Ok(())
    }

    /// A scope that is marked for deletion, both before and after the revert, takes no grants. One
    /// that the revert itself brings back gets its grants back, even if it comes back marked.
    fn refuse_grants_in_suspended_scopes(&self, start: &View) -> Result<(), Error> {
        for change in &self.changes {
            if let Change::Grant(Edit::Add(grant)) = change
                && let (Ok(before), Ok(after)) = (start.scope(grant.scope), self.scope(grant.scope))
                && !before.is_active()
                && !after.is_active()
            {
                let cause = Error::Suspended(after.path().into());
                return Err(Error::Overlap(cause.to_string()));
            }
        }
        Ok(())
    }
}

/// The grant that a change is about, or whose terms it is about.
fn grant_in(change: &Change) -> Option<GrantId> {
    match change {
        Change::Grant(edit) => Some(edit.latest().id),
        _ => change.of_terms().map(|terms| terms.grant),
    }
}

fn is_about(change: &Change, grants: &Ended) -> bool {
    grant_in(change).is_some_and(|grant| grants.contains_key(&grant))
}

/// The grants that `changes` remove, and whose end before them is not after `now`.
fn removed_and_ended(changes: &[Change], now: Timestamp) -> Ended {
    let mut first_ends = HashMap::default();
    let mut ended = HashMap::default();
    for change in changes {
        if let Some(terms) = change.of_terms() {
            first_ends.entry(terms.grant).or_insert(terms.until_before());
        } else if let Change::Grant(Edit::Remove(grant)) = change
            && let Some(&Some(until)) = first_ends.get(&grant.id)
            && until <= now
        {
            ended.insert(grant.id, until);
        }
    }
    ended
}

/// Whether the change would be refused no matter what later revisions did.
fn is_never_allowed(error: &Error) -> bool {
    error.kind() == ErrorKind::Forbidden || matches!(error, Error::BuiltIn(_))
}

/// Whether the view has a grant that differs from this one only in its numbers, case or spacing.
fn has_equal_grant(view: &View, grant: &Grant) -> bool {
    view.grants_for(grant.scope, &grant.subject).iter().any(|other| {
        other.role == grant.role && other.dialect == grant.dialect && other.subject.is_spelled_like(&grant.subject)
    })
}

/// What a change is about, for a message.
fn describe(view: &View, change: &Change) -> String {
    let grant = |role, subject: &Subject, scope| {
        let role = view.role(role).map_or("a deleted role", |role| &role.name);
        let scope = view.scope(scope).map_or("a deleted scope", |scope| scope.path());
        format!("the grant of {role} to {:?} in {scope}", subject.text())
    };
    match change {
        Change::Scope(edit) => format!("the scope {:?}", edit.latest().segment.as_str()),
        Change::Role(edit) => format!("the role {:?}", edit.latest().name),
        Change::Grant(edit) => grant(edit.latest().role, &edit.latest().subject, edit.latest().scope),
        Change::Record(edit) => match change.of_terms() {
            Some(terms) => grant(terms.role, terms.subject, terms.scope),
            None => format!("the {} record", edit.latest().kind),
        },
        Change::Counter { name, .. } => format!("the counter {name}"),
    }
}
