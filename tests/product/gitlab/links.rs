use serde_json::json;

use super::{LINKS, column, link};
use crate::support::{Server, Setup, encode};

const RING_A: &str = "CN=ring-a, OU=groups, DC=example, DC=com";

#[test]
fn a_link_reads_back_as_written_and_in_creation_order() {
    let server = Server::awkward("");
    let admin = server.admin();
    assert_eq!(admin.get(LINKS).is(200).json(), json!([]));
    let written = json!([
        {"cn": " RING-b ", "group_access": 30, "provider": "ldapmain", "filter": null, "member_role_id": null},
        {"cn": null, "group_access": 0, "provider": "LDAP Main", "filter": "id >= 500", "member_role_id": null},
        {"cn": "*", "group_access": 50, "provider": "ldapmain", "filter": null, "member_role_id": null},
    ]);
    for link in written.as_array().unwrap() {
        assert_eq!(admin.post(LINKS, link.clone()).is(201).json(), *link);
    }
    assert_eq!(admin.get(LINKS).json(), written);
    let group = admin.get("/api/v4/groups/MAIN").is(200).json();
    assert_eq!((&group["ldap_cn"], &group["ldap_access"]), (&json!(" RING-b "), &json!(30)));
}

#[test]
fn spellings_of_one_group_are_one_link_with_the_highest_level() {
    let server = Server::awkward("");
    let admin = server.admin();
    link(&admin, 1, "Ring-A", 20).is(201);
    server.run(&["grant", RING_A, "maintainer"]).exits(0);
    assert_eq!(column(&admin, LINKS, "cn"), json!(["Ring-A"]));
    assert_eq!(column(&admin, LINKS, "group_access"), json!([40]));
    link(&admin, 1, "unix", 20).is(201);
    for spelling in ["ring-a", "shell"] {
        assert_eq!(link(&admin, 1, spelling, 30).is(409).json()["message"], "Cn has already been taken");
    }
}

#[test]
fn delete_leaves_alone_what_gitlab_does_not_show() {
    let server = Server::awkward("");
    let admin = server.admin();
    server.run(&["role", "set", "auditor"]).exits(0);
    for (group, role) in [(RING_A, "auditor"), ("*", "guest"), ("cn=admins,ou=partners,dc=example,dc=com", "owner")] {
        server.run(&["grant", group, role]).exits(0);
    }
    let hidden = admin.get("/api/rolebridge/v1/grants").json()["grants"].clone();
    assert_eq!(admin.get(LINKS).json(), json!([]));
    for cn in ["ring-a", "*", "admins"] {
        admin.delete(&format!("{LINKS}/{}", encode(cn))).is(404);
        link(&admin, 1, cn, 10).is(201);
    }
    server.run(&["grant", RING_A, "owner"]).exits(0);
    assert_eq!(column(&admin, LINKS, "group_access"), json!([50, 10, 10]));
    for cn in ["ring-a", "*", "admins"] {
        admin.delete(&format!("{LINKS}/{}", encode(cn))).is(204);
    }
    assert_eq!(hidden.as_array().unwrap().len(), 3);
    assert_eq!(admin.get("/api/rolebridge/v1/grants").json()["grants"], hidden);
}

#[test]
fn a_dn_that_no_directory_confirms_holds_the_address_of_its_cn() {
    let server = Server::empty();
    let admin = server.admin();
    server.run(&["grant", "cn=Ops,ou=a", "developer"]).exits(0);
    assert_eq!(column(&admin, LINKS, "cn"), json!(["Ops"]));
    link(&admin, 1, "ops", 10).is(409);
    admin.delete(&format!("{LINKS}/other/ops")).is(404);
    admin.delete(&format!("{LINKS}/ldapmain/ops")).is(204);
    for dn in ["cn=Ops,ou=a", "cn=ops,ou=b"] {
        server.run(&["grant", dn, "developer"]).exits(0);
    }
    assert_eq!(admin.get(LINKS).json(), json!([]));
}

#[test]
fn each_delete_route_removes_one_link() {
    let server = Server::empty();
    let admin = server.admin();
    for (provider, cn) in [("a", "team"), ("b", "team"), ("a", "team.ops"), ("a", "c++/x")] {
        admin.post(LINKS, json!({"cn": cn, "provider": provider, "group_access": 10})).is(201);
    }
    admin.post(LINKS, json!({"filter": "(a=b)", "provider": "a", "group_access": 10})).is(201);
    admin.delete(&format!("{LINKS}/team.ops")).is(204);
    admin.delete(&format!("{LINKS}/a/c++%2Fx")).is(204);
    admin.delete(&format!("{LINKS}?provider=a&filter={}", encode("(a=b)"))).is(204);
    admin.delete(&format!("{LINKS}/team")).is(204);
    assert_eq!(column(&admin, LINKS, "provider"), json!(["b"]));
    let missing = admin.delete(&format!("{LINKS}?provider=a&cn=team")).is(404);
    assert_eq!(missing.json(), json!({"message": "Linked LDAP group not found"}));
}

#[test]
fn an_empty_list_can_be_a_404() {
    let server = Setup::new("[gitlab]\nempty_links_404 = true").start();
    assert_eq!(server.admin().get(LINKS).is(404).json(), json!({"message": "No linked LDAP groups found"}));
}

#[test]
fn directory_groups_are_found_by_prefix() {
    let server = Server::awkward("");
    let admin = server.admin();
    assert_eq!(column(&admin, "/api/v4/ldap/groups?search=RI", "cn"), json!(["ring-a", "ring-b"]));
    assert_eq!(column(&admin, "/api/v4/ldap/ldapmain/groups?search=ing", "cn"), json!([]));
    admin.get("/api/v4/ldap/other/groups").is(404);
}
