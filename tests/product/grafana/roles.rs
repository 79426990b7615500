use serde_json::json;

use super::{ROLES, grant, mapped, set};
use crate::support::Server;

#[test]
fn a_role_reads_back_as_it_was_written() {
    let server = Server::empty();
    let mut role = json!({
        "uid": "u1", "name": "custom:reader", "displayName": "Reader", "description": "Reads", "group": "Custom",
        "version": 3, "global": false, "hidden": true, "permissions": [{"action": "read", "scope": "folders:*"}],
    });
    let made = server.admin().post(ROLES, role.clone()).is(201).json();
    (role["created"], role["updated"]) = (made["created"].clone(), made["created"].clone());
    assert_eq!(made, role);
    assert_eq!(server.admin().get(&format!("{ROLES}/u1")).json(), role);
    assert!(!server.admin().get(ROLES).text().contains("u1"));
    assert_eq!(server.admin().get(&format!("{ROLES}?includeHidden=true")).json()[8], role);

    server.admin().post(ROLES, json!({"uid": "u1", "name": "other"})).is(409);
    server.admin().post(ROLES, json!({"uid": "u2"})).is(400);
    server.admin().get(&format!("{ROLES}/no_access")).is(404);
}

#[test]
fn replacing_a_role_keeps_its_uid_its_grants_and_what_grafana_lacks() {
    let server = Server::empty();
    server.run(&["role", "set", "auditor", "--level", "20", "--concord", "reader"]).exits(0);
    set(&server.admin(), "devs", &["auditor"]);
    let role = server.admin().put(&format!("{ROLES}/auditor"), json!({"name": "inspector"})).is(200).json();
    assert_eq!([&role["uid"], &role["name"], &role["version"]], [&json!("auditor"), &json!("inspector"), &json!(2)]);
    assert_eq!(mapped(&server.admin()), json!({"devs": {"1": ["auditor"]}}));
    let native = server.admin().get("/api/rolebridge/v1/roles").json()["roles"][9].clone();
    assert_eq!([&native["level"], &native["aliases"]["concord"]], [&json!(20), &json!("reader")]);
    server.admin().put(&format!("{ROLES}/guest"), json!({"name": "visitor"})).is(400);
}

#[test]
fn a_role_is_deleted_only_if_grafana_shows_all_its_grants() {
    let server = Server::empty();
    let path = format!("{ROLES}/fixed_reports");
    set(&server.admin(), "devs", &["fixed_reports", "guest"]);
    grant(&server, json!({"group": "*", "role": "fixed_reports"}));
    assert!(server.admin().delete(&path).is(400).text().contains("not shown here"));
    server.run(&["revoke", "*", "fixed_reports"]).exits(0);
    assert_eq!(server.admin().delete(&path).is(200).json(), json!({"message": "Role deleted"}));
    assert_eq!(mapped(&server.admin()), json!({"devs": {"1": ["guest"]}}));
    server.admin().delete(&path).is(404);
}
