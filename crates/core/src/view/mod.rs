//! The only way to read the model.
//!
//! This file has the view and its plain look-ups. The questions that need a directory are in
//! `groups` (which spellings are one group), `people`, `membership`, `nesting`, `resolve` (who holds what) and
//! `spelling`.

mod groups;
mod holding;
mod membership;
mod nesting;
mod people;
mod resolve;
mod spelling;
mod terms;

use std::sync::Arc;

pub use groups::GroupGrants;
pub use holding::{Access, Holding};
pub use membership::GroupsIn;
pub use nesting::Neighbours;
pub use people::Person;
pub use resolve::Holder;
pub use spelling::SpellingError;

use crate::state::{GrantSet, State};
use crate::{
    Anchor, Change, Directories, Error, Grant, GrantId, Level, Record, Role, RoleId, ScopeId, ScopeNode, paths,
};

/// The scopes, roles, grants and records at one revision, with a snapshot of each directory.
///
/// It is cheap to clone, and later writes do not change it. The default view is empty.
///
/// A view may be limited to one scope and those below it. It then shows no other scope, nor their
/// grants and records, and a [`Transaction`](crate::Transaction) made from it changes none.
#[derive(Clone, Default)]
pub struct View {
    pub(crate) state: Arc<State>,
    /// The state as the log has it, if `as_of` has left grants out of `state`.
    pub(crate) stored: Option<Arc<State>>,
    directories: Arc<Directories>,
    pub(crate) limit: Option<ScopeId>,
}

/// The revision, the directories and the scope limit.
impl View {
    /// The number of the last revision in it. 0 for an empty view.
    pub fn revision(&self) -> u64 {
        self.state.revision
    }

    /// Applies the next revision of the log, to the view [as it is stored](Self::as_stored). After an error, discard
    /// the view.
    pub fn replay(&mut self, changes: &[Change]) -> Result<(), Error> {
        self.restore_ended();
        let state = Arc::make_mut(&mut self.state);
        state.revision += 1;
        for change in changes {
            if !state.can_apply(change) {
                let number = state.revision;
                return Err(Error::Invalid(format!("revision {number} does not follow from those before it")));
            }
            state.apply(change);
        }
        Ok(())
    }

    /// Takes back the last revision, whose changes these are. After an error, discard the view.
    ///
    /// The numbers that the revision used stay used, so the result is for reading, and not for a transaction.
    pub fn rewind(&mut self, changes: &[Change]) -> Result<(), Error> {
        let number = self.revision();
        let undoing: Vec<_> = changes.iter().rev().filter_map(Change::inverse).collect();
        self.replay(&undoing).map_err(|_| Error::Invalid(format!("revision {number} cannot be taken back")))?;
        Arc::make_mut(&mut self.state).revision = number.saturating_sub(1);
        Ok(())
    }

    /// The directories that say who is in which group.
    pub fn directories(&self) -> &Directories {
        &self.directories
    }

    /// The same revision with other directories.
    pub fn with_directories(&self, directories: Arc<Directories>) -> Self {
        Self { directories, ..self.clone() }
    }

    /// The scope that this view is limited to, if any.
    pub fn limit(&self) -> Option<ScopeId> {
        self.limit
    }

    /// The same view with this limit in place of its own.
    pub fn limited_to(&self, limit: Option<ScopeId>) -> Self {
        Self { limit, ..self.clone() }
    }

    /// The same view without its limit, for the few checks that depend on what lies outside it.
    /// Do not pass on what it shows to a limited caller.
    pub fn without_limit(&self) -> Self {
        self.limited_to(None)
    }

    /// Fails if this view is limited. `action` starts the message, as in "deleting a role".
    pub fn require_unlimited(&self, action: &'static str) -> Result<(), Error> {
        match self.limit {
            Some(_) => Err(Error::NeedsUnlimited(action)),
            None => Ok(()),
        }
    }

    /// Whether the scope lies within the limit.
    pub fn reaches(&self, scope: ScopeId) -> bool {
        self.limit.is_none_or(|root| self.is_within(scope, root))
    }
}

/// Scopes.
impl View {
    /// The scope with this number.
    pub fn scope(&self, id: ScopeId) -> Result<&ScopeNode, Error> {
        match self.state.scopes.get(id) {
            Some(node) if self.reaches(id) => Ok(node),
            Some(_) => Err(Error::OutOfReach(format!("the scope number {id}"))),
            None => Err(Error::UnknownScope(id.to_string())),
        }
    }

