//! Adding to and replacing a group's roles in one org.

use rolebridge_core::{Grant, Role, RoleId, Subject, Transaction, limits};

use crate::error::Error;
use crate::view::{self, Org, groups, roles};

/// How the uids of the roles that come with Grafana start.
const OWN_UID_PREFIXES: [&str; 3] = ["basic_", "fixed_", "plugins_"];

pub(crate) fn add(tx: &mut Transaction, org: Org, group: &Subject, uids: &[String]) -> Result<(), Error> {
    let roles = resolve(tx, uids)?;
    tx.grant(org.scope, group, &roles)?;
    show_as_written(tx, org, group, &roles)
}

pub(crate) fn replace(tx: &mut Transaction, org: Org, group: &Subject, uids: &[String]) -> Result<(), Error> {
    let roles = resolve(tx, uids)?;
    tx.replace_roles(org.scope, group, &roles, groups::shows)?;
    show_as_written(tx, org, group, &roles)
}

fn resolve(tx: &mut Transaction, uids: &[String]) -> Result<Vec<RoleId>, Error> {
    limits::check_roles_in_write(uids.len())?;
    uids.iter().map(|uid| role_with_uid(tx, uid)).collect()
}

pub(crate) fn is_own_uid(uid: &str) -> bool {
    OWN_UID_PREFIXES.iter().any(|prefix| uid.strip_prefix(prefix).is_some_and(|rest| !rest.is_empty()))
}

/// One of Grafana's own becomes a role on first use.
pub(crate) fn role_with_uid(tx: &mut Transaction, uid: &str) -> Result<RoleId, Error> {
    if let Some(role) = roles::with_uid(tx, uid) {
        Ok(role.id)
    } else if is_own_uid(uid) {
        Ok(tx.outside_limit(|tx| tx.create_role(Role::named(uid)))?)
    } else {
        Err(Error::invalid(format!("there is no role with the uid {uid:?}")))
    }
}

/// The list has one spelling for all orgs. It must be this one, even if the write changed nothing in its own org.
fn show_as_written(tx: &mut Transaction, org: Org, group: &Subject, roles: &[RoleId]) -> Result<(), Error> {
    let mut grants = tx.grants_anywhere_for(group);
    let is_other = |grant: &&Grant| grant.subject != *group;
    let rival = view::last_written(
        grants.iter().copied().filter(is_other).filter(|grant| groups::org_showing(tx, grant).is_some()),
    );
    grants.retain(|grant| grant.scope == org.scope && !is_other(grant) && roles.contains(&grant.role));
    match (view::last_written(grants), rival) {
        (Some(own), Some(rival)) if own.spelled < rival.spelled => Ok(tx.repeat_spelling(&own.clone())?),
        _ => Ok(()),
    }
}
