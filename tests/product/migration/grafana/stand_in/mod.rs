//! A stand-in for Grafana 11.6, with the provisioned teams of 12.
//!
//! From the source of grafana/grafana:
//! - `pkg/services/authn/clients/api_key.go`: a token belongs to one org.
//! - `pkg/api/frontendsettings.go` and `pkg/services/licensing/oss.go`: the edition and its features.
//! - `pkg/services/accesscontrol/{evaluator.go, api/api.go}`: permissions and their scopes.
//! - `pkg/services/team/teamapi/{api.go, team.go}` at 027b228755: making and finding teams.
//! - `pkg/services/sqlstore/migrations/accesscontrol/migrations.go`: the limits of a role, and what is unique.
//!
//! Roles, group sync and team sync are closed source. They follow the pages "RBAC HTTP API", "Team Sync HTTP API",
//! "Group Attribute Sync HTTP API", "Configure Team Sync" and "Grafana Enterprise license". What those do not say is
//! marked "Assumed".

mod roles;
mod sign_in;
mod teams;
pub(crate) mod wire;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard};

use serde_json::{Value, json};
use wire::{Answer, Reply, Request, message, ok, to_http};

use crate::migration::script::Script;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Edition {
    OpenSource,
    /// The Enterprise build without a licence, which is what Grafana's download page offers first.
    Unlicensed,
    Enterprise,
    Expired,
}

/// An action, and its scope or `""`.
pub(crate) type Permission = (String, String);

pub(crate) struct ServiceAccount {
    pub(crate) org: u32,
    pub(crate) permissions: Vec<Permission>,
}

pub(crate) struct State {
    pub(crate) edition: Edition,
    pub(crate) group_sync_toggle: bool,
    pub(crate) has_ldap: bool,
    pub(crate) has_oauth: bool,
    /// As under the toggle `kubernetesTeamsRedirect`.
    pub(crate) search_hides_ids: bool,
    /// The one account, whose token is [`TOKEN`].
    pub(crate) account: ServiceAccount,
    pub(crate) teams: Vec<teams::Team>,
    pub(crate) roles: Vec<roles::Role>,
    /// Group sync: the uids of roles, by org and group.
    pub(crate) mappings: BTreeMap<(u32, String), BTreeSet<String>>,
}

pub(crate) const TOKEN: &str = "glsa_example";

/// What matters here of an org's Admin with the role `fixed:roles:writer`.
const ADMIN: [&str; 11] = [
    "orgs:read",
    "teams:create",
    "teams:read teams:*",
    "teams.permissions:read teams:*",
    "teams.permissions:write teams:*",
    "groupsync.mappings:read",
    "groupsync.mappings:write",
    "roles:read roles:*",
    "roles:write permissions:type:delegate",
    "dashboards:read dashboards:*",
    "reports:create",
];

/// From `"action scope"` or `"action"`.
fn permission(text: &str) -> Permission {
    let (action, scope) = text.split_once(' ').unwrap_or((text, ""));
    (action.into(), scope.into())
}

pub(crate) struct Grafana {
    script: Script,
    state: Arc<Mutex<State>>,
}

impl Grafana {
    /// A licensed Grafana with LDAP sign-in, and the token of an Admin of org 1.
    pub(crate) fn start() -> Self {
        let state = Arc::new(Mutex::new(State {
            edition: Edition::Enterprise,
            group_sync_toggle: true,
            has_ldap: true,
            has_oauth: false,
            search_hides_ids: false,
            account: ServiceAccount { org: 1, permissions: ADMIN.map(permission).into() },
            teams: Vec::new(),
            roles: roles::built_in(),
            mappings: BTreeMap::new(),
        }));
        let served = state.clone();
        let script = Script::start(move |asked| to_http(served.lock().unwrap().serve(&Request::of(asked))));
        Self { script, state }
    }

    pub(crate) fn url(&self) -> &str {
        &self.script.url
    }

    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    /// The method and path of each request that was not a read.
    pub(crate) fn writes(&self) -> Vec<String> {
        self.script.asked().into_iter().map(|asked| asked.line).filter(|line| !line.starts_with("GET")).collect()
    }
}

impl ServiceAccount {
    /// Replaces all the scopes that it has for an action. With none, it loses the action.
    pub(crate) fn limit(&mut self, action: &str, scopes: &[&str]) {
        self.permissions.retain(|(held, _)| held != action);
        self.permissions.extend(scopes.iter().map(|scope| (action.into(), (*scope).into())));
    }

