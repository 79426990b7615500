//! The GitLab dialect.

mod link_errors;
mod links;
mod member_roles;
mod requests;

use serde_json::{Value, json};

use crate::support::{Client, Reply};

const LINKS: &str = "/api/v4/groups/1/ldap_group_links";
const FORM: Option<&str> = Some("application/x-www-form-urlencoded");

fn link(client: &Client, group: u64, cn: &str, level: u64) -> Reply {
    let body = json!({"cn": cn, "group_access": level, "provider": "ldapmain"});
    client.post(&format!("/api/v4/groups/{group}/ldap_group_links"), body)
}

/// One field of each item of a list.
#[track_caller]
fn column(client: &Client, path: &str, field: &str) -> Value {
    client.get(path).is(200).json().as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}
