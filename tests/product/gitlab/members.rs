use serde_json::json;

use super::{column, group, link, replace_ana_with_ben};
use crate::support::{Server, eventually};

#[test]
fn members_have_their_highest_level_directly_or_with_what_they_inherit() {
    let server = Server::awkward("");
    let admin = server.admin();
    let child = group(&admin, "web", Some(1), "private");
    link(&admin, 1, "C#", 40).is(201);
    link(&admin, 1, "unix", 0).is(201);
    link(&admin, child, "ring-b", 20).is(201);
    server.run(&["role", "set", "auditor"]).exits(0);
    server.run(&["grant", "unix", "auditor"]).exits(0);

    let (direct, all) = ("/api/v4/groups/2/members", "/api/v4/groups/2/members/all");
    assert_eq!(column(&admin, all, "username"), json!(["ana", "mueller"]));
    assert_eq!(column(&admin, all, "access_level"), json!([40, 20]));
    assert_eq!(column(&admin, direct, "access_level"), json!([20, 20]));
    let ids = column(&admin, all, "id");
    assert_eq!(admin.get(&format!("{all}/{}", ids[0])).is(200).json()["access_level"], 40);
    assert_eq!(column(&admin, &format!("{direct}?query=MUE"), "id"), json!([ids[1]]));
    let miss = admin.get(&format!("/api/v4/groups/1/members/{}", ids[1])).is(404);
    assert_eq!(miss.json(), json!({"message": "404 Not found"}));
    assert!(admin.post(direct, json!({"user_id": 1, "access_level": 30})).is(403).text().contains("computed"));
}

#[test]
fn a_member_keeps_its_id_across_reads_and_restarts() {
    let mut server = Server::awkward("");
    link(&server.admin(), 1, "ring-a", 30).is(201);
    let ids = |server: &Server| column(&server.admin(), "/api/v4/groups/1/members", "id");
    let (ana, mueller) = (json!(963_216_159_560_271_u64), ids(&server)[1].clone());
    assert_eq!(ids(&server)[0], ana);

    replace_ana_with_ben(&server);
    assert_eq!(server.admin().post("/api/v4/groups/1/ldap_sync", json!({})).is(202).text(), "202");
    eventually("the directory to be read", || (ids(&server)[0] != ana).then_some(()));
    server.restart();
    assert_eq!(ids(&server)[1], mueller);
}
