//! The only way to change the model.
//!
//! Every method here ends in `Transaction::push`, which checks the change against `rules`.

mod revert;
mod rules;
mod terms;
#[cfg(test)]
mod terms_tests;

use std::collections::BTreeMap;
use std::ops::Deref;
use std::sync::Arc;

use foldhash::HashSet;
use jiff::Timestamp;

use crate::{
    Anchor, Change, Edit, Error, Grant, GrantId, Level, Record, Role, RoleId, Scope, ScopeId, Segment, StoredRecord,
    Subject, View, limits,
};

/// The highest number that a caller may choose for a scope. It leaves room for later scopes, and
/// survives JSON readers that hold numbers as doubles.
const HIGHEST_CHOSEN_NUMBER: u64 = 1 << 52;

/// A revision that is being made.
///
/// It dereferences to a [`View`] that shows its changes so far. [`finish`](Self::finish) gives the
/// result, and dropping it discards the changes.
///
/// A method that fails may have made some of its changes, so drop the transaction after an error.
pub struct Transaction {
    view: View,
    changes: Vec<Change>,
    dialect: Arc<str>,
    now: Timestamp,
    note: String,
    is_revert: bool,
}

/// The result of a [`Transaction`].
pub struct Outcome {
    /// The view after it, without a limit. It has the next revision number, unless nothing changed.
    pub view: View,
    /// What changed, in order. Store these, and [`View::replay`] makes the same view again.
    pub changes: Vec<Change>,
    /// The text of [`Transaction::set_note`], or empty.
    pub note: String,
}

/// Beginning and finishing.
impl Transaction {
    /// Starts from `view`, within its limit. `dialect` names the writer in the grants that it makes.
    ///
    /// For a revision that is to be stored, start from [`View::as_stored`].
    pub fn begin(mut view: View, dialect: &str, now: Timestamp) -> Self {
        view.stored = None;
        Self { view, changes: Vec::new(), dialect: dialect.into(), now, note: String::new(), is_revert: false }
    }

    /// Makes what every store starts with: the built-in roles and the scope `main`.
    pub fn seed(&mut self) -> Result<(), Error> {
        for level in Level::ALL {
            self.create_role(Role { level: Some(level), ..Role::named(level.role_name()) })?;
        }
        self.create_scope(None, Segment::new("main")?)?;
        Ok(())
    }

    /// The dialect that is writing.
    pub fn dialect(&self) -> &str {
        &self.dialect
    }

    /// The time of the revision.
    pub fn now(&self) -> Timestamp {
        self.now
    }

    /// Whether it undoes an earlier revision. If so, nothing uses a scope or role that it removes.
    pub fn is_revert(&self) -> bool {
        self.is_revert
    }

    /// The changes so far, in order.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// Gives the revision a line for the history, such as the source of an import.
    pub fn set_note(&mut self, note: impl Into<String>) {
        self.note = note.into();
    }

    /// Runs `change` without the scope limit.
    ///
    /// It is for the few writes outside the limit that a limited caller may cause, such as making
    /// the role that stands for a new team. `change` must do its own checks.
    pub fn outside_limit<T>(&mut self, change: impl FnOnce(&mut Self) -> T) -> T {
        let limit = self.view.limit.take();
        let result = change(self);
        self.view.limit = limit;
        result
    }

    /// Ends the transaction. Storing the outcome is up to the caller.
    pub fn finish(mut self) -> Outcome {
        if !self.changes.is_empty() {
            Arc::make_mut(&mut self.view.state).revision += 1;
        }
        self.view.limit = None;
        Outcome { view: self.view, changes: self.changes, note: self.note }
    }

    /// Every change passes through here, so none escapes the limit or the model's rules.
    fn push(&mut self, change: Change) -> Result<(), Error> {
        rules::check(&self.view, &change)?;
        if let Change::Grant(Edit::Remove(grant)) = &change {
            self.remove_terms(grant.id)?;
        }
        Arc::make_mut(&mut self.view.state).apply(&change);
        self.changes.push(change);
        Ok(())
    }
}

