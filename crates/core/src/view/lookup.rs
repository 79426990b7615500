//! Finding scopes, roles, grants and records.

use super::View;
use crate::{Anchor, Error, Grant, Level, Record, Role, RoleId, ScopeId, ScopeNode};

impl View {
    pub fn scope(&self, id: ScopeId) -> Result<&ScopeNode, Error> {
        match self.state.scopes.get(id) {
            Some(node) if self.reaches(id) => Ok(node),
            Some(_) => Err(Error::OutOfReach(format!("the scope number {id}"))),
            None => Err(Error::UnknownScope(id.to_string())),
        }
    }

    /// The scope at a path, in any case. Outside the limit, the error is the same whether or not it exists.
    pub fn scope_at(&self, path: &str) -> Result<&ScopeNode, Error> {
        let scopes = &self.state.scopes;
        if let Some(node) = scopes.at(path).filter(|node| self.reaches(node.id)) {
            return Ok(node);
        }
        let mut ancestors =
            path.match_indices('/').filter_map(|(end, _)| path.get(..end)).map_while(|up| scopes.at(up));
        if self.limit.is_none() || ancestors.any(|node| self.reaches(node.id)) {
            Err(Error::UnknownScope(path.into()))
        } else {
            Err(Error::OutOfReach(format!("the scope {path:?}")))
        }
    }

    /// The scope that a dialect knows by this alias.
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

    /// All scopes, by number.
    pub fn scopes(&self) -> impl Iterator<Item = &ScopeNode> {
        self.state.scopes.all().filter(|node| self.reaches(node.id))
    }

    /// The scopes directly below `parent`, or at the top, by name.
    pub fn children(&self, parent: Option<ScopeId>) -> impl Iterator<Item = &ScopeNode> {
        self.state.scopes.children(parent).filter(|node| self.reaches(node.id))
    }

    /// The scope and all below it, each before its children.
    pub fn subtree(&self, root: ScopeId) -> Vec<&ScopeNode> {
        let mut nodes = self.state.scopes.subtree(root);
        nodes.retain(|node| self.reaches(node.id));
        nodes
    }

    /// The scope and its ancestors, upwards. These may lie above the limit: the scope's path names them anyway.
    pub fn lineage<'a>(&'a self, scope: &ScopeNode) -> impl Iterator<Item = &'a ScopeNode> + use<'a> {
        self.state.scopes.lineage(scope.id)
    }

    /// Whether any scope has ever had this number.
    pub fn scope_number_was_used(&self, id: ScopeId) -> bool {
        self.state.scopes.was_used(id)
    }

    /// All roles, oldest first.
    pub fn roles(&self) -> impl Iterator<Item = &Role> {
        self.state.roles.all()
    }

    pub fn role(&self, id: RoleId) -> Result<&Role, Error> {
        self.state.roles.get(id).map(AsRef::as_ref).ok_or_else(|| Error::UnknownRole(id.0.to_string()))
    }

    pub fn role_named(&self, name: &str) -> Result<&Role, Error> {
        self.state.roles.named(name).ok_or_else(|| Error::UnknownRole(name.into()))
    }

    /// The role that a dialect knows by this name.
    pub fn role_named_in(&self, dialect: &str, name: &str) -> Result<&Role, Error> {
        self.state.roles.named_in(dialect, name).ok_or_else(|| Error::UnknownRole(name.into()))
    }

    /// A role as people type it: its name, its name in another case if only one fits, or a built-in role's level.
    pub fn role_as_typed(&self, text: &str) -> Result<&Role, Error> {
        self.role_named(text).or_else(|unknown| {
            if let Some(level) = text.trim().parse::<i64>().ok().and_then(|number| Level::try_from(number).ok()) {
                return self.role_named(level.role_name());
            }
            let loose = |name: &str| name.trim().to_lowercase().replace(' ', "_");
            let wanted = loose(text);
            let mut fitting = self.roles().filter(|role| loose(&role.name) == wanted);
            fitting.next().filter(|_| fitting.next().is_none()).ok_or(unknown)
        })
    }

    /// All grants, by scope number and then oldest first.
    pub fn grants(&self) -> impl Iterator<Item = &Grant> {
        self.state.grants.all().map(AsRef::as_ref).filter(|grant| self.reaches(grant.scope))
    }

    /// The grants made in one scope, oldest first.
    pub fn grants_in(&self, scope: ScopeId) -> impl Iterator<Item = &Grant> {
        let grants = self.reaches(scope).then(|| self.state.grants.in_scope(scope));
        grants.into_iter().flatten().map(AsRef::as_ref)
    }

    pub fn grants_of_role(&self, role: RoleId) -> impl Iterator<Item = &Grant> {
        let grants = self.state.grants.by_role.get(&role).into_iter().flat_map(|set| set.iter());
        grants.map(AsRef::as_ref).filter(|grant| self.reaches(grant.scope))
    }

    /// The grants whose subject is a filter, in no order.
    pub fn filter_grants(&self) -> impl Iterator<Item = &Grant> {
        let grants = self.state.grants.by_filter.values().flat_map(|set| set.iter());
        grants.map(AsRef::as_ref).filter(|grant| self.reaches(grant.scope))
    }

    /// One record. Use the empty name where an anchor has only one of a kind.
    pub fn record<T: Record>(&self, anchor: Anchor, name: &str) -> Option<&T> {
        self.state.records.get(T::KIND, anchor, name).filter(|_| self.reaches_anchor(anchor))?.get()
    }

    /// The records of one kind at one anchor, with their names, by name.
    pub fn records_at<T: Record>(&self, anchor: Anchor) -> impl Iterator<Item = (&str, &T)> {
        let records = self.reaches_anchor(anchor).then(|| self.state.records.of_kind_at(T::KIND, anchor));
        records.into_iter().flatten().filter_map(|record| Some((record.name.as_str(), record.get()?)))
    }

    /// All records of one kind, by anchor and name.
    pub fn records<T: Record>(&self) -> impl Iterator<Item = (Anchor, &str, &T)> {
        let records = self.state.records.of_kind(T::KIND).filter(|record| self.reaches_anchor(record.anchor));
        records.filter_map(|record| Some((record.anchor, record.name.as_str(), record.get()?)))
    }

    /// Fails if a record of this kind cannot be read, which the look-ups above would pass over.
    pub fn check_records<T: Record>(&self) -> Result<(), Error> {
        let unreadable = self.state.records.of_kind(T::KIND).find(|record| record.get::<T>().is_none());
        unreadable.map_or(Ok(()), |record| {
            Err(Error::Invalid(format!(
                "the {} record {:?} of {:?} cannot be read",
                T::KIND,
                record.name,
                record.anchor
            )))
        })
    }

    fn reaches_anchor(&self, anchor: Anchor) -> bool {
        if let Anchor::Scope(scope) = anchor { self.reaches(scope) } else { true }
    }
}
