//! The role that stands for a team. It is called `team:ORG:NAME`, which is all that a file keeps of the team.

use rolebridge_core::{Anchor, Change, Edit, Error, Role, Transaction, View};

use crate::NAME;
use crate::records::Team;
use crate::view::{Org, OrgId};

pub(super) fn parse(role_name: &str) -> Option<(&str, &str)> {
    let (org, name) = role_name.strip_prefix("team:")?.split_once(':')?;
    (org.parse::<OrgId>().is_ok() && !name.trim().is_empty()).then_some((org, name))
}

/// The org and the name of the team that a role is, or will be once it is imported.
pub(super) fn team_of<'a>(view: &'a View, role: &'a Role) -> Option<(String, &'a str)> {
    match Team::of(view, role.id) {
        Some(team) => {
            let org = view.scope(team.scope).ok().and_then(Org::of);
            Some((org.map(|org| org.id.to_string()).unwrap_or_default(), &team.name))
        }
        None => parse(&role.name).map(|(org, name)| (org.into(), name)),
    }
}

pub(super) fn membership(view: &View, org: &str, name: &str) -> Result<Role, String> {
    let usual = format!("team:{org}:{name}");
    let is_it = |role: &&Role| team_of(view, role).is_some_and(|team| (&*team.0, team.1) == (org, name));
    match view.role_named(&usual).ok().filter(is_it).or_else(|| view.roles().find(is_it)) {
        Some(role) => Ok(role.clone()),
        None if view.role_named(&usual).is_ok() => Err(format!("the role {usual:?} is another team")),
        None => Ok(Role::named(&usual)),
    }
}

/// Makes a team of each such role that an import has just made.
pub(crate) fn adopt_teams(tx: &mut Transaction) -> Result<(), Error> {
    let teams = tx.changes().iter().filter_map(|change| {
        let Change::Role(Edit::Add(role)) = change else { return None };
        let (org, name) = parse(&role.name)?;
        let scope = tx.scope_aliased(NAME, org).ok()??.id;
        Some((role.id, Team { scope, name: name.into(), email: String::new() }))
    });
    Vec::from_iter(teams).iter().try_for_each(|(role, team)| tx.put_record(Anchor::Role(*role), "", team))
}
