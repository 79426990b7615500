use base64::Engine;
use serde_json::json;

use super::{GROUPS, ROLES, group, set};
use crate::support::Server;

#[test]
fn bad_input_names_its_cause_and_changes_nothing() {
    let server = Server::empty();
    let (admin, revision) = (server.admin(), server.revision());
    for body in ["", "{", "[]", "[null]", "null", r#"{"roles": "guest"}"#, r#"{"roles": [1]}"#] {
        let error = admin.send("PUT", &group("devs"), Some("application/json"), body.as_bytes()).is(400).json();
        assert_eq!(error["message"], "bad request data", "{body}");
        assert!(error["error"].is_string(), "{error}");
    }
    for (id, roles, cause) in [
        ("devs".into(), json!(["basic_viewer", "nope"]), "nope"),
        ("devs".into(), json!(["no_access"]), "no_access"),
        ("devs".into(), json!(vec!["guest"; 1_001]), "the limit is 1000"),
        ("x".repeat(256), json!(["guest"]), "the limit is 255"),
    ] {
        let said = admin.post(&group(&id), json!({"roles": roles})).is(400).text();
        assert!(said.contains(cause), "{said}");
    }
    assert_eq!(server.revision(), revision);
}

#[test]
fn a_bad_token_gets_grafanas_own_words() {
    let server = Server::empty();
    let missing =
        json!({"message": "Unauthorized", "messageId": "auth.unauthorized", "statusCode": 401, "traceID": ""});
    assert_eq!(server.anonymous().get(GROUPS).is(401).json(), missing);
    assert_eq!(server.client("other").get(GROUPS).is(401).json()["messageId"], "api-key.invalid");

    let denied = server.client(&server.token(&["roles:read"], None)).get(GROUPS).is(403).json();
    let needed =
        "You'll need additional permissions to perform this action. Permissions needed: groupsync.mappings:read";
    assert_eq!(denied, json!({"accessErrorId": denied["accessErrorId"], "title": "Access denied", "message": needed}));
    assert_eq!(denied["accessErrorId"].as_str().unwrap().strip_prefix("ACE").unwrap().len(), 10);

    server.run(&["token", "revoke", "admin"]).exits(0);
    assert_eq!(server.admin().get(GROUPS).is(401).json()["message"], "Revoked API key");
    assert_eq!(server.anonymous().get("/api/health").is(200).json()["database"], "ok");
}

#[test]
fn basic_authentication_takes_the_token_from_the_user_api_key() {
    let server = Server::empty();
    for (user, status) in [("api_key", 200), ("admin", 401)] {
        let basic = base64::engine::general_purpose::STANDARD.encode(format!("{user}:{}", server.admin_token));
        server.anonymous().with_header("authorization", &format!("Basic {basic}")).get(GROUPS).is(status);
    }
}

#[test]
fn a_limited_token_cannot_grant_the_server_admin_by_any_route() {
    for name in ["basic_grafana_admin", "superuser"] {
        let server = Server::empty();
        let permissions = ["groupsync.mappings:write", "ldapMapping:create", "ldapMapping:update", "rolebridge:write"];
        let limited = server.client(&server.token(&permissions, Some("main")));
        limited.post(&group("devs"), json!({"roles": ["basic_grafana_admin"]})).is(403);

        server.admin().post(ROLES, json!({"uid": "basic_grafana_admin", "name": name})).is(201);
        limited.post(&group("devs"), json!({"roles": ["basic_grafana_admin"]})).is(403);
        limited.post("/api/v1/ldap/mapping", json!({"ldapDn": "devs", "roles": [name]})).is(403);
        limited.put(&format!("/api/v1/role/{name}/ldapGroups"), json!(["devs"])).is(403);
        limited.post("/api/rolebridge/v1/grants", json!({"group": "devs", "role": name})).is(403);
        set(&server.admin(), "devs", &["basic_grafana_admin"]);
        set(&limited, "devs", &["basic_grafana_admin", "guest"]);
    }
}
