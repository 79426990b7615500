//! A stand-in for open-source Grafana 12, written from the source of grafana/grafana.
//!
//! | Here | Follows |
//! |---|---|
//! | this file | `pkg/api/api.go`, `pkg/services/authn/clients/api_key.go`, `pkg/services/authn/authnimpl/sync/org_sync.go` |
//! | `org_users.rs` | `pkg/api/org_users.go`, `pkg/services/org/orgimpl/store.go` |
//! | `teams.rs` | `pkg/services/team/teamapi/{team,team_members}.go`, `pkg/services/team/teamimpl/store.go` |
//!
//! Assumed: only someone who is in an org can join its teams, and an org's Admin may do all that is needed here.

mod org_users;
mod teams;

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::Product;
use crate::migration::grafana::stand_in::wire::{Answer, Reply, Request, message, ok, to_http};
use crate::migration::script::Asked;

/// Lowest first.
const ROLES: [&str; 4] = ["None", "Viewer", "Editor", "Admin"];
/// What an org's Admin may do, each on every user or team.
const ADMIN_ACTIONS: [&str; 8] = [
    "org.users:read",
    "org.users:add",
    "org.users:write",
    "org.users:remove",
    "teams:read",
    "teams:create",
    "teams.permissions:read",
    "teams.permissions:write",
];

/// The token of an org's service account.
pub(crate) fn token(org: u32) -> String {
    format!("glsa_stand_in_{org}")
}

