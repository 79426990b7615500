use serde_json::json;

use super::{MAPPINGS, message, upsert};
use crate::support::{Server, Setup};

#[test]
fn bad_input_names_its_cause_and_changes_nothing() {
    let server = Server::empty();
    let (admin, revision) = (server.admin(), server.revision());
    for (body, cause) in [
        (json!({"ldapDn": "cn=a", "roles": ["guest", "x"]}).to_string(), "Role not found: x"),
        (json!({"ldapDn": "cn=a", "roles": ["no_access"]}).to_string(), "Role not found: no_access"),
        (json!({"ldapDn": "cn=a", "roles": vec!["guest"; 1_001]}).to_string(), "the limit is 1000"),
        (json!({"ldapDn": "cn=a", "roles": "guest"}).to_string(), "expected a sequence"),
        (json!({"ldapDn": format!("cn={}", "a".repeat(1_022))}).to_string(), "the limit is 1024"),
        (json!({"ldapDn": " "}).to_string(), "blank"),
        (json!({"roles": ["guest"]}).to_string(), "ldapDn"),
        (json!(["cn=a", ["guest"]]).to_string(), "expected a JSON object"),
        ("{\"ldapDn\": ".into(), "EOF"),
    ] {
        let said = message(admin.send("POST", MAPPINGS, Some("application/json"), body.as_bytes()).is(400).json());
        assert!(said.contains(cause), "{said}");
    }
    assert_eq!(message(admin.delete(&format!("{MAPPINGS}/7")).is(400).json()), "LDAP group mapping not found: 7");
    assert_eq!(server.revision(), revision);
}

#[test]
fn the_token_is_the_whole_authorization_value() {
    let server = Server::empty();
    server.anonymous().with_header("authorization", &server.admin_token).get(MAPPINGS).is(200);
    assert_eq!(server.anonymous().with_header("authorization", "other").get(MAPPINGS).is(401).text(), "");
    assert_eq!(server.anonymous().get("/api/v1/server/ping").is(200).json(), json!({"ok": true}));
    assert_eq!(server.anonymous().get("/api/v1/server/version").is(200).json()["version"], env!("CARGO_PKG_VERSION"));
}

#[test]
fn creating_and_updating_need_their_own_permissions() {
    let server = Server::empty();
    for (noun, path, body) in
        [("ldapMapping", MAPPINGS, json!({"ldapDn": "cn=a"})), ("role", "/api/v1/role", json!({"name": "auditor"}))]
    {
        let [create, update] = ["create", "update"].map(|verb| format!("{noun}:{verb}"));
        let [creator, updater] = [&create, &update].map(|permission| server.client(&server.token(&[permission], None)));
        assert!(updater.post(path, body.clone()).is(403).text().contains(&create));
        creator.post(path, body.clone()).is(200);
        assert!(creator.post(path, body.clone()).is(403).text().contains(&update));
        updater.post(path, body).is(200);
    }
}

#[test]
fn a_limited_token_must_reach_concords_scope() {
    let server = Server::awkward("");
    server.run(&["scope", "set", "main/below"]).exits(0);
    let permissions = ["ldap:query", "ldapMapping:create", "role:create"];
    let [within, below] = ["main", "main/below"].map(|scope| server.client(&server.token(&permissions, Some(scope))));
    for path in [MAPPINGS, "/api/v1/role", "/api/v1/role/guest/ldapGroups", "/api/v1/ldap/query/ana/group"] {
        within.get(path).is(200);
        below.get(path).is(403);
    }
    below.post(MAPPINGS, json!({"ldapDn": "cn=a"})).is(403);
    upsert(&within, "cn=a", &[]);
    within.post("/api/v1/role", json!({"name": "auditor"})).is(403);
}

#[test]
fn a_missing_scope_is_named_with_the_command_that_creates_it() {
    let server = Setup::new("[concord]\nscope = \"tools/ci\"\n").start();
    let said = message(server.admin().get(MAPPINGS).is(503).json());
    assert!(said.contains("`rolebridge scope set tools/ci`"), "{said}");
    server.run(&["scope", "set", "tools/ci"]).exits(0);
    server.admin().get(MAPPINGS).is(200);

    let refusal = server.run(&["scope", "delete", "tools", "--force"]).exits(1).stderr;
    assert!(refusal.contains("\"tools/ci\" holds Concord's mappings"), "{refusal}");
}

#[test]
fn a_bad_path_in_the_config_stops_the_start_with_its_line() {
    for line in ["scope = \"a b\"", "team_orgs = [\"a/b\"]"] {
        let refusal = Setup::new(&format!("[concord]\n{line}\n")).refusal();
        assert!(refusal.contains("rolebridge.toml:2: the scope name"), "{refusal}");
    }
}
