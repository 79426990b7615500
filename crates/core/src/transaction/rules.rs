//! What every change must satisfy, whichever method or revert it comes from.
//!
//! `View::scope` fails for a scope that is unknown or outside the limit, so looking one up is
//! itself a check.

use std::sync::Arc;

use crate::{Anchor, Change, Edit, Error, Grant, Role, Scope, View, limits};

/// Checks a change against the view before it.
pub(super) fn check(view: &View, change: &Change) -> Result<(), Error> {
    match change {
        Change::Scope(edit) => check_scope(view, edit),
        Change::Role(edit) => check_role(view, edit),
        Change::Grant(edit) => check_grant(view, edit.latest()),
        Change::Record(edit) => {
            check_record(view, edit.latest().anchor)?;
            check_terms(view, change)
        }
        Change::Counter { .. } => Ok(()),
    }
}

fn check_grant(view: &View, grant: &Grant) -> Result<(), Error> {
    view.scope(grant.scope)?;
    view.role(grant.role)?;
    Ok(())
}

/// Terms never outlive their grant.
fn check_terms(view: &View, change: &Change) -> Result<(), Error> {
    if let Some(terms) = change.of_terms()
        && terms.after.is_some()
        && view.grant_numbered(terms.scope, terms.grant).is_none()
    {
        return Err(Error::Invalid(format!("the grant to {:?} is gone", terms.subject.text())));
    }
    Ok(())
}

fn check_record(view: &View, anchor: Anchor) -> Result<(), Error> {
    match anchor {
        Anchor::Scope(scope) => {
            view.scope(scope)?;
        }
        Anchor::Role(role) => {
            view.require_unlimited("changing a role")?;
            view.role(role)?;
        }
        Anchor::Store => view.require_unlimited("this change")?,
    }
    Ok(())
}

fn check_scope(view: &View, edit: &Edit<Scope>) -> Result<(), Error> {
    check_scope_limit(view, edit)?;
    match edit.after() {
        Some(scope) => {
            check_scope_place(view, scope)?;
            check_scope_aliases(view, scope)
        }
        None => check_scope_is_empty(view, edit.latest()),
    }
}

/// A limited token may change the scopes below its own. It may not change its own scope or any
/// alias, as others depend on those.
fn check_scope_limit(view: &View, edit: &Edit<Scope>) -> Result<(), Error> {
    let scope = edit.latest();
    if view.limit() == Some(scope.id) {
        view.require_unlimited("renaming, binding or deleting the scope that a token is limited to")?;
    }
    if let Some(parent) = scope.parent {
        view.scope(parent)?;
    } else {
        view.require_unlimited("changing a top-level scope")?;
    }
    let aliases = |scope: Option<&Arc<Scope>>| scope.map(|scope| scope.aliases.clone()).unwrap_or_default();
    if aliases(edit.before()) != aliases(edit.after()) {
        view.require_unlimited("binding or unbinding a scope")?;
    }
    Ok(())
}

/// The scope is not too deep, and no sibling has its name.
fn check_scope_place(view: &View, scope: &Scope) -> Result<(), Error> {
    let scopes = &view.state.scopes;
    if let Some(parent) = scope.parent
        && scopes.lineage(parent).count() >= limits::SCOPE_DEPTH
    {
        return Err(Error::TooMany { what: "levels of scopes", limit: limits::SCOPE_DEPTH });
    }
    if let Some(other) = scopes.child(scope.parent, scope.segment.as_str())
        && other.id != scope.id
    {
        return Err(Error::ScopeTaken(other.path().into()));
    }
    Ok(())
}

fn check_scope_aliases(view: &View, scope: &Scope) -> Result<(), Error> {
    for (dialect, alias) in &scope.aliases {
        limits::check_name("alias", alias)?;
        if let Some(other) = view.state.scopes.aliased(dialect, alias)
            && other.id != scope.id
        {
            return Err(Error::AliasTaken {
                what: "scope",
                dialect: dialect.clone(),
                alias: alias.clone(),
                holder: other.path().into(),
            });
        }
    }
    Ok(())
}

fn check_scope_is_empty(view: &View, scope: &Scope) -> Result<(), Error> {
    let path = view.scope(scope.id)?.path();
    let state = &view.state;
    let is_in_use = state.scopes.children(Some(scope.id)).next().is_some()
        || state.grants.in_scope(scope.id).next().is_some()
        || state.records.at(Anchor::Scope(scope.id)).next().is_some();
    if is_in_use {
        return Err(Error::Refused(format!("the scope {path:?} is not empty")));
    }
    Ok(())
}

fn check_role(view: &View, edit: &Edit<Role>) -> Result<(), Error> {
    view.require_unlimited("changing a role")?;
    if let Some(old) = edit.before()
        && old.is_built_in()
        && edit.after().is_none_or(|new| new.name != old.name || new.level != old.level)
    {
        return Err(Error::BuiltIn(old.name.clone()));
    }
    let Some(role) = edit.after() else { return check_role_is_unused(view, edit.latest()) };

    limits::check_name("role name", &role.name)?;
    if view.state.roles.named(&role.name).is_some_and(|other| other.id != role.id) {
        return Err(Error::RoleTaken(role.name.clone()));
    }
    if !role.gives_access() && !role.is_built_in() {
        return Err(Error::Invalid("only the built-in role no_access can have level 0".into()));
    }
    check_role_aliases(view, role)
}

/// No dialect knows another role by the name that it has for this one, be that an alias or not.
fn check_role_aliases(view: &View, role: &Role) -> Result<(), Error> {
    let roles = &view.state.roles;
    for dialect in roles.dialects_with_aliases().chain(role.aliases.keys()) {
        let name = role.name_in(dialect);
        limits::check_name("alias", name)?;
        if let Some(other) = roles.named_in(dialect, name)
            && other.id != role.id
        {
            return Err(Error::AliasTaken {
                what: "role",
                dialect: dialect.clone(),
                alias: name.into(),
                holder: other.name.clone(),
            });
        }
    }
    Ok(())
}

fn check_role_is_unused(view: &View, role: &Role) -> Result<(), Error> {
    let is_in_use =
        view.grants_of_role(role.id).next().is_some() || view.state.records.at(Anchor::Role(role.id)).next().is_some();
    if is_in_use {
        return Err(Error::Refused(format!("the role {:?} is in use", role.name)));
    }
    Ok(())
}
