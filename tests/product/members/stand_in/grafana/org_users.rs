//! The routes under `/api/org/users`.

use serde_json::{Value, json};

use super::{Grafana, ROLES, User};
use crate::migration::grafana::stand_in::wire::{Answer, Reply, Request, message, ok};

impl Grafana {
    pub(super) fn route_to_org_users(&mut self, org: u32, request: &Request, rest: &[&str]) -> Answer {
        match (request.method.as_str(), rest) {
            ("GET", []) => ok(self.show_users(org, &self.find_users(org, request)?)),
            ("GET", ["search"]) => {
                let found = self.find_users(org, request)?;
                let page = request.page_of(&found);
                let users = self.show_users(org, page.items);
                ok(json!({"totalCount": found.len(), "orgUsers": users, "page": page.number, "perPage": page.size}))
            }
            ("POST", []) => self.add_to_org(org, request),
            ("PATCH", [user]) => self.change_role(org, user, request),
            ("DELETE", [user]) => self.remove_from_own_org(org, user),
            _ => Err(message(404, "Not found")),
        }
    }

    /// Those whom the token may read, with the hidden ones.
    fn find_users(&self, org: u32, request: &Request) -> Result<Vec<&User>, Reply> {
        let org = &self.orgs[&org];
        org.require("org.users:read", None)?;
        let query = request.query.get("query").map(|text| text.to_lowercase()).unwrap_or_default();
        let fits = |user: &User| [&user.login, &user.email].iter().any(|text| text.to_lowercase().contains(&query));
        let mut found: Vec<_> = self.users.iter().filter(|user| org.roles.contains_key(&user.login)).collect();
        found.retain(|user| fits(user) && org.require("org.users:read", Some(user.id)).is_ok());
        found.sort_by_key(|user| &user.login);
        if request.query.get("sort").is_some_and(|sort| sort == "login-desc") {
            found.reverse();
        }
        Ok(found)
    }

    /// Hidden users are dropped only now, after the paging.
    fn show_users(&self, org: u32, users: &[&User]) -> Value {
        let show = |user: &&User| {
            json!({
                "orgId": org,
                "userId": user.id,
                "login": user.login,
                "email": user.email,
                "role": self.orgs[&org].roles[&user.login],
                "isDisabled": user.is_disabled,
                "authLabels": user.auth_label.map(|label| [label]),
                "isExternallySynced": self.is_externally_synced(user),
            })
        };
        users.iter().filter(|user| !self.hidden_users.contains(&user.login)).map(show).collect()
    }

    fn is_externally_synced(&self, user: &User) -> bool {
        user.auth_label.is_some() && !self.skip_org_role_sync
    }

    fn role_to_give(&self, org: u32, request: &Request) -> Result<&'static str, Reply> {
        let rank = |role: &str| ROLES.iter().position(|known| *known == role);
        let wanted = rank(request.text("role")).ok_or_else(|| message(400, "Invalid role specified"))?;
        if Some(wanted) > rank(self.orgs[&org].token_role) {
            return Err(message(403, "Cannot assign a role higher than user's role"));
        }
        Ok(ROLES[wanted])
    }

    /// As in 11.0, the name is put in lower case, and so does not find an account that is stored with capitals.
    /// A name with an `@` is tried as an email first.
    fn add_to_org(&mut self, org: u32, request: &Request) -> Answer {
        self.orgs[&org].require("org.users:add", None)?;
        let role = self.role_to_give(org, request)?;
        let name = request.text("loginOrEmail").to_lowercase();
        let by_email = self.users.iter().find(|user| user.email == name);
        let user = by_email.or_else(|| self.users.iter().find(|user| user.login == name));
        let User { id, login, .. } = user.ok_or_else(|| message(404, "User not found"))?.clone();
        if self.orgs[&org].roles.contains_key(&login) {
            let body = json!({"message": "User is already member of this organization", "userId": id});
            return Err(Reply { status: 409, body });
        }
        self.set_role(org, &login, Some(role));
        ok(json!({"message": "User added to organization", "userId": id}))
    }

    fn change_role(&mut self, org: u32, id: &str, request: &Request) -> Answer {
        self.orgs[&org].require("org.users:write", id.parse().ok())?;
        let role = self.role_to_give(org, request)?;
        let user = self.user_with_id(id).filter(|user| self.orgs[&org].roles.contains_key(&user.login));
        let user = user.ok_or_else(|| message(500, "Failed update org user"))?.clone();
        if self.is_externally_synced(&user) {
            let text = "cannot change role for externally synced user";
            return Err(Reply { status: 403, body: json!({"messageId": "org.externallySynced", "message": text}) });
        }
        if role != "Admin" && !self.has_admin_besides(org, &user.login) {
            return Err(message(400, "Cannot change role so that there is no organization admin left"));
        }
        self.set_role(org, &user.login, Some(role));
        Ok(message(200, "Organization user updated"))
    }

    /// What `/api/orgs/:org/users/:id` does. The account stays.
    pub(super) fn remove_from_org(&mut self, org: u32, id: &str) -> Answer {
        self.orgs[&org].require("org.users:remove", id.parse().ok())?;
        let user = self.user_with_id(id).ok_or_else(|| message(500, "Failed to remove user from organization"))?;
        let login = user.login.clone();
        if !self.has_admin_besides(org, &login) {
            return Err(message(400, "Cannot remove last organization admin"));
        }
        self.set_role(org, &login, None);
        Ok(message(200, "User removed from organization"))
    }

    /// This deletes the account too, if it is then in no org.
    fn remove_from_own_org(&mut self, org: u32, id: &str) -> Answer {
        let removed = self.remove_from_org(org, id)?;
        let login = self.user_with_id(id).unwrap().login.clone();
        if self.orgs.values().any(|org| org.roles.contains_key(&login)) {
            return Ok(removed);
        }
        self.users.retain(|user| user.login != login);
        Ok(message(200, "User deleted"))
    }

    fn has_admin_besides(&self, org: u32, login: &str) -> bool {
        let org = &self.orgs[&org];
        org.token_role == "Admin" || org.roles.iter().any(|(other, role)| other != login && *role == "Admin")
    }
}
