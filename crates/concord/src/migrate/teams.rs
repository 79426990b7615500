//! The teams of a running Concord: which there are, and their groups and members.
//!
//! Concord tells `Ops` from `ops`, and a scope's path does not. So teams are kept by `org/team` in lower case, and of
//! several that fit, only one that is asked for letter for letter is used.

use std::collections::{BTreeMap, BTreeSet};

use rolebridge_gateway::migrate::{Http, RemoteError, WantedPlaces};
use serde::Deserialize;

use super::client::Client;
use super::server::Server;
use crate::Config;

pub(super) struct Team {
    pub(super) org: String,
    name: String,
    pub(super) groups: Vec<TeamGroup>,
    pub(super) members: Vec<TeamMember>,
}

#[derive(Deserialize)]
pub(super) struct TeamGroup {
    pub(super) group: String,
    pub(super) role: String,
}

/// One way in which a user is in a team: by hand, or through one group.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct TeamMember {
    #[serde(flatten)]
    pub(super) account: Account,
    pub(super) role: String,
    pub(super) user_type: Option<String>,
    pub(super) member_type: Option<String>,
    pub(super) ldap_group_source: Option<String>,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "camelCase")]
pub(super) struct Account {
    pub(super) username: String,
    user_domain: Option<String>,
}

