//! The roles that one org of a running Grafana has, and which of them the token may give or make.

use std::collections::BTreeMap;

use rolebridge_core::{Role, RolePermission};
use rolebridge_gateway::migrate::{Http, Method, RemoteError};
use serde::Deserialize;
use serde_json::json;

use super::orgs;
use super::server::{Feature, Server, get_if_allowed};
use super::token::TokenReach;

const ROLES: &str = "/api/access-control/roles";
const LONGEST_UID: usize = 40;
const LONGEST_NAME: usize = 190;
const RESERVED_PREFIXES: [&str; 5] = ["basic:", "extsvc:", "fixed:", "managed:", "plugins:"];

pub(super) struct RoleCatalogue {
    pub(super) token: TokenReach,
    /// `None` if the token may not list them.
    by_uid: Option<BTreeMap<String, ListedRole>>,
}

#[derive(Deserialize)]
struct ListedRole {
    uid: String,
    name: String,
    description: Option<String>,
    /// Grafana's list leaves these out.
    permissions: Option<Vec<Permission>>,
}

#[derive(Deserialize)]
struct Permission {
    action: String,
    scope: Option<String>,
}

impl RoleCatalogue {
    pub(super) fn read(http: &Http<'_>, server: &Server) -> Result<Self, RemoteError> {
        let token = TokenReach::read(http, server)?;
        let listed = get_if_allowed::<Vec<ListedRole>, _>(http, &format!("{ROLES}?includeHidden=true"))?;
        let by_uid = listed.map(|roles| roles.into_iter().map(|role| (role.uid.clone(), role)).collect());
        Ok(Self { token, by_uid })
    }

    pub(super) fn is_readable(&self) -> bool {
        self.by_uid.is_some()
    }

    /// Whether it is known not to have the role.
    pub(super) fn lacks(&self, uid: &str) -> bool {
        self.by_uid.as_ref().is_some_and(|roles| !roles.contains_key(uid))
    }

    /// A role with its permissions, if Grafana has it and shows it. Each is fetched once.
    pub(super) fn whole_role(&mut self, http: &Http<'_>, uid: &str) -> Result<Option<Role>, RemoteError> {
        let Some(role) = self.by_uid.as_mut().and_then(|roles| roles.get_mut(uid)) else { return Ok(None) };
        if role.permissions.is_none() {
            http.progress(&format!("reading the role {}", role.name))?;
            let path = format!("{ROLES}/{}", Http::escape(uid));
            let Some(whole) = get_if_allowed::<ListedRole, _>(http, &path)? else { return Ok(None) };
            role.permissions = Some(whole.permissions.unwrap_or_default());
        }
        let permissions = role.permissions.iter().flatten().map(|permission| RolePermission {
            action: permission.action.clone(),
            resource: permission.scope.clone().filter(|scope| !scope.is_empty()),
        });
        Ok(Some(Role {
            description: role.description.clone().unwrap_or_default(),
            permissions: permissions.collect(),
            ..Role::named(&role.name)
        }))
    }

    /// Why the token may not give a role to a group, or take it away.
    pub(super) fn why_not_delegate(&self, role: &Role) -> Option<String> {
        let missing = self.token.first_missing(&role.permissions)?;
        Some(format!("the role {:?} has the permission {missing}, and the token does not", role.name))
    }

    /// Why Grafana would refuse to make this role.
    pub(super) fn why_not_create(&self, server: &Server, uid: &str, role: &Role) -> Option<String> {
        let cause = if let Some(reason) = server.why_it_lacks(Feature::CustomRoles) {
            reason
        } else if self.token.lacks_on("roles:write", "permissions:type:delegate") {
            "the token lacks roles:write".into()
        } else if uid.chars().count() > LONGEST_UID {
            format!("a uid has at most {LONGEST_UID} characters")
        } else if role.name.chars().count() > LONGEST_NAME {
            format!("a name has at most {LONGEST_NAME} characters")
        } else if let Some(prefix) = RESERVED_PREFIXES.iter().find(|prefix| role.name.starts_with(**prefix)) {
            format!("names that start with {prefix} are its own")
        } else if let Some(other) = self.by_uid.iter().flat_map(BTreeMap::values).find(|other| other.name == role.name)
        {
            format!("the role with the uid {:?} has that name, so translate it to that uid with --map-role", other.uid)
        } else {
            self.why_not_delegate(role)?
        };
        Some(format!("Grafana has no role {uid:?}, and would not make it: {cause}"))
    }
}

/// Makes a role in the org of the request. A service account has no rights outside its org, so none is global.
pub(super) fn create(http: &Http<'_>, uid: &str, role: &Role) -> Result<(), RemoteError> {
    let permissions = role.permissions.iter().map(|held| json!({"action": held.action, "scope": held.resource}));
    let body = json!({
        "uid": uid,
        "name": role.name,
        "description": role.description,
        "permissions": Vec::from_iter(permissions),
        "version": 1,
        "global": false,
    });
    let reply = http.send(Method::POST, ROLES, Some(&body))?;
    let may_be_taken = matches!(reply.status, 400 | 409 | 500);
    let hint = if may_be_taken { " (if another org has a role with this uid, this one needs another uid)" } else { "" };
    orgs::expect_json(reply).map_err(|RemoteError(error)| RemoteError(format!("{error}{hint}")))
}