impl Deref for Transaction {
    type Target = View;

    fn deref(&self) -> &View {
        &self.view
    }
}

/// Grants.
impl Transaction {
    /// Gives roles to a subject. Repeating a write changes nothing.
    ///
    /// If this dialect has granted the role before, in another case or spacing, that grant takes
    /// the new spelling. Other grants of the group stay beside the new one: those of other
    /// dialects, and those that use a name where this uses a DN, or the reverse. So no grant is lost
    /// if a name and a DN later stop meaning one group.
    ///
    /// A new grant beside others of the same role takes their terms, so it never outlasts them.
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
        self.require_active(scope)?;

        // `spelled` is a counter: of a group's grants, the highest has the spelling that the dialect's clients see.
        let of_group = self.shared_grants_for(scope, subject).into_iter();
        let own: Vec<Arc<Grant>> = of_group.filter(|grant| grant.dialect == dialect).cloned().collect();
        let spelled_otherwise = own.iter().filter(|grant| grant.subject != *subject);
        let last_other_spelling = spelled_otherwise.map(|grant| grant.spelled).max();
        let has_latest_spelling = |grant: &Grant| last_other_spelling.is_none_or(|other| grant.spelled > other);

        let mut seen = HashSet::default();
        for &role in roles {
            if !seen.insert(role) {
                continue;
            }
            let number = self.state.grants.next_number();
            let existing = own.iter().find(|grant| grant.role == role && grant.subject.is_spelled_like(subject));
            let edit = match existing {
                Some(old) if has_latest_spelling(old) => continue,
                Some(old) => {
                    let respelled = Grant { subject: subject.clone(), spelled: number, ..Grant::clone(old) };
                    Edit::Alter { before: old.clone(), after: Arc::new(respelled) }
                }
                None => Edit::Add(Arc::new(Grant {
                    id: GrantId(number),
                    scope,
                    role,
                    subject: subject.clone(),
                    dialect: dialect.clone(),
                    spelled: number,
                })),
            };
            let terms = if existing.is_none() { self.terms_to_inherit(scope, subject, role) } else { None };
            self.push(Change::Grant(edit))?;
            if let Some(terms) = terms {
                self.set_terms(scope, GrantId(number), terms)?;
            }
        }
        Ok(())
    }

    /// Grants `roles` to a group, and revokes its other roles in the scope.
    ///
    /// Only grants for which `shown` is true are revoked, so that a dialect never removes what its
    /// clients cannot see.
    ///
    /// If all the roles that go had an end, the roles that are new get the latest of those ends.
    pub fn replace_roles(
        &mut self,
        scope: ScopeId,
        subject: &Subject,
        roles: &[RoleId],
        shown: impl Fn(&View, &Grant) -> bool,
    ) -> Result<(), Error> {
        let current = self.grants_for(scope, subject);
        let mut new_roles = roles.to_vec();
        new_roles.retain(|role| current.iter().all(|grant| grant.role != *role));
        let unwanted: Vec<&Grant> =
            current.into_iter().filter(|grant| !roles.contains(&grant.role) && shown(self, grant)).collect();
        let end = self.terms_of_longest(unwanted.iter().copied()).and_then(|terms| terms.until);
        let unwanted: Vec<GrantId> = unwanted.iter().map(|grant| grant.id).collect();

        self.grant(scope, subject, roles)?;
        if let Some(end) = end {
            self.end_roles(scope, subject, &new_roles, end)?;
        }
        self.revoke(scope, &unwanted)
    }

    /// Removes these grants. Each must be in the scope.
    pub fn revoke(&mut self, scope: ScopeId, grants: &[GrantId]) -> Result<(), Error> {
        self.scope(scope)?;
        for &id in grants {
            let grant = self.existing_grant(scope, id)?;
            self.push(Change::Grant(Edit::Remove(grant)))?;
        }
        Ok(())
    }

    /// Marks a grant's subject as written just now. A dialect that shows one spelling for several
    /// scopes will then show this one.
    pub fn repeat_spelling(&mut self, grant: &Grant) -> Result<(), Error> {
        let before = self.existing_grant(grant.scope, grant.id)?;
        let after = Arc::new(Grant { spelled: self.state.grants.next_number(), ..Grant::clone(&before) });
        self.push(Change::Grant(Edit::Alter { before, after }))
    }

    fn existing_grant(&self, scope: ScopeId, id: GrantId) -> Result<Arc<Grant>, Error> {
        let grant = self.state.grants.get(scope, id).cloned();
        grant.ok_or_else(|| Error::Invalid(format!("the scope has no grant number {}", id.0)))
    }
}