#[derive(Clone, Debug)]
pub(crate) struct Grafana {
    pub(crate) users: Vec<User>,
    pub(crate) orgs: BTreeMap<u32, Org>,
    /// The setting `hidden_users`: logins that no list shows.
    pub(crate) hidden_users: BTreeSet<String>,
    /// The setting of that name, for every way to sign in.
    pub(crate) skip_org_role_sync: bool,
    /// As under the toggle `kubernetesTeamsRedirect`.
    pub(crate) search_hides_team_ids: bool,
    last_id: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct User {
    pub(crate) id: u64,
    pub(crate) login: String,
    pub(crate) email: String,
    /// How they last signed in, such as `LDAP`. `None` is with a password.
    pub(crate) auth_label: Option<&'static str>,
    pub(crate) is_disabled: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Org {
    /// By login.
    pub(crate) roles: BTreeMap<String, &'static str>,
    /// By name.
    pub(crate) teams: BTreeMap<String, Team>,
    /// The role of the service account. It counts as an admin of the org, and is never listed.
    pub(crate) token_role: &'static str,
    /// The actions that the service account has on some users or teams only, with their ids.
    pub(crate) token_limits: BTreeMap<&'static str, Vec<u64>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Team {
    pub(crate) id: u64,
    /// Each login, with its `permission`: 0 for a member, and 4 for an admin of the team.
    pub(crate) members: BTreeMap<String, u8>,
    pub(crate) is_provisioned: bool,
}

impl Grafana {
    /// Org 1, with `admin` as its Admin. Signing in changes no role.
    pub(crate) fn open_source() -> Self {
        let mut grafana = Self {
            users: Vec::new(),
            orgs: BTreeMap::new(),
            hidden_users: BTreeSet::new(),
            skip_org_role_sync: true,
            search_hides_team_ids: false,
            last_id: 0,
        };
        grafana.add_local("admin");
        grafana.org(1);
        grafana
    }

    /// The org with this number. If it is new, `admin` is its Admin, and so is its service account.
    pub(crate) fn org(&mut self, id: u32) -> &mut Org {
        self.orgs.entry(id).or_insert_with(|| Org {
            roles: BTreeMap::from([("admin".into(), "Admin")]),
            teams: BTreeMap::new(),
            token_role: "Admin",
            token_limits: BTreeMap::new(),
        })
    }

    /// The team with this name, which is made if need be.
    pub(crate) fn team(&mut self, org: u32, name: &str) -> &mut Team {
        let id = self.next_id();
        self.org(org).teams.entry(name.into()).or_insert(Team { id, ..Team::default() })
    }

    pub(crate) fn user(&mut self, login: &str) -> &mut User {
        self.users.iter_mut().find(|user| user.login == login).unwrap()
    }

    /// Makes an account with a password, in no org.
    pub(crate) fn add_local(&mut self, login: &str) -> &mut User {
        let (id, email) = (self.next_id(), format!("{login}@example.com"));
        self.users.push(User { id, login: login.into(), email, auth_label: None, is_disabled: false });
        self.user(login)
    }

    /// A first sign-in through LDAP, with `auto_assign_org_role = None`: it makes the account, and puts it in org 1.
    pub(crate) fn sign_in(&mut self, login: &str) -> &mut User {
        self.add_local(login).auth_label = Some("LDAP");
        self.set_role(1, login, Some("None"));
        self.user(login)
    }

    /// Sets a role by hand, with no rule checked. With no role, they leave the org and its teams.
    pub(crate) fn set_role(&mut self, org: u32, login: &str, role: Option<&'static str>) {
        let org = self.org(org);
        if let Some(role) = role {
            org.roles.insert(login.into(), role);
            return;
        }
        org.roles.remove(login);
        for team in org.teams.values_mut() {
            team.members.remove(login);
        }
    }

    /// Each role above `None` as `1 ann Editor`, and each place in a team as `1 ann team:ops`, but for `admin`'s. Sorted.
    pub(crate) fn members(&self) -> Vec<String> {
        let mut rows = Vec::new();
        for (id, org) in &self.orgs {
            let roles = org.roles.iter().filter(|(login, role)| *login != "admin" && **role != "None");
            rows.extend(roles.map(|(login, role)| format!("{id} {login} {role}")));
            for (name, team) in &org.teams {
                rows.extend(team.members.keys().map(|login| format!("{id} {login} team:{name}")));
            }
        }
        rows.sort();
        rows
    }

    fn next_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }

    fn user_with_id(&self, id: &str) -> Option<&User> {
        self.users.iter().find(|user| id.parse() == Ok(user.id))
    }

    fn serve(&mut self, request: &Request) -> Answer {
        let org = self.authenticate(request)?;
        let path: Vec<_> = request.path.iter().map(String::as_str).collect();
        match (request.method.as_str(), path.as_slice()) {
            ("GET", ["org"]) => ok(json!({"id": org, "name": format!("Org {org}"), "address": {}})),
            ("GET", ["access-control", "user", "permissions"]) => ok(self.orgs[&org].token_permissions()),
            (_, ["org", "users", rest @ ..]) => self.route_to_org_users(org, request, rest),
            ("DELETE", ["orgs", id, "users", user]) if id.parse() == Ok(org) => self.remove_from_org(org, user),
            (_, ["teams", rest @ ..]) => self.route_to_teams(org, request, rest),
            // A service account cannot be a server admin.
            (_, ["users" | "admin" | "orgs", ..]) => Err(message(403, "You'll need additional permissions")),
            _ => Err(message(404, "Not found")),
        }
    }

    /// The org that the token belongs to.
    fn authenticate(&self, request: &Request) -> Result<u32, Reply> {
        let sent = request.headers.get("authorization");
        let own = self.orgs.keys().find(|org| sent == Some(&format!("Bearer {}", token(**org))));
        let own = *own.ok_or_else(|| message(401, "Invalid API key"))?;
        if request.headers.get("x-grafana-org-id").is_some_and(|org| org.parse() != Ok(own)) {
            return Err(message(401, "API key does not belong to the requested organization"));
        }
        Ok(own)
    }
}

impl Product for Grafana {
    fn respond(&mut self, asked: &Asked) -> String {
        to_http(self.serve(&Request::of(asked)))
    }
}

impl Org {
    fn token_permissions(&self) -> Value {
        let mut permissions = json!({"orgs:read": [""]});
        for action in ADMIN_ACTIONS.into_iter().filter(|action| self.require(action, None).is_ok()) {
            let kind = if action.starts_with("teams") { "teams" } else { "users" };
            permissions[action] = match self.token_limits.get(action) {
                Some(ids) => ids.iter().map(|id| format!("{kind}:id:{id}")).collect(),
                None if action == "teams:create" => json!([""]),
                None => json!([format!("{kind}:*")]),
            };
        }
        permissions
    }

    /// Whether the token has an action on the user or team with this id, or on any at all.
    fn require(&self, action: &str, id: Option<u64>) -> Result<(), Reply> {
        let is_allowed = match self.token_limits.get(action) {
            Some(ids) => ids.iter().any(|held| id.is_none_or(|id| id == *held)),
            None => self.token_role == "Admin",
        };
        let text = format!("You'll need additional permissions to perform this action. Permissions needed: {action}");
        if is_allowed { Ok(()) } else { Err(message(403, &text)) }
    }
}