    /// The scope at a path, in any letter case. For a path outside the limit, the error does not
    /// tell whether the scope exists.
    pub fn scope_at(&self, path: &str) -> Result<&ScopeNode, Error> {
        match self.state.scopes.at(path) {
            Some(node) if self.reaches(node.id) => Ok(node),
            _ if self.would_reach(path) => Err(Error::UnknownScope(path.into())),
            _ => Err(Error::OutOfReach(format!("the scope {path:?}"))),
        }
    }

    /// Whether a new scope at this path would lie within the limit.
    fn would_reach(&self, path: &str) -> bool {
        let mut ancestors = paths::ancestors(path).map_while(|above| self.state.scopes.at(above));
        self.limit.is_none() || ancestors.any(|node| self.reaches(node.id))
    }

    /// The scope that a dialect knows by this alias. An error if it lies outside the limit.
    pub fn scope_aliased(&self, dialect: &str, alias: &str) -> Result<Option<&ScopeNode>, Error> {
        match self.state.scopes.aliased(dialect, alias) {
            Some(node) if !self.reaches(node.id) => Err(Error::OutOfReach(format!("{dialect}'s {alias:?}"))),
            found => Ok(found),
        }
    }

    /// The scopes that have an alias in a dialect.
    pub fn scopes_aliased<'a>(&'a self, dialect: &'a str) -> impl Iterator<Item = &'a ScopeNode> {
        self.state.scopes.with_aliases(dialect).filter(|node| self.reaches(node.id))
    }

    /// All scopes, sorted by number.
    pub fn scopes(&self) -> impl Iterator<Item = &ScopeNode> {
        self.state.scopes.all().filter(|node| self.reaches(node.id))
    }

    /// The scopes directly below `parent`, or those at the top, sorted by name.
    pub fn children(&self, parent: Option<ScopeId>) -> impl Iterator<Item = &ScopeNode> {
        self.state.scopes.children(parent).filter(|node| self.reaches(node.id))
    }

    /// The scope and all below it, each before its children.
    pub fn subtree(&self, root: ScopeId) -> Vec<&ScopeNode> {
        let mut nodes = self.state.scopes.subtree(root);
        nodes.retain(|node| self.reaches(node.id));
        nodes
    }

    /// The scope and its ancestors, upwards. It includes those above the limit, as the scope's
    /// path names them anyway.
    pub fn lineage<'a>(&'a self, scope: &ScopeNode) -> impl Iterator<Item = &'a ScopeNode> + use<'a> {
        self.state.scopes.lineage(scope.id)
    }

    /// Whether `scope` is `root` or lies below it.
    pub fn is_within(&self, scope: ScopeId, root: ScopeId) -> bool {
        self.state.scopes.lineage(scope).any(|node| node.id == root)
    }

    /// Whether any scope has ever had this number.
    pub fn scope_number_was_used(&self, id: ScopeId) -> bool {
        self.state.scopes.was_used(id)
    }
}

/// Roles. The scope limit hides none of them.
impl View {
    /// All roles, oldest first.
    pub fn roles(&self) -> impl Iterator<Item = &Role> {
        self.state.roles.all()
    }

    /// The role with this number.
    pub fn role(&self, id: RoleId) -> Result<&Role, Error> {
        let role = self.state.roles.get(id).map(AsRef::as_ref);
        role.ok_or_else(|| Error::UnknownRole(id.0.to_string()))
    }

    /// The role with exactly this name.
    pub fn role_named(&self, name: &str) -> Result<&Role, Error> {
        self.state.roles.named(name).ok_or_else(|| Error::UnknownRole(name.into()))
    }

    /// The role that a dialect knows by this name.
    pub fn role_named_in(&self, dialect: &str, name: &str) -> Result<&Role, Error> {
        self.state.roles.named_in(dialect, name).ok_or_else(|| Error::UnknownRole(name.into()))
    }

    /// The role that a person means by this text: a role's exact name, a level such as `30`, or a
    /// loose name such as `Security Manager` that fits only one role.
    pub fn role_as_typed(&self, text: &str) -> Result<&Role, Error> {
        if let Some(role) = self.state.roles.named(text) {
            return Ok(role);
        }
        if let Ok(number) = text.trim().parse::<i64>()
            && let Ok(level) = Level::try_from(number)
        {
            return self.role_named(level.role_name());
        }
        let loosely = |name: &str| name.trim().to_lowercase().replace(' ', "_");
        let wanted = loosely(text);
        let mut fitting = self.roles().filter(|role| loosely(&role.name) == wanted);
        match (fitting.next(), fitting.next()) {
            (Some(only), None) => Ok(only),
            _ => Err(Error::UnknownRole(text.into())),
        }
    }
}

