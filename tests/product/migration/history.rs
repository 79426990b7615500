use serde_json::{Value, json};

use super::{fill, grants, rows};
use crate::support::Server;

fn history(server: &Server, flags: &[&str]) -> Value {
    server.run(&[&["history", "--json"], flags].concat()).exits(0).json()
}

fn words(history: &Value) -> Vec<String> {
    history["entries"].as_array().unwrap().iter().flat_map(|entry| rows(&entry["changes"], &[""])).collect()
}

#[test]
fn history_says_who_changed_what_and_names_what_is_gone() {
    let server = Server::empty();
    fill(&server, "devs,auditor,acme/pay");
    let link = json!({"cn": "ops", "group_access": 40, "provider": "ldapmain"});
    server.admin().post("/api/v4/groups/1/ldap_group_links", link).is(201);
    server.run(&["role", "delete", "auditor", "--force"]).exits(0);
    server.run(&["scope", "delete", "acme", "--force"]).exits(0);

    let by_gitlab = history(&server, &["--dialect", "gitlab"]);
    assert_eq!(rows(&by_gitlab["entries"], &["/revision", "/author", "/dialect"]), ["4 admin gitlab"]);
    assert_eq!(words(&by_gitlab), ["granted maintainer to ops (ldapmain) in main"]);
    let of_devs = ["revoked auditor from devs in acme/pay", "granted auditor to devs in acme/pay"];
    assert_eq!(words(&history(&server, &["--group", "DEVS"])), of_devs);
    assert_eq!(words(&history(&server, &["3", "--scope", "acme/pay", "--role", "auditor"])), of_devs[1..]);
    assert!(words(&history(&server, &["--until", "2001-01-01"])).is_empty());
    assert!(words(&history(&server, &["--author", "nobody"])).is_empty());

    let first = history(&server, &["--limit", "2", "--since", "1h"]);
    assert_eq!(rows(&first["entries"], &["/revision"]), ["6", "5"]);
    let rest = history(&server, &["--before", &first["next_before"].to_string()]);
    assert_eq!(
        (rows(&rest["entries"], &["/revision"]).join(" "), &rest["next_before"]),
        ("4 3 2 1".into(), &json!(null))
    );
}

#[test]
fn a_limited_token_sees_only_its_subtree_and_no_tokens() {
    let server = Server::empty();
    fill(&server, "devs,guest,acme\nsecret,guest,other");
    let limited = server.client(&server.token(&["rolebridge:read"], Some("acme")));
    let seen = limited.get("/api/rolebridge/v1/history").is(200).json();
    assert_eq!(words(&seen), ["created the scope acme", "granted guest to devs in acme"]);
    limited.post("/api/rolebridge/v1/history/3/revert", json!({})).is(403);
    limited.get("/api/rolebridge/v1/history?since=soon").is(400);
}

#[test]
fn revert_undoes_an_import_whole_unless_later_changes_overlap() {
    let server = Server::empty();
    let export = || server.run(&["export", "--format", "toml"]).exits(0).stdout;
    let before = export();
    super::import(&server, "devs:7:Editor ops:1:Admin", &super::FORCE).exits(0);
    server.run(&["grant", "late", "guest", "--scope", "org-7"]).exits(0);
    let refusal = server.run(&["revert", "3"]).exits(1).stderr;
    assert!(refusal.contains("later changes overlap") && refusal.contains("org-7"), "{refusal}");
    assert_eq!(grants(&server).len(), 3);
    server.run(&["revert", "4"]).exits(0);
    assert_eq!(server.run(&["revert", "3"]).exits(0).stdout, "Revision 3 is undone (revision 6).\n");
    assert_eq!(export(), before);
    assert!(server.run(&["revert", "99"]).exits(1).stderr.contains("does not exist"));
}