impl Account {
    pub(super) fn of_token(client: &Client<'_>) -> Result<Self, RemoteError> {
        client.get("/api/service/console/whoami")
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ListedTeam {
    name: String,
    org_name: Option<String>,
}

impl Team {
    pub(super) fn place(&self) -> String {
        format!("{}/{}", self.org, self.name)
    }

    pub(super) fn groups_path(&self) -> String {
        format!("{}/ldapGroups", self.path())
    }

    fn path(&self) -> String {
        format!("{}/team/{}", org_path(&self.org), Http::escape(&self.name))
    }
}

impl TeamMember {
    pub(super) fn is_direct(&self) -> bool {
        self.member_type.as_deref() == Some("SINGLE")
    }
}

pub(super) fn org_path(org: &str) -> String {
    format!("/api/v1/org/{}", Http::escape(org))
}

/// The wanted teams.
#[derive(Default)]
pub(super) struct Teams {
    /// Those that were read, by place in lower case.
    read: BTreeMap<String, Team>,
    /// Why a team is not written to, by place in lower case.
    obstacles: BTreeMap<String, String>,
    /// The orgs that were asked for.
    pub(super) wanted_orgs: BTreeSet<String>,
    /// Those of them that the target does not have.
    pub(super) missing_orgs: BTreeSet<String>,
    /// Those whose teams the token may not read.
    pub(super) forbidden_orgs: BTreeSet<String>,
    /// What was done about each set of teams whose names differ only in case.
    pub(super) collisions: Vec<String>,
}

impl Teams {
    pub(super) fn read(
        client: &Client<'_>,
        server: Server,
        config: &Config,
        wanted: &WantedPlaces,
    ) -> Result<Self, RemoteError> {
        let mut teams = Self { wanted_orgs: wanted_orgs(config, wanted), ..Self::default() };
        for (key, lookalikes) in teams.list(client)? {
            if !wanted.covers(&key) || key.eq_ignore_ascii_case(&config.scope) {
                continue;
            }
            if let Some(team) = teams.choose(&key, lookalikes, wanted) {
                teams.read_team(client, server, team)?;
            }
        }
        Ok(teams)
    }

    /// The teams of the wanted orgs, by place in lower case.
    fn list(&mut self, client: &Client<'_>) -> Result<BTreeMap<String, Vec<Team>>, RemoteError> {
        let mut by_key: BTreeMap<String, Vec<Team>> = BTreeMap::new();
        for org in &self.wanted_orgs {
            let reply = client.ask(&format!("{}/team", org_path(org)))?;
            if reply.status == 400 && reply.says("Organization not found") {
                self.missing_orgs.insert(org.clone());
                continue;
            }
            if reply.status == 403 {
                self.forbidden_orgs.insert(org.clone());
                continue;
            }
            for listed in reply.json::<Vec<ListedTeam>>()? {
                let org = listed.org_name.unwrap_or_else(|| org.clone());
                let team = Team { org, name: listed.name, groups: Vec::new(), members: Vec::new() };
                let lookalikes = by_key.entry(team.place().to_lowercase()).or_default();
                // Another rolebridge answers to every spelling of an org.
                if lookalikes.iter().all(|other| other.place() != team.place()) {
                    lookalikes.push(team);
                }
            }
        }
        // A scope may spell an org otherwise than the configuration does.
        let found: BTreeSet<_> =
            self.wanted_orgs.difference(&self.missing_orgs).map(|org| org.to_lowercase()).collect();
        self.missing_orgs.retain(|org| !found.contains(&org.to_lowercase()));
        Ok(by_key)
    }

    fn choose(&mut self, key: &str, mut lookalikes: Vec<Team>, wanted: &WantedPlaces) -> Option<Team> {
        if lookalikes.len() == 1 {
            return lookalikes.pop();
        }
        let places: Vec<_> = lookalikes.iter().map(Team::place).collect();
        let collision = format!("the teams {} differ only in case", places.join(" and "));

        let asked_for: Vec<_> = wanted.named().filter(|place| place.to_lowercase() == key).collect();
        let chosen = lookalikes.into_iter().find(|team| asked_for == [team.place()]);
        match &chosen {
            Some(team) => self.collisions.push(format!("{collision}: only {} is used", team.place())),
            None => {
                let reason = format!("{collision}: none is used until --map-scope names one");
                self.collisions.push(reason.clone());
                self.obstacles.insert(key.into(), reason);
            }
        }
        chosen
    }

    fn read_team(&mut self, client: &Client<'_>, server: Server, mut team: Team) -> Result<(), RemoteError> {
        if self.forbidden_orgs.contains(&team.org) {
            return Ok(());
        }
        client.progress(&format!("reading the team {}", team.place()))?;
        // Anyone may list an org's teams, but only its members may look inside them.
        let Some(groups) = client.get_if_allowed(&team.groups_path())? else {
            self.forbidden_orgs.insert(team.org);
            return Ok(());
        };
        team.groups = groups;
        if server != Server::Rolebridge {
            team.members = client.get(&format!("{}/users", team.path()))?;
        }
        self.read.insert(team.place().to_lowercase(), team);
        Ok(())
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Team> {
        self.read.values()
    }

    /// The team that stands for a place, or why nothing can be written there.
    pub(super) fn writable(&self, place: &str) -> Result<&Team, String> {
        let key = place.to_lowercase();
        if let Some(obstacle) = self.obstacles.get(&key) {
            return Err(obstacle.clone());
        }
        if let Some(team) = self.read.get(&key) {
            return Ok(team);
        }
        let org = place.split_once('/').map_or(place, |(org, _)| org);
        let is_among = |orgs: &BTreeSet<String>| orgs.iter().any(|other| other.eq_ignore_ascii_case(org));
        if is_among(&self.forbidden_orgs) {
            Err(forbidden(org))
        } else if is_among(&self.missing_orgs) {
            Err(missing(org))
        } else {
            Err(format!("the target has no team {place}: create it there"))
        }
    }

    /// Keeps a push from writing to a team.
    pub(super) fn close(&mut self, place: &str, reason: String) {
        self.obstacles.insert(place.to_lowercase(), reason);
    }

    pub(super) fn has_obstacles(&self) -> bool {
        !self.obstacles.is_empty()
    }
}

pub(super) fn forbidden(org: &str) -> String {
    format!("the token may not read the teams of the org {org}, as it does not belong to that org")
}

pub(super) fn missing(org: &str) -> String {
    format!("the target has no org {org}, in that spelling")
}

/// The configured orgs, and those that a translation names.
fn wanted_orgs(config: &Config, wanted: &WantedPlaces) -> BTreeSet<String> {
    let configured = config.team_orgs.iter().map(|org| org.as_str()).filter(|org| wanted.covers(org));
    let teams = wanted.named().filter(|place| !place.eq_ignore_ascii_case(&config.scope));
    let named = teams.filter_map(|place| place.split_once('/')).map(|(org, _)| org);
    configured.chain(named).map(String::from).collect()
}
