//! The routes under `/api/teams`.

use serde_json::{Value, json};

use super::{Grafana, Team};
use crate::migration::grafana::stand_in::wire::{Answer, Reply, Request, message, ok};

impl Team {
    fn uid(&self) -> String {
        format!("uid-{}", self.id)
    }
}

impl Grafana {
    pub(super) fn route_to_teams(&mut self, org: u32, request: &Request, rest: &[&str]) -> Answer {
        match (request.method.as_str(), rest) {
            ("GET", ["search"]) => self.search_teams(org, request),
            ("POST", []) => self.create_team(org, request.text("name")),
            ("GET", [team, "members"]) => self.list_team_members(org, team),
            ("POST", [team, "members"]) => self.add_to_team(org, team, &request.body["userId"].to_string()),
            ("PUT", [team, "members"]) => self.replace_team_members(org, team, &request.body),
            (_, [team, "members", user]) => self.change_team_member(org, team, user, request),
            ("DELETE", [team]) => {
                let name = self.changeable_team(org, team)?;
                self.org(org).teams.remove(&name);
                Ok(message(200, "Team deleted"))
            }
            _ => Err(message(404, "Not found")),
        }
    }

    /// The count too leaves out the teams that the token may not read.
    fn search_teams(&self, id: u32, request: &Request) -> Answer {
        let org = &self.orgs[&id];
        org.require("teams:read", None)?;
        let mut found = Vec::new();
        for (name, team) in &org.teams {
            let is_meant = request.query.get("name").is_none_or(|wanted| wanted == name);
            if is_meant && org.require("teams:read", Some(team.id)).is_ok() {
                found.push(json!({
                    "id": if self.search_hides_team_ids { 0 } else { team.id },
                    "uid": team.uid(),
                    "orgId": id,
                    "name": name,
                    "isProvisioned": team.is_provisioned,
                    "memberCount": team.members.len(),
                }));
            }
        }
        let page = request.page_of(&found);
        ok(json!({"totalCount": found.len(), "teams": page.items, "page": page.number, "perPage": page.size}))
    }

    /// Names are compared as in MySQL. A service account does not join the team that it makes.
    fn create_team(&mut self, org: u32, name: &str) -> Answer {
        self.orgs[&org].require("teams:create", None)?;
        if self.orgs[&org].teams.keys().any(|taken| taken.eq_ignore_ascii_case(name)) {
            return Err(message(409, "Team name taken"));
        }
        let team = self.team(org, name);
        ok(json!({"message": "Team created", "teamId": team.id, "uid": team.uid()}))
    }

    /// The team with this id or uid, and its name.
    fn find_team(&self, org: u32, key: &str) -> Result<(&String, &Team), Reply> {
        let found = self.orgs[&org].teams.iter().find(|(_, team)| key.parse() == Ok(team.id) || team.uid() == key);
        found.ok_or_else(|| message(404, "Team not found"))
    }

    fn changeable_team(&self, org: u32, key: &str) -> Result<String, Reply> {
        let (name, team) = self.find_team(org, key)?;
        self.orgs[&org].require("teams.permissions:write", Some(team.id))?;
        if team.is_provisioned {
            return Err(message(400, "Team memberships cannot be updated for provisioned teams"));
        }
        Ok(name.clone())
    }

    /// It silently leaves out hidden users, and those whom the token may not read.
    fn list_team_members(&self, id: u32, key: &str) -> Answer {
        let (org, (_, team)) = (&self.orgs[&id], self.find_team(id, key)?);
        org.require("teams.permissions:read", Some(team.id))?;
        let mut rows = Vec::new();
        for user in self.users.iter().filter(|user| !self.hidden_users.contains(&user.login)) {
            if let Some(permission) = team.members.get(&user.login)
                && org.require("org.users:read", Some(user.id)).is_ok()
            {
                rows.push(json!({
                    "teamId": team.id,
                    "userId": user.id,
                    "login": user.login,
                    "email": user.email,
                    "labels": [],
                    "permission": permission,
                }));
            }
        }
        ok(rows.into())
    }

    fn add_to_team(&mut self, org: u32, key: &str, user: &str) -> Answer {
        let name = self.changeable_team(org, key)?;
        let user = self.user_with_id(user).filter(|user| self.orgs[&org].roles.contains_key(&user.login));
        let login = user.ok_or_else(|| message(500, "Failed to add Member to Team"))?.login.clone();
        let members = &mut self.team(org, &name).members;
        if members.contains_key(&login) {
            return Err(message(400, "User is already added to this team"));
        }
        members.insert(login, 0);
        Ok(message(200, "Member added to Team"))
    }

    /// A team may lose its last admin.
    fn change_team_member(&mut self, org: u32, key: &str, user: &str, request: &Request) -> Answer {
        let name = self.changeable_team(org, key)?;
        let login = self.user_with_id(user).map(|user| user.login.clone()).unwrap_or_default();
        let members = &mut self.team(org, &name).members;
        members.remove(&login).ok_or_else(|| message(404, "Team member not found"))?;
        if request.method == "DELETE" {
            return Ok(message(200, "Team Member removed"));
        }
        members.insert(login, request.body["permission"].as_u64().unwrap_or(0) as u8);
        Ok(message(200, "Team member updated"))
    }

    /// Everyone who is not listed goes, and so does whoever is listed in another case.
    fn replace_team_members(&mut self, org: u32, key: &str, body: &Value) -> Answer {
        let name = self.changeable_team(org, key)?;
        let mut members = Vec::new();
        for (list, permission) in [("members", 0), ("admins", 4)] {
            for email in body[list].as_array().into_iter().flatten().filter_map(Value::as_str) {
                let user = self.users.iter().find(|user| user.email.eq_ignore_ascii_case(email));
                let user = user.ok_or_else(|| message(404, "User not found"))?;
                if user.email == email {
                    members.push((user.login.clone(), permission));
                }
            }
        }
        self.team(org, &name).members = members.into_iter().collect();
        Ok(message(200, "Team memberships have been updated"))
    }
}
