//! Undoing a revision as a new one.

use super::Transaction;
use super::grants::respells;
use crate::{Change, Edit, Error, ErrorKind, Grant, View};

impl Transaction {
    /// Undoes the changes of an earlier revision, or fails with [`Error::Overlap`] if later ones stand in the way.
    pub fn revert(&mut self, changes: &[Change]) -> Result<(), Error> {
        self.is_revert = true;
        let start = self.view.clone();
        for change in changes.iter().rev().filter_map(Change::inverse) {
            if !self.state.fits(&change) {
                // What a limited token may not change, it may not learn of either.
                super::rules::check(self, &change).or_else(|error| forbidden(&error).map_or(Ok(()), Err))?;
                return Err(Error::Overlap(format!("{} has changed since", describe(self, &change))));
            }
            if let Change::Grant(Edit::Add(grant)) = &change
                && was_granted_again(&start, grant)
                && was_granted_again(self, grant)
            {
                return Err(Error::Overlap(format!("{} has been made again since", describe(self, &change))));
            }
            self.push(change)
                .map_err(|error| forbidden(&error).unwrap_or_else(|| Error::Overlap(error.to_string())))?;
        }
        self.refuse_grants_to_suspended(&start)
    }

    /// A scope that comes back suspended brings its grants along, but one that stays suspended takes none.
    fn refuse_grants_to_suspended(&self, start: &View) -> Result<(), Error> {
        for change in &self.changes {
            if let Change::Grant(Edit::Add(grant)) = change
                && let (Ok(was), Ok(is)) = (start.scope(grant.scope), self.scope(grant.scope))
                && !was.is_active()
                && !is.is_active()
            {
                return Err(Error::Overlap(Error::Suspended(is.path().into()).to_string()));
            }
        }
        Ok(())
    }
}

fn forbidden(error: &Error) -> Option<Error> {
    (error.kind() == ErrorKind::Forbidden || matches!(error, Error::BuiltIn(_))).then(|| error.clone())
}

fn was_granted_again(view: &View, old: &Grant) -> bool {
    let same =
        |new: &&Grant| (new.role, &new.dialect) == (old.role, &old.dialect) && respells(&new.subject, &old.subject);
    view.grants_for(old.scope, &old.subject).iter().any(same)
}

fn describe(view: &View, change: &Change) -> String {
    match change {
        Change::Scope(edit) => format!("the scope {:?}", edit.latest().segment.as_str()),
        Change::Role(edit) => format!("the role {:?}", edit.latest().name),
        Change::Grant(edit) => {
            let grant = edit.latest();
            let role = view.role(grant.role).map_or("a deleted role", |role| &role.name);
            let scope = view.scope(grant.scope).map_or("a deleted scope", |scope| scope.path());
            format!("the grant of {role} to {:?} in {scope}", grant.subject.text())
        }
        Change::Record(edit) => format!("the {} record", edit.latest().kind),
        Change::Counter { name, .. } => format!("the counter {name}"),
    }
}
