use serde_json::json;

use super::{MAPPINGS, grant, mappings, message, upsert};
use crate::support::Server;

const ROLES: &str = "/api/v1/role";

#[test]
fn a_role_is_upserted_by_name() {
    let server = Server::empty();
    let admin = server.admin();
    let made = admin.post(ROLES, json!({"name": "auditor", "description": "Reads", "permissions": ["b", "a"]})).json();
    assert_eq!(made, json!({"ok": true, "id": made["id"], "created": true, "result": "CREATED"}));
    let changed = admin.post(ROLES, json!({"name": "auditor", "permissions": ["c"]})).json();
    assert_eq!(changed, json!({"ok": true, "id": made["id"], "created": false, "result": "UPDATED"}));
    let role = json!({"id": made["id"], "name": "auditor", "description": "Reads", "permissions": ["c"]});
    assert_eq!(admin.get("/api/v1/role/auditor").json(), role);
    assert_eq!(admin.get(ROLES).json()[0], role);
    admin.post(ROLES, json!({"name": "two words"})).is(400);
}

#[test]
fn updating_a_role_keeps_what_concord_lacks() {
    let server = Server::empty();
    let (admin, narrow) = (server.admin(), json!({"action": "read", "scope": "folders:1"}));
    admin.post("/api/access-control/roles", json!({"uid": "u1", "name": "auditor", "permissions": [narrow]})).is(201);
    server.run(&["role", "set", "auditor", "--level", "20", "--concord", "reader"]).exits(0);
    admin.get("/api/v1/role/auditor").is(404);
    assert_eq!(admin.get("/api/v1/role/reader").json()["permissions"], json!([]));

    admin.post(ROLES, json!({"name": "reader", "permissions": ["run"]})).is(200);
    let permissions = admin.get("/api/access-control/roles/u1").json()["permissions"].clone();
    assert_eq!(permissions, json!([narrow, {"action": "run", "scope": ""}]));
    assert_eq!(admin.get("/api/rolebridge/v1/roles").json()["roles"][9]["level"], 20);
}

#[test]
fn mappings_lose_a_deleted_role_and_keep_their_ids() {
    let server = Server::empty();
    let admin = server.admin();
    admin.post(ROLES, json!({"name": "auditor"})).is(200);
    let only = upsert(&admin, "CN=a", &["auditor"])["id"].clone();
    let both = upsert(&admin, "cn=b", &["auditor", "guest"])["id"].clone();
    assert_eq!(admin.delete("/api/v1/role/auditor").json(), json!({"ok": true, "result": "DELETED"}));
    let left = json!([{"id": only, "ldapDn": "CN=a", "roles": []}, {"id": both, "ldapDn": "cn=b", "roles": ["guest"]}]);
    assert_eq!(admin.get(MAPPINGS).json(), left);
    admin.delete("/api/v1/role/auditor").is(404);
}

#[test]
fn a_role_that_is_built_in_or_granted_out_of_sight_is_not_deleted() {
    let server = Server::empty();
    let admin = server.admin();
    admin.post(ROLES, json!({"name": "auditor"})).is(200);
    upsert(&admin, "cn=a", &["auditor"]);
    grant(&server, json!({"group": "(cn=x)", "role": "auditor"}));
    admin.post("/api/teams", json!({"name": "ops"})).is(200);
    for (role, reason) in [("auditor", "not shown here"), ("guest", "built in"), ("team:1:ops", "Grafana team")] {
        let said = message(admin.delete(&format!("{ROLES}/{role}")).is(400).json());
        assert!(said.contains(reason), "{said}");
    }
    assert_eq!(mappings(&admin), json!([["cn=a", ["auditor"]]]));
}

#[test]
fn no_access_is_no_role_here() {
    let server = Server::empty();
    assert!(!server.admin().get(ROLES).is(200).text().contains("no_access"));
    server.admin().get("/api/v1/role/no_access").is(404);
    server.admin().post(ROLES, json!({"name": "no_access"})).is(400);
}
