use serde_json::json;

use super::{grant, grants, mappings, message, upsert};
use crate::support::{Server, Setup};

const OF_GUEST: &str = "/api/v1/role/guest/ldapGroups";
const OF_TEAM: &str = "/api/v1/org/acme/team/ops/ldapGroups";

fn with_team() -> Server {
    let server = Setup::new("[concord]\nteam_orgs = [\"acme\"]\n").start();
    for path in ["acme/ops/night", "acme/dev", "other/ops"] {
        server.run(&["scope", "set", path]).exits(0);
    }
    server
}

#[test]
fn a_roles_groups_are_the_mappings_seen_from_the_role() {
    let server = Server::empty();
    let admin = server.admin();
    upsert(&admin, "cn=b", &["guest", "owner"]);
    grant(&server, json!({"group": "(cn=x)", "role": "guest"}));
    assert_eq!(admin.put(OF_GUEST, json!(["CN=a"])).json(), json!({"ok": true, "result": "UPDATED"}));
    assert_eq!(admin.get(OF_GUEST).json(), json!(["CN=a", "cn=b"]));

    admin.put(&format!("{OF_GUEST}?replace=true"), json!(["cn=A", "cn=c"])).is(200);
    assert_eq!(mappings(&admin), json!([["cn=A", ["guest"]], ["cn=b", ["owner"]], ["cn=c", ["guest"]]]));
    admin.put(OF_GUEST, json!([])).is(400);
    admin.put(&format!("{OF_GUEST}?replace=yes"), json!(["cn=d"])).is(400);
    admin.put(&format!("{OF_GUEST}?replace=true"), json!([])).is(200);
    assert_eq!(Vec::from_iter(grants(&server).iter().map(|grant| &grant["subject"]["text"])), ["cn=b", "(cn=x)"]);
    admin.get("/api/v1/role/other/ldapGroups").is(404);
}

#[test]
fn a_team_is_a_scope_directly_below_a_listed_org() {
    let server = with_team();
    let teams = server.admin().get("/api/v1/org/acme/team").is(200).json();
    assert_eq!(Vec::from_iter(teams.as_array().unwrap().iter().map(|team| &team["name"])), ["dev", "ops"]);
    for (path, cause) in [
        ("other/team", "Organization not found"),
        ("other/team/ops/ldapGroups", "Organization not found"),
        ("acme/team/none/ldapGroups", "Team not found"),
        ("acme/team/ops%2Fnight/ldapGroups", "Team not found"),
    ] {
        assert!(message(server.admin().get(&format!("/api/v1/org/{path}")).is(400).json()).contains(cause), "{path}");
    }
    server.client(&server.token(&["ldapMapping:update"], Some("acme/ops"))).get(OF_TEAM).is(200);
    server.client(&server.token(&["ldapMapping:update"], Some("acme/dev"))).get(OF_TEAM).is(403);
}

#[test]
fn a_group_has_one_role_in_a_team_and_other_roles_are_left_alone() {
    let server = with_team();
    let admin = server.admin();
    for role in ["developer", "owner", "reporter"] {
        grant(&server, json!({"group": "cn=a", "role": role, "scope": "acme/ops"}));
    }
    assert_eq!(admin.get(OF_TEAM).json(), json!([{"group": "cn=a", "role": "OWNER"}]));
    assert_eq!(grants(&server)[0]["shown"]["concord"], OF_TEAM);

    let wanted = json!([{"group": "CN=A", "role": "MAINTAINER"}, {"group": "cn=b", "role": "MEMBER"}]);
    assert_eq!(admin.put(OF_TEAM, wanted.clone()).json(), json!({"ok": true}));
    admin.put(OF_TEAM, json!([{"group": "cn=c", "role": "OWNER"}, {"group": "CN=C"}])).is(400);
    admin.put(OF_TEAM, json!([{"group": "cn=c", "role": "ADMIN"}])).is(400);
    assert_eq!(admin.get(OF_TEAM).json(), wanted);

    admin.put(&format!("{OF_TEAM}?replace=true"), json!([{"group": "cn=b"}])).is(200);
    assert_eq!(Vec::from_iter(grants(&server).iter().map(|grant| &grant["role"])), ["reporter", "developer"]);
}

#[test]
fn a_team_that_has_groups_is_not_deleted() {
    let server = with_team();
    server.admin().put(OF_TEAM, json!([{"group": "cn=a"}])).is(200);
    assert!(server.run(&["scope", "delete", "acme", "--force"]).exits(1).stderr.contains("is a Concord team"));
    server.run(&["scope", "delete", "acme/ops/night"]).exits(0);
    server.admin().put(&format!("{OF_TEAM}?replace=true"), json!([])).is(200);
    server.run(&["scope", "delete", "acme", "--force"]).exits(0);
}