/// Grants. Each look-up uses an index, so its cost follows its answer.
impl View {
    /// All grants, sorted by scope number and then oldest first.
    pub fn grants(&self) -> impl Iterator<Item = &Grant> {
        self.state.grants.all().map(AsRef::as_ref).filter(|grant| self.reaches(grant.scope))
    }

    /// The grant with this number in this scope.
    pub fn grant_numbered(&self, scope: ScopeId, id: GrantId) -> Option<&Grant> {
        self.state.grants.get(scope, id).map(AsRef::as_ref).filter(|_| self.reaches(scope))
    }

    /// The grants made in one scope, oldest first. It leaves out what the scope inherits.
    pub fn grants_in(&self, scope: ScopeId) -> impl Iterator<Item = &Grant> {
        let grants = self.reaches(scope).then(|| self.state.grants.in_scope(scope));
        grants.into_iter().flatten().map(AsRef::as_ref)
    }

    /// The grants of one role, sorted by scope number and then oldest first.
    pub fn grants_of_role(&self, role: RoleId) -> impl Iterator<Item = &Grant> {
        let set = self.state.grants.by_role.get(&role);
        let grants = set.into_iter().flat_map(GrantSet::iter).map(AsRef::as_ref);
        grants.filter(|grant: &&Grant| self.reaches(grant.scope))
    }

    /// The grants of one role in one scope, oldest first.
    pub fn grants_of_role_in(&self, scope: ScopeId, role: RoleId) -> impl Iterator<Item = &Grant> {
        let set = self.state.grants.by_role.get(&role).filter(|_| self.reaches(scope));
        set.into_iter().flat_map(move |set| set.in_scope(scope)).map(AsRef::as_ref)
    }

    /// The grants whose subject is a filter, in no order.
    pub fn filter_grants(&self) -> impl Iterator<Item = &Grant> {
        let grants = self.state.grants.by_filter.values().flat_map(GrantSet::iter);
        grants.map(AsRef::as_ref).filter(|grant| self.reaches(grant.scope))
    }

    /// No grant so far has a higher number than this, and every new grant will.
    pub fn last_grant_number(&self) -> GrantId {
        GrantId(self.state.grants.next_number() - 1)
    }
}

/// Records. These look-ups pass over a record that cannot be decoded; see
/// [`check_records`](Self::check_records).
impl View {
    /// One record. Where an anchor has only one of a kind, its name is empty.
    pub fn record<T: Record>(&self, anchor: Anchor, name: &str) -> Option<&T> {
        let stored = self.state.records.get(T::KIND, anchor, name)?;
        if self.reaches_anchor(anchor) { stored.get() } else { None }
    }

    /// The records of one kind at one anchor, with their names, sorted by name.
    pub fn records_at<T: Record>(&self, anchor: Anchor) -> impl Iterator<Item = (&str, &T)> {
        let records = self.reaches_anchor(anchor).then(|| self.state.records.of_kind_at(T::KIND, anchor));
        records.into_iter().flatten().filter_map(|record| Some((record.name.as_str(), record.get()?)))
    }

    /// All records of one kind, with their anchors and names, sorted by those.
    pub fn records<T: Record>(&self) -> impl Iterator<Item = (Anchor, &str, &T)> {
        let records = self.state.records.of_kind(T::KIND).filter(|record| self.reaches_anchor(record.anchor));
        records.filter_map(|record| Some((record.anchor, record.name.as_str(), record.get()?)))
    }

    /// Fails if a record of this kind cannot be decoded. Call it once after loading a store.
    pub fn check_records<T: Record>(&self) -> Result<(), Error> {
        for record in self.state.records.of_kind(T::KIND) {
            if record.get::<T>().is_none() {
                let which = format!("the {} record {:?} of {:?}", T::KIND, record.name, record.anchor);
                return Err(Error::Invalid(format!("{which} cannot be read")));
            }
        }
        Ok(())
    }

    fn reaches_anchor(&self, anchor: Anchor) -> bool {
        match anchor {
            Anchor::Scope(scope) => self.reaches(scope),
            Anchor::Store | Anchor::Role(_) => true,
        }
    }
}
