//! What a role is in Grafana: a rank in an org, or a place in one of its teams.

use rolebridge_core::plan::ProductRole;
use rolebridge_core::{Role, View};
use rolebridge_gateway::members::{Rank, Rules, Seat};
use serde::{Deserialize, Serialize};

use crate::NAME;
use crate::migrate::org_role;
use crate::migrate::teams::{self, team_of};

pub(super) const TEAM_MEMBER: Rank = Rank(1);
/// No role gives it. It is what someone may have been made by hand.
pub(super) const TEAM_ADMIN: Rank = Rank(2);

/// On the wire, each is its name. Its number is its rank.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum OrgRole {
    None = 0,
    Viewer = 1,
    Editor = 2,
    Admin = 3,
}

impl OrgRole {
    pub(super) fn rank(self) -> Rank {
        Rank(self as u32)
    }

    pub(super) fn of_rank(rank: Rank) -> Self {
        [Self::Viewer, Self::Editor, Self::Admin].into_iter().find(|role| role.rank() == rank).unwrap_or(Self::None)
    }

    fn name(self) -> &'static str {
        match self {
            Self::None => "None",
            Self::Viewer => "Viewer",
            Self::Editor => "Editor",
            Self::Admin => "Admin",
        }
    }
}

/// An org goes by its number, and a team by the name of its role, `team:ORG:NAME`.
#[derive(Clone, Copy)]
pub(super) struct PlaceName<'a> {
    pub(super) org: &'a str,
    pub(super) team: Option<&'a str>,
}

impl<'a> PlaceName<'a> {
    pub(super) fn parse(name: &'a str) -> Self {
        match teams::parse(name) {
            Some((org, team)) => Self { org, team: Some(team) },
            None => Self { org: name, team: None },
        }
    }

    pub(super) fn rank_name(self, rank: Rank) -> &'static str {
        match self.team {
            Some(_) if rank == TEAM_ADMIN => "team admin",
            Some(_) => "member",
            None => OrgRole::of_rank(rank).name(),
        }
    }

    /// Nobody is removed from an org: that erases their permissions there, and can delete the account.
    pub(super) fn rules(self) -> Rules {
        let mut rules = Rules::default();
        if self.team.is_some() {
            rules.part_of = Some(self.org.into());
        } else {
            rules.floor = Some(OrgRole::None.rank());
            rules.keeps = Some(OrgRole::Admin.rank());
            rules.admits_unlisted = true;
        }
        rules
    }
}

pub(super) fn teams_with_roles(view: &View, org: &str) -> Vec<String> {
    let found = view.roles().filter_map(|role| team_of(view, role)).filter(|(own, _)| own == org);
    found.map(|(_, team)| teams::role_name(org, team)).collect()
}

pub(super) fn of_role(view: &View, org: &str, role: &Role) -> Result<Option<Seat>, String> {
    if let Some((own, team)) = team_of(view, role) {
        return Ok((own == org).then(|| in_team(org, team)));
    }
    let unknown = "the role is not Viewer, Editor, Admin or a team, and open-source Grafana has no other: \
                   translate it with --map-role";
    in_org(org, &org_role::with_uid(role.name_in(NAME)).ok_or(unknown)?)
}

/// An org role, `team:ORG:NAME`, or `team:NAME` for a team of that name in each org.
pub(super) fn typed(org: &str, text: &str) -> Result<Option<Seat>, String> {
    if let Some((own, team)) = teams::parse(text) {
        return Ok((own == org).then(|| in_team(org, team)));
    }
    if let Some(team) = text.strip_prefix("team:").filter(|team| !team.trim().is_empty()) {
        return Ok(Some(in_team(org, team)));
    }
    let unknown = || format!("it is translated to {text:?}, which is not Viewer, Editor, Admin or team:NAME");
    in_org(org, &org_role::typed(text).ok_or_else(unknown)?)
}

fn in_team(org: &str, team: &str) -> Seat {
    Seat::new(&teams::role_name(org, team), TEAM_MEMBER)
}

fn in_org(org: &str, role: &ProductRole) -> Result<Option<Seat>, String> {
    match role.rank() {
        Some(0) => Err("the role gives nothing".into()),
        Some(rank) => Ok(Some(Seat::new(org, Rank(rank)))),
        None => Err("an org's token cannot make a server admin".into()),
    }
}
