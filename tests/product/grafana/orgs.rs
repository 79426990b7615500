use serde_json::json;

use super::{GROUPS, group, in_org, mapped, set, with_two_orgs};

#[test]
fn put_leaves_other_orgs_alone() {
    let server = with_two_orgs();
    set(&server.admin(), "devs", &["guest"]);
    set(&in_org(&server, "3"), "devs", &["owner"]);
    assert_eq!(mapped(&server.admin()), json!({"devs": {"1": ["guest"], "3": ["owner"]}}));
    assert_eq!(mapped(&in_org(&server, "1")), json!({"devs": {"1": ["guest"]}}));
    server.admin().delete(&group("devs")).is(204);
    assert_eq!(mapped(&server.admin()), json!({"devs": {"3": ["owner"]}}));
}

#[test]
fn each_org_reads_its_own_spelling_and_the_whole_list_the_latest() {
    let server = with_two_orgs();
    for (org, id) in [("1", "Devs"), ("3", "DEVS"), ("1", "Devs")] {
        set(&in_org(&server, org), id, &["guest"]);
        assert!(mapped(&server.admin())[id].is_object(), "{id}");
    }
    assert_eq!(mapped(&server.admin()), json!({"Devs": {"1": ["guest"], "3": ["guest"]}}));
    assert_eq!(mapped(&in_org(&server, "3")), json!({"DEVS": {"3": ["guest"]}}));
    let revision = server.revision();
    set(&server.admin(), "Devs", &["guest"]);
    assert_eq!(server.revision(), revision);
}

#[test]
fn the_org_is_the_querys_then_the_headers_then_the_tokens() {
    let server = with_two_orgs();
    let payments = json!({"id": 3, "name": "acme/payments"});
    assert_eq!(server.admin().get("/api/org").json(), json!({"id": 1, "name": "main"}));
    assert_eq!(in_org(&server, "3").get("/api/org").json(), payments);
    assert_eq!(in_org(&server, "1").get("/api/org?targetOrgId=3").json(), payments);
    assert_eq!(server.client(&server.token(&["teams:read"], Some("acme/payments"))).get("/api/org").json(), payments);

    let unbound = in_org(&server, "7").get(GROUPS).is(400).text();
    assert!(unbound.contains("rolebridge scope set PATH --grafana-org 7"), "{unbound}");
    for org in ["0", "-1", "x", "", "9223372036854775808"] {
        server.admin().delete(&format!("{}?targetOrgId={org}", group("devs"))).is(400);
    }
}

#[test]
fn a_limited_token_sees_and_changes_only_its_orgs() {
    let server = with_two_orgs();
    set(&server.admin(), "staff", &["guest"]);
    let token = server.token(&["groupsync.mappings:read", "groupsync.mappings:write"], Some("acme/payments"));
    let limited = server.client(&token);
    set(&limited, "devs", &["basic_editor"]);
    assert_eq!(mapped(&limited), json!({"devs": {"3": ["basic_editor"]}}));
    limited.get(&format!("{GROUPS}?targetOrgId=1")).is(403);
    limited.delete(&format!("{}?targetOrgId=1", group("staff"))).is(403);
}

#[test]
fn a_binding_is_a_plain_positive_number() {
    let server = with_two_orgs();
    for alias in ["0", "03", "+4", "-1", "four", " 4", "9223372036854775808"] {
        let reply = server.admin().put("/api/rolebridge/v1/scopes/other", json!({"aliases": {"grafana": alias}}));
        assert!(reply.is(400).text().contains("is no Grafana org"), "{alias}");
    }
}

#[test]
fn a_bound_scope_is_deleted_only_after_unbinding() {
    let server = with_two_orgs();
    let refusal = server.run(&["scope", "delete", "acme", "--force"]).exits(1).stderr;
    assert!(refusal.contains("`rolebridge scope set acme/payments --no-grafana-org`"), "{refusal}");
    server.run(&["scope", "set", "acme/payments", "--no-grafana-org"]).exits(0);
    server.run(&["scope", "delete", "acme", "--force"]).exits(0);
}
