//! Which teams a token may change: all as an admin, an org's as its owner, and one as its OWNER or MAINTAINER.

use std::collections::{BTreeMap, BTreeSet};

use rolebridge_core::plan::Step;
use rolebridge_gateway::migrate::RemoteError;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::client::Client;
use super::product::team_role_named;
use super::roles;
use super::teams::{Account, Team, TeamMember, Teams, org_path};
use crate::view::teams::TeamRole;

#[derive(Deserialize)]
struct Org {
    owner: Option<Account>,
}

/// The teams that the steps write to and the token may not change, each with the reason.
pub(super) fn beyond_the_token(
    client: &Client<'_>,
    teams: &Teams,
    steps: &[Step],
) -> Result<BTreeMap<String, String>, RemoteError> {
    let mut steps_by_team: BTreeMap<String, Vec<&Step>> = BTreeMap::new();
    for step in steps {
        if let Ok(team) = teams.writable(&step.place) {
            steps_by_team.entry(team.place()).or_default().push(step);
        }
    }
    let mut refused = BTreeMap::new();
    if steps_by_team.is_empty() || is_admin(client)? {
        return Ok(refused);
    }

    let account = Account::of_token(client)?;
    let owned_orgs = orgs_owned_by(client, &account, teams)?;
    for team in teams.all().filter(|team| !owned_orgs.contains(team.org.as_str())) {
        if let Some(steps) = steps_by_team.get(&team.place())
            && let Err(reason) = check_maintains(&account, team, steps)
        {
            refused.insert(team.place(), reason);
        }
    }
    Ok(refused)
}

/// Only an admin may list the roles.
fn is_admin(client: &Client<'_>) -> Result<bool, RemoteError> {
    Ok(client.get_if_allowed::<Vec<IgnoredAny>>(roles::PATH)?.is_some())
}

fn orgs_owned_by<'a>(
    client: &Client<'_>,
    account: &Account,
    teams: &'a Teams,
) -> Result<BTreeSet<&'a str>, RemoteError> {
    let orgs: BTreeSet<&str> = teams.all().map(|team| team.org.as_str()).collect();
    let mut owned = BTreeSet::new();
    for name in orgs {
        let org: Org = client.get(&org_path(name))?;
        if org.owner.as_ref() == Some(account) {
            owned.insert(name);
        }
    }
    Ok(owned)
}

/// Whether the account may change the team from the first of these steps to the last.
fn check_maintains(account: &Account, team: &Team, steps: &[&Step]) -> Result<(), String> {
    let mut memberships: Vec<_> = team.members.iter().filter(|member| member.account == *account).collect();
    // A role that was given by hand takes the place of those from groups.
    if memberships.iter().any(|member| member.is_direct()) {
        memberships.retain(|member| member.is_direct());
    }
    memberships.retain(|member| may_maintain(&member.role));

    let user = &account.username;
    let place = team.place();
    if memberships.is_empty() {
        return Err(format!(
            "the token may not change the team {place}: {user:?} is not an admin, the org's owner, \
             or the team's OWNER or MAINTAINER"
        ));
    }
    if memberships.iter().all(|member| steps.iter().any(|step| takes_away(step, member))) {
        return Err(format!(
            "the token may change the team {place} only through a group of {user:?} that this push would lower or remove"
        ));
    }
    Ok(())
}

fn takes_away(step: &Step, member: &TeamMember) -> bool {
    member.ldap_group_source.as_deref() == Some(step.subject.text())
        && !step.after.iter().any(|role| may_maintain(&role.name))
}

fn may_maintain(role: &str) -> bool {
    team_role_named(role).is_some_and(|role| role >= TeamRole::Maintainer)
}
