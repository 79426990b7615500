//! Checks every write, whichever API it came through, before it commits.

#[cfg(test)]
mod tests;

use rolebridge_core::{Change, Edit, Error, Grant, Role, Scope, StoredRecord, TermsChange, Transaction, View};

use crate::NAME;
use crate::records::Team;
use crate::view::OrgId;

/// The uid of the role that makes a person an admin of all orgs.
const SERVER_ADMIN: &str = "basic_grafana_admin";
const GRANTING_SERVER_ADMIN: &str = "granting basic_grafana_admin";

pub(crate) fn check(before: &View, tx: &Transaction) -> Result<(), Error> {
    let after = tx.without_limit();
    for change in tx.changes() {
        if let Some(terms) = change.of_terms() {
            check_prolonging(before, tx, &terms)?;
        }
        match change {
            Change::Scope(edit) => {
                check_binding(before, &after, edit)?;
                check_restoring(tx, edit)?;
            }
            Change::Grant(edit) => check_granting(tx, edit)?,
            Change::Record(Edit::Remove(record)) => check_removing(tx, record)?,
            _ => {}
        }
    }
    Ok(())
}

/// A scope that is bound to an org is never deleted, nor marked for deletion.
fn check_binding(before: &View, after: &View, edit: &Edit<Scope>) -> Result<(), Error> {
    let scope = edit.latest();
    if let Some(org) = scope.aliases.get(NAME) {
        if edit.after().is_none() {
            let path = before.scope(scope.id).map_or(scope.segment.as_str(), |node| node.path());
            return Err(still_bound(path, org));
        }
        let old_org = edit.before().and_then(|old| old.aliases.get(NAME));
        if old_org != Some(org) {
            check_new_binding(after, scope, org)?;
        }
    }
    if scope.suspended && edit.after().is_some() {
        for node in after.subtree(scope.id) {
            if !node.is_active()
                && let Some(org) = node.aliases.get(NAME)
            {
                return Err(still_bound(node.path(), org));
            }
        }
    }
    Ok(())
}

fn check_new_binding(after: &View, scope: &Scope, org: &str) -> Result<(), Error> {
    // `01` or `+1` would be a second alias for org 1.
    let is_plain_number = org.parse::<OrgId>().is_ok_and(|id| id.to_string() == org);
    if !is_plain_number {
        return Err(Error::Refused(format!("{org:?} is no Grafana org: give a number from 1, in plain digits")));
    }
    if let Ok(node) = after.scope(scope.id)
        && !node.is_active()
    {
        let path = node.path();
        return Err(Error::Refused(format!("{path:?} is marked for deletion: restore it before binding it to an org")));
    }
    Ok(())
}

fn still_bound(path: &str, org: &str) -> Error {
    Error::Refused(format!(
        "{path:?} is bound to Grafana org {org}: unbind it first with `rolebridge scope set {path} --no-grafana-org`"
    ))
}

/// The roles that have the server admin's uid as their name, or as their alias in Grafana.
fn server_admin_roles(view: &View) -> impl Iterator<Item = &Role> {
    [view.role_named(SERVER_ADMIN), view.role_named_in(NAME, SERVER_ADMIN)].into_iter().flatten()
}

/// A limited token must not grant a role whose effect reaches beyond its limit.
fn check_granting(tx: &Transaction, edit: &Edit<Grant>) -> Result<(), Error> {
    let Some(grant) = edit.after() else { return Ok(()) };
    let has_same_subject = edit.before().is_some_and(|old| old.subject == grant.subject);
    if has_same_subject { Ok(()) } else { check_role_within_limit(tx, grant) }
}

/// Putting off the end of a grant counts as granting it.
fn check_prolonging(before: &View, tx: &Transaction, terms: &TermsChange<'_>) -> Result<(), Error> {
    match tx.grant_numbered(terms.scope, terms.grant) {
        Some(grant) if terms.prolongs() && before.end_of(grant).is_some() => check_role_within_limit(tx, grant),
        _ => Ok(()),
    }
}

fn check_role_within_limit(tx: &Transaction, grant: &Grant) -> Result<(), Error> {
    if tx.limit().is_none() {
        return Ok(());
    }
    if server_admin_roles(tx).any(|role| role.id == grant.role) {
        tx.require_unlimited(GRANTING_SERVER_ADMIN)?;
    }
    // Such a grant would look like membership of the team, and keep the team from being deleted.
    if Team::of(tx, grant.role).is_some_and(|team| !tx.reaches(team.scope)) {
        tx.require_unlimited("granting the role of a team in another org")?;
    }
    Ok(())
}

/// Restoring a scope puts its grants back in force, so it counts as granting them.
fn check_restoring(tx: &Transaction, edit: &Edit<Scope>) -> Result<(), Error> {
    let Edit::Alter { before, after } = edit else { return Ok(()) };
    let is_restored = before.suspended && !after.suspended;
    if !is_restored {
        return Ok(());
    }
    for node in tx.subtree(after.id) {
        let is_granted_here = |role: &Role| tx.grants_of_role_in(node.id, role.id).next().is_some();
        if node.is_active() && server_admin_roles(tx).any(is_granted_here) {
            return tx.require_unlimited(GRANTING_SERVER_ADMIN);
        }
    }
    Ok(())
}

/// To another product a team is only a role, so its client could delete the team by accident.
fn check_removing(tx: &Transaction, record: &StoredRecord) -> Result<(), Error> {
    let may_delete_teams = matches!(tx.dialect(), NAME | "native") || tx.is_revert();
    match record.get::<Team>() {
        Some(team) if !may_delete_teams => Err(Error::Refused(format!(
            "this role is the Grafana team {:?}: delete it as a team, or with `rolebridge role delete`",
            team.name
        ))),
        _ => Ok(()),
    }
}
