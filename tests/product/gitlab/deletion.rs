use std::time::Duration;

use serde_json::json;

use super::{column, group, link, revert};
use crate::support::{Server, Setup, eventually};

const ACME: &str = "/api/v4/groups/2";
const RESTORE: &str = "/api/v4/groups/2/restore";

#[test]
fn a_marked_group_gives_nothing_until_it_is_restored() {
    let server = Server::awkward("");
    let admin = server.admin();
    let child = group(&admin, "web", Some(group(&admin, "acme", None, "private")), "private");
    link(&admin, child, "C#", 30).is(201);
    let access = || admin.get("/api/rolebridge/v1/users/ana/access").json()["access"].clone();
    assert_eq!(admin.post(RESTORE, json!({})).is(400).json()["message"], "Group has not been marked for deletion");

    assert_eq!(admin.delete(ACME).is(202).json(), json!({"message": "202 Accepted"}));
    let marked = admin.get(ACME).json();
    assert_eq!(
        json!([marked["name"], marked["path"]]),
        json!(["acme-deletion_scheduled-2", "acme-deletion_scheduled-2"])
    );
    assert_eq!(marked["marked_for_deletion_on"].as_str().unwrap().len(), "2030-01-01".len());
    assert_eq!(access(), json!([]));
    assert!(link(&admin, child, "unix", 30).is(400).text().contains("marked for deletion"));
    assert_eq!(admin.delete(ACME).is(400).json()["message"], "Group has already been marked for deletion");

    let restored = admin.post(RESTORE, json!({})).is(201).json();
    assert_eq!(json!([restored["name"], restored["marked_for_deletion_on"]]), json!(["acme", null]));
    assert_eq!(access(), json!([{"scope": "acme/web", "role": "developer"}]));
}

#[test]
fn marking_frees_even_the_longest_path() {
    let server = Server::empty();
    let (admin, path) = (server.admin(), "a".repeat(255));
    group(&admin, &path, None, "private");
    admin.delete(ACME).is(202);
    assert_eq!(admin.post(RESTORE, json!({})).is(201).json()["path"], path);
    admin.delete(ACME).is(202);
    group(&admin, &path, None, "private");
    assert_eq!(admin.post(RESTORE, json!({})).is(201).json()["path"], format!("{}-1", &path[..253]));
}

#[test]
fn removing_at_once_needs_the_mark_and_the_full_path() {
    let server = Server::empty();
    let admin = server.admin();
    group(&admin, "acme", None, "private");
    let remove = |path: &str| admin.delete(&format!("{ACME}?permanently_remove=true&full_path={path}"));
    remove("acme").is(400);
    admin.delete(ACME).is(202);
    remove("main").is(400);
    remove("acme-deletion_scheduled-2").is(202);
    admin.get(ACME).is(404);
}

#[test]
fn a_marked_group_goes_after_the_delay_and_a_revert_gives_it_a_new_one() {
    let mut server = Setup::new("[gitlab]\ndeletion_delay = \"2s\"").start();
    group(&server.admin(), "acme", None, "private");
    server.admin().delete(ACME).is(202);
    server.restart();
    let wait_until_gone = || eventually("the group to go", || (server.admin().get(ACME).status == 404).then_some(()));
    wait_until_gone();
    let (removal, reverted) = (server.revision(), std::time::Instant::now());
    revert(&server, removal).exits(0);
    wait_until_gone();
    assert!(reverted.elapsed() >= Duration::from_secs(2));
    assert_eq!(column(&server.admin(), "/api/v4/groups", "path"), json!(["main"]));
}

#[test]
fn a_subtree_with_grants_that_gitlab_cannot_show_is_not_deleted() {
    let server = Server::empty();
    let admin = server.admin();
    server.run(&["scope", "set", "acme/web"]).exits(0);
    server.run(&["role", "set", "auditor", "--level", "10"]).exits(0);
    server.run(&["grant", "*", "auditor", "--scope", "acme/web"]).exits(0);
    let refusal = admin.delete(ACME).is(400).json()["message"].as_str().unwrap().to_owned();
    assert!(refusal.contains("\"*\" in acme/web, as it is for everyone"), "{refusal}");
    assert_eq!(admin.get(ACME).json()["path"], "acme");
}

#[test]
fn a_group_that_concord_or_grafana_uses_is_not_deleted() {
    let server = Setup::new("").start();
    server.run(&["scope", "set", "acme/web", "--grafana-org", "3"]).exits(0);
    assert!(server.admin().delete(ACME).is(400).text().contains("Grafana"));
    assert!(server.admin().put("/api/v4/groups/1", json!({"path": "other"})).is(400).text().contains("Concord"));
    server.admin().delete("/api/v4/groups/1").is(400);
    server.admin().put(ACME, json!({"path": "corp"})).is(200);
    let scopes = server.admin().get("/api/rolebridge/v1/scopes").json();
    assert_eq!(
        json!([scopes["scopes"][1]["path"], scopes["scopes"][1]["aliases"]]),
        json!(["corp/web", {"grafana": "3"}])
    );
}
