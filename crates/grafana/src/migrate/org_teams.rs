//! The teams of one org of a running Grafana, and what the token may do with them.

use std::collections::BTreeMap;

use rolebridge_gateway::members::Transport;
use rolebridge_gateway::migrate::{Http, Method, RemoteError};
use serde::Deserialize;
use serde_json::json;

use super::server::Server;
use super::token::TokenReach;

pub(super) const WRITE_GROUPS: &str = "teams.permissions:write";
const READ_GROUPS: &str = "teams.permissions:read";
const EVERY_TEAM: &str = "teams:id:*";
const LONGEST_NAME: usize = 190;

pub(super) struct OrgTeams {
    pub(super) token: TokenReach,
    by_name: BTreeMap<String, Team>,
    /// With MySQL as its database, Grafana takes two names that differ only in case for one.
    may_ignore_case: bool,
    /// The names of the teams that are there or planned, by their lower case.
    taken_names: BTreeMap<String, String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Team {
    id: i64,
    #[serde(default)]
    uid: String,
    pub(super) name: String,
    #[serde(default)]
    pub(super) is_provisioned: bool,
    pub(super) member_count: Option<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Page {
    total_count: usize,
    teams: Option<Vec<Team>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Created {
    team_id: i64,
    #[serde(default)]
    uid: String,
}

impl Team {
    pub(super) fn groups_path(&self) -> String {
        format!("{}/groups", self.path())
    }

    pub(super) fn path(&self) -> String {
        // The search of some versions gives every id as 0. Their routes also take the uid.
        let key = if self.id > 0 { self.id.to_string() } else { Http::escape(&self.uid) };
        format!("/api/teams/{key}")
    }

    /// What tells it from every other team of its org, also after a rename. Old versions have no uid.
    pub(super) fn lasting_id(&self) -> String {
        if self.uid.is_empty() { self.id.to_string() } else { self.uid.clone() }
    }

    /// How many members Grafana counts now, if it says.
    pub(super) fn count_members<H: Transport>(&self, http: &H) -> Result<Option<usize>, H::Error> {
        let page: Page = http.get(&format!("/api/teams/search?name={}", Http::escape(&self.name)))?;
        Ok(page.teams.into_iter().flatten().find(|team| team.name == self.name).and_then(|team| team.member_count))
    }
}

impl OrgTeams {
    pub(super) fn read<H: Transport>(http: &H, server: &Server) -> Result<Self, H::Error> {
        let token = TokenReach::read(http, server)?;
        let by_name = search(http)?;
        let taken_names = by_name.keys().map(|name| (name.to_lowercase(), name.clone())).collect();
        Ok(Self { token, by_name, may_ignore_case: !server.is_rolebridge(), taken_names })
    }

    pub(super) fn teams(&self) -> impl Iterator<Item = &Team> {
        self.by_name.values()
    }

    pub(super) fn named(&self, name: &str) -> Option<&Team> {
        self.by_name.get(name)
    }

    /// Whether these are known to be all. The search, and its count, leave out those that the token may not read.
    pub(super) fn is_whole(&self) -> bool {
        !self.token.is_unknown() && !self.token.lacks_on("teams:read", EVERY_TEAM)
    }

    /// Why a push cannot change this team's groups, or its members. They take the same permissions.
    pub(super) fn why_not_change(&self, team: &Team) -> Option<String> {
        if team.is_provisioned {
            return Some("the team is provisioned, and gets its members through SCIM".into());
        }
        let missing = self.missing_action(&format!("teams:id:{}", team.id))?;
        Some(format!("the token lacks {missing} on this team"))
    }

    /// Fails with the reason why a push cannot add groups to this team. If the team is new, its name is now taken.
    pub(super) fn plan_to_fill(&mut self, name: &str) -> Result<(), String> {
        let obstacle = match self.named(name) {
            Some(existing) => self.why_not_change(existing),
            None => self.why_not_create(name),
        };
        if let Some(reason) = obstacle {
            return Err(reason);
        }
        self.taken_names.insert(name.to_lowercase(), name.into());
        Ok(())
    }

    pub(super) fn why_not_create(&self, name: &str) -> Option<String> {
        if self.token.lacks_on("teams:read", EVERY_TEAM) {
            return Some("the token sees only some teams, and not this one".into());
        }
        if self.token.lacks("teams:create") {
            return Some("there is no such team, and the token lacks teams:create".into());
        }
        // A service account gets no rights over a team that it makes.
        if let Some(missing) = self.missing_action(EVERY_TEAM) {
            return Some(format!("there is no such team, and a new one needs a token with {missing} on teams:*"));
        }
        if name.chars().count() > LONGEST_NAME {
            return Some(format!("a team's name has at most {LONGEST_NAME} characters: translate it with --map-role"));
        }
        let twin = self.taken_names.get(&name.to_lowercase()).filter(|twin| self.may_ignore_case && *twin != name)?;
        Some(format!("the team {twin:?} differs only in case, which Grafana may refuse: translate it with --map-role"))
    }

    pub(super) fn create<H: Transport>(&mut self, http: &H, name: &str) -> Result<&Team, H::Error> {
        let Created { team_id, uid } = http.submit(Method::POST, "/api/teams", &json!({"name": name}))?;
        let team = Team { id: team_id, uid, name: name.into(), is_provisioned: false, member_count: None };
        self.taken_names.insert(name.to_lowercase(), name.into());
        Ok(self.by_name.entry(name.into()).insert_entry(team).into_mut())
    }

    fn missing_action(&self, scope: &str) -> Option<&'static str> {
        [READ_GROUPS, WRITE_GROUPS].into_iter().find(|action| self.token.lacks_on(action, scope))
    }
}

fn search<H: Transport>(http: &H) -> Result<BTreeMap<String, Team>, H::Error> {
    let mut by_name = BTreeMap::new();
    for number in 1_u32.. {
        let page: Page = http.get(&format!("/api/teams/search?perpage=1000&page={number}"))?;
        let count_before = by_name.len();
        by_name.extend(page.teams.into_iter().flatten().map(|team| (team.name.clone(), team)));
        if by_name.len() >= page.total_count {
            return Ok(by_name);
        }
        if by_name.len() == count_before {
            break;
        }
    }
    Err(RemoteError("the pages of /api/teams/search do not add up: try again".into()).into())
}
