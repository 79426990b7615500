//! Grafana's API.

mod clients;
mod group_sync;
mod orgs;
mod refusals;
mod roles;
mod teams;

use serde_json::{Value, json};

use crate::support::{Client, Server, encode};

const GROUPS: &str = "/api/groupsync/groups";
const ROLES: &str = "/api/access-control/roles";

/// A server where `acme/payments` is org 3.
fn with_two_orgs() -> Server {
    let server = Server::empty();
    server.run(&["scope", "set", "acme/payments", "--grafana-org", "3"]).exits(0);
    server
}

fn in_org(server: &Server, org: &str) -> Client {
    server.admin().with_header("x-grafana-org-id", org)
}

fn group(id: &str) -> String {
    format!("{GROUPS}/{}", encode(id))
}

#[track_caller]
fn set(client: &Client, id: &str, roles: &[&str]) {
    client.put(&group(id), json!({"roles": roles})).is(201);
}

/// The list as `{groupID: {org: roles}}`.
fn mapped(client: &Client) -> Value {
    let list = client.get(GROUPS).is(200).json();
    let groups = list["groups"].as_array().unwrap();
    assert_eq!(list["total"], groups.len());
    let roles = |group: &Value| -> Value {
        group["mappings"].as_object().unwrap().iter().map(|(org, mapping)| (org, mapping["roles"].clone())).collect()
    };
    groups.iter().map(|group| (group["groupID"].as_str().unwrap(), roles(group))).collect()
}

/// Grants through the native API.
#[track_caller]
fn grant(server: &Server, grant: Value) {
    server.admin().post("/api/rolebridge/v1/grants", grant).is(201);
}

fn grants(server: &Server) -> Vec<Value> {
    server.admin().get("/api/rolebridge/v1/grants").is(200).json()["grants"].as_array().unwrap().clone()
}
