//! Concord's API.

mod ids;
mod ldap_groups;
mod mappings;
mod refusals;
mod roles;
mod users;

use serde_json::{Value, json};

use crate::support::{Client, Server};

const MAPPINGS: &str = "/api/v1/ldap/mapping";

#[track_caller]
fn upsert(client: &Client, dn: &str, roles: &[&str]) -> Value {
    client.post(MAPPINGS, json!({"ldapDn": dn, "roles": roles})).is(200).json()
}

/// Each mapping as `[ldapDn, roles]`.
fn mappings(client: &Client) -> Value {
    let list = client.get(MAPPINGS).is(200).json();
    list.as_array().unwrap().iter().map(|mapping| json!([mapping["ldapDn"], mapping["roles"]])).collect()
}

/// Grants through the native API.
#[track_caller]
fn grant(server: &Server, grant: Value) {
    server.admin().post("/api/rolebridge/v1/grants", grant).is(201);
}

fn grants(server: &Server) -> Vec<Value> {
    server.admin().get("/api/rolebridge/v1/grants").is(200).json()["grants"].as_array().unwrap().clone()
}

/// The message of an error in Concord's shape.
#[track_caller]
fn message(error: Value) -> String {
    assert_eq!(error[0]["id"], "*", "{error}");
    error[0]["message"].as_str().unwrap().into()
}