    fn may(&self, action: &str, target: &str) -> bool {
        let mut scopes = self.permissions.iter().filter(|(held, _)| held == action).map(|(_, scope)| scope);
        scopes.any(|scope| {
            target.is_empty()
                || scope == target
                || scope.ends_with('*') && target.starts_with(&scope[..scope.len() - 1])
        })
    }

    fn require(&self, action: &str, target: &str) -> Result<(), Reply> {
        let text = format!("You'll need additional permissions to perform this action. Permissions needed: {action}");
        if self.may(action, target) { Ok(()) } else { Err(message(403, &text)) }
    }
}

impl State {
    fn is_licensed(&self) -> bool {
        matches!(self.edition, Edition::Enterprise | Edition::Expired)
    }

    fn serve(&mut self, request: &Request) -> Answer {
        let path: Vec<_> = request.path.iter().map(String::as_str).collect();
        if path == ["health"] {
            return ok(json!({"database": "ok", "version": "11.6.0", "commit": "0123456789"}));
        }
        self.authenticate(request)?;
        let is_licensed = self.is_licensed();
        let has_group_sync = is_licensed && self.group_sync_toggle;
        match (request.method.as_str(), path.as_slice()) {
            ("GET", ["frontend", "settings"]) => ok(self.settings()),
            ("GET", ["access-control", "user", "permissions"]) => ok(self.own_permissions()),
            ("GET", ["org"]) => {
                self.account.require("orgs:read", "")?;
                ok(json!({"id": self.account.org, "name": "Example", "address": {}}))
            }
            ("GET", ["teams", "search"]) => self.search_teams(request),
            ("POST", ["teams"]) => self.create_team(request),
            // Assumed: without a licence, the Enterprise build has none of these routes.
            (_, ["teams", team, "groups"]) if is_licensed => self.team_groups(request, team),
            ("GET", ["access-control", "roles"]) if is_licensed => self.list_roles(request),
            ("GET", ["access-control", "roles", uid]) if is_licensed => self.get_role(uid),
            ("POST", ["access-control", "roles"]) if is_licensed => self.create_role(request),
            ("GET", ["groupsync", "groups"]) if has_group_sync => self.list_mappings(),
            (_, ["groupsync", "groups", group]) if has_group_sync => self.change_mappings(request, group),
            _ => Err(message(404, "Not found")),
        }
    }

    fn authenticate(&self, request: &Request) -> Result<(), Reply> {
        if request.headers.get("authorization") != Some(&format!("Bearer {TOKEN}")) {
            return Err(message(401, "Invalid API key"));
        }
        if request.headers.get("x-grafana-org-id").is_some_and(|org| *org != self.account.org.to_string()) {
            return Err(message(401, "API key does not belong to the requested organization"));
        }
        Ok(())
    }

    fn settings(&self) -> Value {
        let edition = if self.edition == Edition::OpenSource { "Open Source" } else { "Enterprise" };
        // Assumed: an expired licence keeps its features.
        let licensed = json!({"accesscontrol": true, "groupsync": true, "teamsync": true});
        let expiry: i64 = match self.edition {
            Edition::OpenSource | Edition::Unlicensed => 0,
            Edition::Expired => 1_600_000_000,
            Edition::Enterprise => 32_000_000_000,
        };
        let features = if self.is_licensed() { licensed } else { json!({}) };
        let toggles = if self.group_sync_toggle { json!({"groupAttributeSync": true}) } else { json!({}) };
        let oauth =
            if self.has_oauth { json!({"generic_oauth": {"name": "OAuth", "icon": "signin"}}) } else { json!({}) };
        json!({
            "buildInfo": {"version": "11.6.0", "edition": edition},
            "licenseInfo": {"edition": edition, "expiry": expiry, "stateInfo": "", "enabledFeatures": features},
            "featureToggles": toggles,
            "ldapEnabled": self.has_ldap,
            "samlEnabled": false,
            "authProxyEnabled": false,
            "jwtHeaderName": "",
            "oauth": oauth,
        })
    }

    fn own_permissions(&self) -> Value {
        let mut by_action: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (action, scope) in &self.account.permissions {
            by_action.entry(action).or_default().push(scope);
        }
        json!(by_action)
    }
}
