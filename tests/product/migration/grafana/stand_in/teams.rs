//! Teams, and their groups in team sync.

use serde_json::json;

use super::{Answer, Request, State, message, ok};

pub(crate) struct Team {
    pub(crate) id: usize,
    pub(crate) org: u32,
    pub(crate) name: String,
    pub(crate) is_provisioned: bool,
    pub(crate) groups: Vec<String>,
}

impl Team {
    fn uid(&self) -> String {
        format!("uid-{}", self.id)
    }

    fn scope(&self) -> String {
        format!("teams:id:{}", self.id)
    }
}

impl State {
    /// A team in the token's org. Ids count from 1.
    pub(crate) fn add_team(&mut self, name: &str, groups: &[&str]) -> &mut Team {
        self.teams.push(Team {
            id: self.teams.len() + 1,
            org: self.account.org,
            name: name.into(),
            is_provisioned: false,
            groups: groups.iter().map(|group| (*group).into()).collect(),
        });
        self.teams.last_mut().unwrap()
    }

    /// The count too leaves out the teams that the token may not read.
    pub(super) fn search_teams(&self, request: &Request) -> Answer {
        self.account.require("teams:read", "")?;
        let is_seen = |team: &&Team| team.org == self.account.org && self.account.may("teams:read", &team.scope());
        let mut seen: Vec<_> = self.teams.iter().filter(is_seen).collect();
        seen.sort_by_key(|team| &team.name);
        let page = request.page_of(&seen);
        let listed = page.items.iter().map(|team| {
            let id = if self.search_hides_ids { 0 } else { team.id };
            json!({
                "id": id,
                "uid": team.uid(),
                "orgId": team.org,
                "name": team.name,
                "isProvisioned": team.is_provisioned,
            })
        });
        ok(
            json!({"totalCount": seen.len(), "teams": Vec::from_iter(listed), "page": page.number, "perPage": page.size}),
        )
    }

    /// Names are compared and limited as in MySQL. A service account gets no rights over the new team.
    pub(super) fn create_team(&mut self, request: &Request) -> Answer {
        self.account.require("teams:create", "")?;
        let name = request.text("name");
        if self.teams.iter().any(|team| team.org == self.account.org && team.name.eq_ignore_ascii_case(name)) {
            return Err(message(409, "Team name taken"));
        }
        if name.chars().count() > 190 {
            return Err(message(500, "Failed to create Team"));
        }
        let team = self.add_team(name, &[]);
        ok(json!({"message": "Team created", "teamId": team.id, "uid": team.uid()}))
    }

    pub(super) fn team_groups(&mut self, request: &Request, key: &str) -> Answer {
        let is_named = |team: &&mut Team| team.id.to_string() == key || team.uid() == key;
        let team = self.teams.iter_mut().filter(|team| team.org == self.account.org).find(is_named);
        let team = team.ok_or_else(|| message(404, "Team not found"))?;
        if request.method == "GET" {
            self.account.require("teams.permissions:read", &team.scope())?;
            let listed =
                team.groups.iter().map(|group| json!({"orgId": team.org, "teamId": team.id, "groupId": group}));
            return ok(listed.collect());
        }

        self.account.require("teams.permissions:write", &team.scope())?;
        if request.method == "POST" {
            let group = request.text("groupId").to_owned();
            if team.groups.contains(&group) {
                return Err(message(400, "Group is already added to this team"));
            }
            team.groups.push(group);
            return Ok(message(200, "Group added to Team"));
        }
        let position = team.groups.iter().position(|group| Some(group) == request.query.get("groupId"));
        team.groups.remove(position.ok_or_else(|| message(404, "Group not found"))?);
        Ok(message(200, "Team Group removed"))
    }
}
