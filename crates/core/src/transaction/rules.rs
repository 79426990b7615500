//! What every change must satisfy, whichever method or revert it comes from.

use crate::{Anchor, Change, Edit, Error, Role, Scope, View, limits};

pub(super) fn check(view: &View, change: &Change) -> Result<(), Error> {
    match change {
        Change::Scope(edit) => check_scope(view, edit),
        Change::Role(edit) => check_role(view, edit),
        Change::Grant(edit) => view.scope(edit.latest().scope).and_then(|_| view.role(edit.latest().role)).map(drop),
        Change::Record(edit) => match edit.latest().anchor {
            Anchor::Scope(scope) => view.scope(scope).map(drop),
            Anchor::Role(role) => view.require_unlimited("changing a role").and_then(|()| view.role(role)).map(drop),
            Anchor::Store => view.require_unlimited("this change"),
        },
        Change::Counter { .. } => Ok(()),
    }
}

fn check_scope(view: &View, edit: &Edit<Scope>) -> Result<(), Error> {
    check_scope_reach(view, edit)?;
    let (scope, state) = (edit.latest(), &view.state);
    if edit.after().is_none() {
        let in_use = state.scopes.children(Some(scope.id)).next().is_some()
            || state.grants.in_scope(scope.id).next().is_some()
            || state.records.at(Anchor::Scope(scope.id)).next().is_some();
        let path = view.scope(scope.id)?.path();
        return if in_use { Err(Error::Refused(format!("the scope {path:?} is not empty"))) } else { Ok(()) };
    }
    if let Some(parent) = scope.parent {
        state.scopes.get(parent).ok_or_else(|| Error::UnknownScope(parent.to_string()))?;
        if state.scopes.lineage(parent).count() >= limits::SCOPE_DEPTH {
            return Err(Error::TooMany { what: "levels of scopes", limit: limits::SCOPE_DEPTH });
        }
    }
    if let Some(other) = state.scopes.child(scope.parent, scope.segment.as_str()).filter(|other| other.id != scope.id) {
        return Err(Error::ScopeTaken(other.path().into()));
    }
    for (dialect, alias) in &scope.aliases {
        limits::check_name("alias", alias)?;
        if let Some(other) = state.scopes.aliased(dialect, alias).filter(|other| other.id != scope.id) {
            let (dialect, alias) = (dialect.clone(), alias.clone());
            return Err(Error::AliasTaken { what: "scope", dialect, alias, holder: other.path().into() });
        }
    }
    Ok(())
}

/// A limited token changes scopes below its root. The root itself, and how dialects know a scope, concern others too.
fn check_scope_reach(view: &View, edit: &Edit<Scope>) -> Result<(), Error> {
    let scope = edit.latest();
    if view.limit() == Some(scope.id) {
        view.require_unlimited("renaming, binding or deleting the scope that a token is limited to")?;
    }
    match scope.parent {
        Some(parent) => drop(view.scope(parent)?),
        None => view.require_unlimited("changing a top-level scope")?,
    }
    let [before, after] =
        [edit.before(), edit.after()].map(|side| side.map(|s| &s.aliases).filter(|all| !all.is_empty()));
    if before == after { Ok(()) } else { view.require_unlimited("binding or unbinding a scope") }
}

fn check_role(view: &View, edit: &Edit<Role>) -> Result<(), Error> {
    view.require_unlimited("changing a role")?;
    let roles = &view.state.roles;
    if let Some(old) = edit.before().filter(|old| old.is_built_in())
        && edit.after().is_none_or(|new| (&new.name, new.level) != (&old.name, old.level))
    {
        return Err(Error::BuiltIn(old.name.clone()));
    }
    let role = edit.latest();
    if edit.after().is_none() {
        let in_use = view.grants_of_role(role.id).next().is_some()
            || view.state.records.at(Anchor::Role(role.id)).next().is_some();
        return if in_use { Err(Error::Refused(format!("the role {:?} is in use", role.name))) } else { Ok(()) };
    }
    limits::check_name("role name", &role.name)?;
    if roles.named(&role.name).is_some_and(|other| other.id != role.id) {
        return Err(Error::RoleTaken(role.name.clone()));
    }
    if !role.gives_access() && !role.is_built_in() {
        return Err(Error::Invalid("only the built-in role no_access can have level 0".into()));
    }
    for dialect in roles.dialects_with_aliases().chain(role.aliases.keys()) {
        let name = role.name_in(dialect);
        limits::check_name("alias", name)?;
        if let Some(other) = roles.named_in(dialect, name).filter(|other| other.id != role.id) {
            let (dialect, alias) = (dialect.clone(), name.into());
            return Err(Error::AliasTaken { what: "role", dialect, alias, holder: other.name.clone() });
        }
    }
    Ok(())
}
