use serde_json::json;

use super::receiver::{ALLOW_LOCAL, Answer, Receiver};
use super::{column, group, link, replace_ana_with_ben};
use crate::support::Server;

#[test]
fn each_concord_write_announces_the_levels_that_it_changes() {
    let (receiver, server) = (Receiver::new(Answer::Accept), Server::awkward(ALLOW_LOCAL));
    let admin = server.admin();
    receiver.subscribe(&admin, 1);
    for roles in [json!(["developer"]), json!(["developer", "guest"]), json!(["owner"]), json!([])] {
        admin
            .post("/api/v1/ldap/mapping", json!({"ldapDn": "cn=C#,ou=groups,dc=example,dc=com", "roles": roles}))
            .is(200);
    }
    receiver.has(&[
        "user_add_to_group ana Developer",
        "user_update_for_group ana Owner",
        "user_remove_from_group ana Owner",
    ]);
}

#[test]
fn a_directory_change_is_announced_and_earlier_members_are_not() {
    let (receiver, server) = (Receiver::new(Answer::Accept), Server::awkward(ALLOW_LOCAL));
    let admin = server.admin();
    link(&admin, 1, "ring-a", 30).is(201);
    receiver.subscribe(&admin, 1);
    replace_ana_with_ben(&server);
    server.run(&["sync"]).exits(0);
    receiver.has(&["user_add_to_group ben Developer", "user_remove_from_group ana Developer"]);

    let first = &receiver.attempts(1)[0];
    assert_eq!([&first.headers["x-gitlab-event"], &first.headers["content-type"]], ["Member Hook", "application/json"]);
    let fields = ["group_id", "group_path", "user_name", "user_id"].map(|key| first.body[key].clone());
    assert_eq!(json!(fields), json!([1, "main", "Ben", column(&admin, "/api/v4/groups/1/members", "id")[0]]));
}

#[test]
fn an_ancestors_hook_follows_a_subgroup_through_its_life() {
    let (receiver, server) = (Receiver::new(Answer::Accept), Server::awkward(ALLOW_LOCAL));
    let admin = server.admin();
    receiver.subscribe(&admin, group(&admin, "acme", None, "private"));
    link(&admin, 1, "unix", 50).is(201);
    server.run(&["scope", "set", "acme/web/deep"]).exits(0);
    server.run(&["role", "set", "helper", "--level", "10"]).exits(0);
    server.run(&["grant", "C#", "helper", "--scope", "acme/web/deep"]).exits(0);
    server.run(&["role", "set", "helper", "--level", "20"]).exits(0);
    admin.delete("/api/v4/groups/3").is(202);
    admin.post("/api/v4/groups/3/restore", json!({})).is(201);
    admin.delete("/api/rolebridge/v1/scopes/acme%2Fweb?force=true").is(200);
    receiver.has(&[
        "subgroup_create acme/web",
        "subgroup_create acme/web/deep",
        "user_add_to_group ana Guest",
        "user_update_for_group ana Reporter",
        "user_remove_from_group ana Reporter",
        "user_add_to_group ana Reporter",
        "user_remove_from_group ana Reporter",
        "subgroup_destroy acme/web/deep",
        "subgroup_destroy acme/web",
    ]);
}

#[test]
fn a_hook_gets_only_its_kinds_of_event_from_its_own_time() {
    let ([first, second], server) = ([Answer::Accept; 2].map(Receiver::new), Server::awkward(ALLOW_LOCAL));
    let admin = server.admin();
    let path = first.subscribe(&admin, 1);
    link(&admin, 1, "C#", 10).is(201);
    first.has(&["user_add_to_group ana Guest"]);
    admin.delete(&path).is(204);
    link(&admin, 1, "unix", 10).is(201);

    admin.post("/api/v4/groups/1/hooks", json!({"url": second.url, "member_events": true})).is(201);
    group(&admin, "web", Some(1), "private");
    admin.delete("/api/v4/groups/1/ldap_group_links/C%23").is(204);
    second.has(&["user_remove_from_group ana Guest"]);
    first.has(&["user_add_to_group ana Guest"]);
}