/// Roles.
impl Transaction {
    /// Adds a role under a new number, which it returns. The `id` in `role` is ignored.
    pub fn create_role(&mut self, role: Role) -> Result<RoleId, Error> {
        let id = self.state.roles.next_id();
        self.push(Change::Role(Edit::Add(Arc::new(Role { id, ..role }))))?;
        Ok(id)
    }

    /// Changes the fields that `update` sets. The number stays.
    pub fn update_role(&mut self, id: RoleId, update: impl FnOnce(&mut Role)) -> Result<(), Error> {
        let before = self.role(id)?.clone();
        let mut after = before.clone();
        update(&mut after);
        after.id = id;
        if after == before {
            return Ok(());
        }
        self.push(Change::Role(Edit::Alter { before: Arc::new(before), after: Arc::new(after) }))
    }

    /// Deletes a role with its grants and records.
    pub fn delete_role(&mut self, id: RoleId) -> Result<(), Error> {
        self.require_unlimited("deleting a role")?;
        let role = Arc::new(self.role(id)?.clone());
        let grants: Vec<_> = self.grants_of_role(id).map(|grant| (grant.scope, grant.id)).collect();
        for (scope, grant) in grants {
            self.revoke(scope, &[grant])?;
        }
        self.remove_records_at(Anchor::Role(id))?;
        self.push(Change::Role(Edit::Remove(role)))
    }

    /// Like [`delete_role`](Self::delete_role), but only if `shown` is true for all of the role's
    /// grants, so that a dialect never removes what its clients cannot see.
    pub fn delete_shown_role(&mut self, id: RoleId, shown: impl Fn(&View, &Grant) -> bool) -> Result<(), Error> {
        self.require_unlimited("deleting a role")?;
        let role = self.role(id)?;
        if role.is_built_in() {
            return Err(Error::BuiltIn(role.name.clone()));
        }
        if self.grants_of_role(id).any(|grant| !shown(self, grant)) {
            return Err(Error::Refused(format!(
                "the role {:?} has grants that are not shown here: find them in rolebridge's own \
                 list of grants, and revoke them first",
                role.name
            )));
        }
        self.delete_role(id)
    }
}

/// Scopes.
impl Transaction {
    /// Adds a scope below `parent`, or at the top, and returns its new number.
    pub fn create_scope(&mut self, parent: Option<ScopeId>, segment: Segment) -> Result<ScopeId, Error> {
        let id = self.state.scopes.next_id();
        self.add_scope(id, parent, segment)?;
        Ok(id)
    }

    /// Adds a scope under a number of the caller's choice, which no scope may ever have had.
    pub fn create_scope_numbered(
        &mut self,
        id: ScopeId,
        parent: Option<ScopeId>,
        segment: Segment,
    ) -> Result<(), Error> {
        if self.scope_number_was_used(id) || !(1..=HIGHEST_CHOSEN_NUMBER).contains(&id.0) {
            return Err(Error::Invalid(format!("the scope number {id} is not free")));
        }
        self.add_scope(id, parent, segment)
    }

