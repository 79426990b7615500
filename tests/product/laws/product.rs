//! The running server, read through each of its faces.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::model::{Face, Grant, SCOPES, TEAM};
use super::world::{Kind, Spelling, World};
use crate::support::{Client, Server, Setup, encode};

const CONFIG: &str = r#"
[[directory]]
id = "ldapmain"
default = true
ldif = "ldapmain.ldif"
removal_guard = false

[[directory]]
id = "partners"
ldif = "partners.ldif"
removal_guard = false
"#;

/// One item of a dialect's list. GitLab's has its level for a role.
#[derive(Debug)]
pub(super) struct Entry {
    pub(super) spelling: Spelling,
    pub(super) roles: BTreeSet<String>,
    pub(super) id: Value,
}

pub(super) struct Product {
    pub(super) server: Server,
    pub(super) http: Client,
    pub(super) team_groups: String,
    pub(super) deployer_id: Value,
    team_role: String,
}

pub(super) fn list(reply: &Value) -> &[Value] {
    reply.as_array().unwrap_or_else(|| panic!("not a list: {reply}"))
}

pub(super) fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("not text: {value}"))
}

impl Product {
    pub(super) fn start(world: &World) -> Self {
        let setup = Setup::new(CONFIG).file("ldapmain.ldif", world.ldif("ldapmain"));
        let server = setup.file("partners.ldif", world.ldif("partners")).start();
        let http = server.admin();
        for (place, path) in SCOPES.iter().enumerate().skip(1) {
            let binding = json!({"aliases": {"grafana": (place + 1).to_string()}});
            http.put(&format!("/api/rolebridge/v1/scopes/{}", encode(path)), binding).is(201);
        }
        http.put("/api/rolebridge/v1/roles/auditor", json!({})).is(201);
        http.put("/api/rolebridge/v1/roles/deployer", json!({"level": 30})).is(201);
        let deployer_id = http.get("/api/v4/member_roles").is(200).json()[0]["id"].clone();
        let team = http.post("/api/teams", json!({"name": "team"})).is(200).json()["teamId"].clone();
        let roles = http.get("/api/rolebridge/v1/roles").is(200).json();
        let team_role = text(&list(&roles["roles"]).last().unwrap()["name"]).into();
        Self { server, http, team_groups: format!("/api/teams/{team}/groups"), deployer_id, team_role }
    }

    pub(super) fn get(&self, path: &str) -> Value {
        self.http.get(path).is(200).json()
    }

    /// A role's name as the model has it.
    pub(super) fn role(&self, name: &Value) -> String {
        if *name == self.team_role { TEAM } else { text(name) }.into()
    }

    pub(super) fn entries(&self, face: Face, scope: usize) -> Vec<Entry> {
        let number = (scope + 1).to_string();
        let plain = |group: &Value, roles: &Value, id: &Value| Entry {
            spelling: Spelling::plain(text(group)),
            roles: list(roles).iter().map(|role| self.role(role)).collect(),
            id: id.clone(),
        };
        let items = match face {
            Face::GitLab => self.get(&format!("/api/v4/groups/{number}/ldap_group_links")),
            Face::Concord => self.get("/api/v1/ldap/mapping"),
            Face::GroupSync => self.get(&format!("/api/groupsync/groups?targetOrgId={number}"))["groups"].take(),
            Face::TeamSync => self.get(&self.team_groups),
        };
        let entries = list(&items).iter().map(|item| match face {
            Face::GitLab => {
                let (kind, key) = if item["cn"].is_null() { (Kind::Filter, "filter") } else { (Kind::Name, "cn") };
                let spelling = Spelling::new(kind, text(&item[key]), Some(text(&item["provider"])));
                Entry { spelling, roles: [item["group_access"].to_string()].into(), id: item["member_role_id"].clone() }
            }
            Face::Concord => plain(&item["ldapDn"], &item["roles"], &item["id"]),
            Face::GroupSync => plain(&item["groupID"], &item["mappings"][&number]["roles"], &Value::Null),
            Face::TeamSync => plain(&item["groupId"], &json!([TEAM]), &Value::Null),
        });
        entries.collect()
    }

    /// Each grant of the native list, with the whole item.
    pub(super) fn grants(&self) -> Vec<(Grant, Value)> {
        let grants = self.get("/api/rolebridge/v1/grants");
        let read = |item: &Value| {
            let kind = match text(&item["subject"]["kind"]) {
                "name" => Kind::Name,
                "dn" => Kind::Dn,
                "filter" => Kind::Filter,
                _ => Kind::Everyone,
            };
            Grant {
                scope: SCOPES.iter().position(|path| item["scope"] == *path).unwrap(),
                role: self.role(&item["role"]),
                spelling: Spelling::new(kind, text(&item["subject"]["text"]), item["subject"]["provider"].as_str()),
                dialect: text(&item["dialect"]).into(),
            }
        };
        list(&grants["grants"]).iter().map(|item| (read(item), item.clone())).collect()
    }

    pub(super) fn access(&self, access: &Value) -> BTreeSet<(String, String)> {
        list(access).iter().map(|held| (text(&held["scope"]).into(), self.role(&held["role"]))).collect()
    }
}
