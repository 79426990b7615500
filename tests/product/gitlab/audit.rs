use serde_json::json;

use super::{column, group, link};
use crate::support::Server;

const EVENTS: &str = "/api/v4/groups/2/audit_events";

#[test]
fn events_tell_what_any_dialect_did_newest_first() {
    let mut server = Server::empty();
    let admin = server.admin();
    group(&admin, "acme", None, "private");
    let limited = server.client(&server.token(&["read_api"], Some("acme")));
    link(&admin, 1, "elsewhere", 10).is(201);
    // A limited caller's request must not leave other groups out of the index.
    assert_eq!(column(&limited, EVENTS, "event_name"), json!(["group_created"]));
    limited.get("/api/v4/groups/1/audit_events").is(403);
    assert_eq!(column(&admin, "/api/v4/groups/1/audit_events", "event_name")[0], "ldap_group_link_created");

    server.run(&["grant", "devs", "developer", "--scope", "acme"]).exits(0);
    admin.delete("/api/v4/groups/2/ldap_group_links/devs").is(204);
    admin.put("/api/v4/groups/2", json!({"visibility": "public"})).is(200);
    admin.delete("/api/v4/groups/2").is(202);
    admin.post("/api/v4/groups/2/restore", json!({})).is(201);
    let names = [
        "group_restored",
        "group_deletion_marked",
        "group_updated",
        "ldap_group_link_removed",
        "ldap_group_link_created",
        "group_created",
    ];
    assert_eq!(column(&admin, EVENTS, "event_name"), json!(names));
    let events = admin.get(EVENTS).json();
    assert_eq!(events[2]["details"]["changes"], json!({"visibility": {"from": "private", "to": "public"}}));
    let details = ["cn", "group_access", "dialect", "author_name"].map(|key| events[4]["details"][key].clone());
    assert_eq!(json!(details), json!(["devs", 30, "native", "admin"]));
    assert_eq!(events[4]["author_id"], admin.get("/api/v4/user").json()["id"]);

    server.restart();
    assert_eq!(server.admin().get(&format!("{EVENTS}/{}", events[4]["id"])).is(200).json(), events[4]);
    server.admin().get(&format!("/api/v4/groups/1/audit_events/{}", events[4]["id"])).is(404);
}

#[test]
fn events_are_filtered_by_time() {
    let server = Server::empty();
    let admin = server.admin();
    let created =
        admin.get(&format!("/api/v4/groups/{}", group(&admin, "acme", None, "private"))).json()["created_at"].clone();
    let exactly = format!("created_after={0}&created_before={0}", created.as_str().unwrap());
    for (query, count) in [
        (&*exactly, 1),
        ("created_after=2001-01-01", 1),
        ("created_before=2001-01-01T10:00:00", 0),
        ("created_after=2999-01-01T00:00:00Z", 0),
    ] {
        assert_eq!(admin.get(&format!("{EVENTS}?{query}")).is(200).json().as_array().unwrap().len(), count, "{query}");
    }
    assert_eq!(admin.get(&format!("{EVENTS}?created_after=x")).is(400).json()["error"], "created_after is invalid");
}

#[test]
fn a_new_level_of_a_role_is_an_event_wherever_it_is_granted() {
    let server = Server::empty();
    group(&server.admin(), "acme", None, "private");
    server.run(&["role", "set", "helper"]).exits(0);
    for (command, name) in [("grant", "devs"), ("grant", "gone"), ("revoke", "gone")] {
        server.run(&[command, name, "helper", "--scope", "acme"]).exits(0);
    }
    for level in ["10", "50"] {
        server.run(&["role", "set", "helper", "--level", level]).exits(0);
    }
    let events = server.admin().get(EVENTS).is(200).json();
    let summary = |event: &serde_json::Value| {
        json!([event["event_name"], event["details"]["cn"], event["details"]["group_access"]])
    };
    let expected = json!([
        ["ldap_group_link_created", "devs", 50],
        ["ldap_group_link_removed", "devs", 10],
        ["ldap_group_link_created", "devs", 10],
        ["group_created", null, null],
    ]);
    assert_eq!(serde_json::Value::from_iter(events.as_array().unwrap().iter().map(summary)), expected);
    assert_ne!(events[0]["id"], events[1]["id"]);
}