    /// The scope at a path. If it or any ancestor is missing, it is made.
    pub fn ensure_scope(&mut self, path: &str) -> Result<ScopeId, Error> {
        match self.scope_at(path) {
            Ok(node) => return Ok(node.id),
            Err(Error::UnknownScope(_)) => {}
            Err(error) => return Err(error),
        }
        let mut current = None;
        for segment in path.split('/') {
            let id = match self.state.scopes.child(current, segment) {
                Some(existing) => existing.id,
                None => self.create_scope(current, Segment::new(segment)?)?,
            };
            current = Some(id);
        }
        current.ok_or(Error::Blank { what: "scope name" })
    }

    /// Changes a scope's segment, mark for deletion or aliases. Its other fields stay.
    pub fn update_scope(&mut self, id: ScopeId, update: impl FnOnce(&mut Scope)) -> Result<(), Error> {
        let before = self.scope(id)?.scope.clone();
        let mut updated = Scope::clone(&before);
        update(&mut updated);
        let after = Arc::new(Scope { id, parent: before.parent, created_at: before.created_at, ..updated });
        if after == before {
            return Ok(());
        }
        self.push(Change::Scope(Edit::Alter { before, after }))
    }

    /// Deletes a scope and all below it, with their grants and records.
    pub fn delete_scope(&mut self, id: ScopeId) -> Result<(), Error> {
        self.scope(id)?;
        let deepest_first: Vec<_> = self.subtree(id).iter().rev().map(|node| node.scope.clone()).collect();
        for scope in deepest_first {
            let grants: Vec<_> = self.grants_in(scope.id).map(|grant| grant.id).collect();
            self.revoke(scope.id, &grants)?;
            self.remove_records_at(Anchor::Scope(scope.id))?;
            self.push(Change::Scope(Edit::Remove(scope)))?;
        }
        Ok(())
    }

    fn add_scope(&mut self, id: ScopeId, parent: Option<ScopeId>, segment: Segment) -> Result<(), Error> {
        if let Some(parent) = parent {
            self.require_active(parent)?;
        }
        let scope = Scope { id, parent, segment, created_at: self.now, suspended: false, aliases: BTreeMap::new() };
        self.push(Change::Scope(Edit::Add(Arc::new(scope))))
    }

    /// Fails if the scope is unknown, outside the limit, or marked for deletion.
    fn require_active(&self, scope: ScopeId) -> Result<(), Error> {
        let node = self.scope(scope)?;
        if !node.is_active() {
            return Err(Error::Suspended(node.path().into()));
        }
        Ok(())
    }
}

/// Records and counters.
impl Transaction {
    /// Adds or replaces a record. Writing what is there changes nothing.
    pub fn put_record<T: Record>(&mut self, anchor: Anchor, name: &str, record: &T) -> Result<(), Error> {
        let after = Arc::new(StoredRecord::new(anchor, name, record)?);
        match self.state.records.get(T::KIND, anchor, name).cloned() {
            Some(before) if before == after => Ok(()),
            Some(before) => self.push(Change::Record(Edit::Alter { before, after })),
            None => self.push(Change::Record(Edit::Add(after))),
        }
    }

    /// Removes a record, if it is there.
    pub fn remove_record<T: Record>(&mut self, anchor: Anchor, name: &str) -> Result<(), Error> {
        match self.state.records.get(T::KIND, anchor, name).cloned() {
            Some(record) => self.push(Change::Record(Edit::Remove(record))),
            None => Ok(()),
        }
    }

    /// The next of a series of numbers from 1, such as ids. None is given twice, even after a
    /// revert.
    pub fn next_number(&mut self, series: &str) -> Result<u64, Error> {
        let value = self.state.counters.get(series).map_or(1, |last| last + 1);
        self.push(Change::Counter { name: series.into(), value })?;
        Ok(value)
    }

    fn remove_records_at(&mut self, anchor: Anchor) -> Result<(), Error> {
        let records: Vec<_> = self.state.records.at(anchor).cloned().collect();
        for record in records {
            self.push(Change::Record(Edit::Remove(record)))?;
        }
        Ok(())
    }
}
