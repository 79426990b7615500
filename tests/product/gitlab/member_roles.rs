use serde_json::json;

use super::{LINKS, column};
use crate::support::Server;

const ROLES: &str = "/api/v4/member_roles";

#[test]
fn a_link_shows_the_oldest_custom_role_of_its_highest_level() {
    let server = Server::empty();
    let admin = server.admin();
    let [older, newer] = ["reviewer", "releaser"].map(|name| {
        let role = admin.post(ROLES, json!({"name": name, "base_access_level": 30, "read_code": true})).is(201).json();
        assert_eq!((&role["read_code"], &role["remove_group"]), (&json!(true), &json!(false)));
        role["id"].clone()
    });
    assert_eq!(column(&admin, ROLES, "name"), json!(["reviewer", "releaser"]));
    admin.post(ROLES, json!({"name": "reviewer", "base_access_level": 10})).is(400);

    let link = |level| json!({"cn": "devs", "provider": "ldapmain", "group_access": level, "member_role_id": newer});
    admin.post(LINKS, link(20)).is(409);
    assert_eq!(admin.post(LINKS, link(30)).is(201).json()["member_role_id"], newer);
    for role in ["reviewer", "developer"] {
        server.run(&["grant", "devs", role]).exits(0);
    }
    assert_eq!(column(&admin, LINKS, "member_role_id"), json!([older]));
    admin.delete(&format!("{ROLES}/{older}")).is(204);
    assert_eq!(column(&admin, LINKS, "member_role_id"), json!([newer]));
}

#[test]
fn a_role_with_grants_that_gitlab_cannot_show_is_not_deleted() {
    let server = Server::empty();
    let admin = server.admin();
    let id = admin.post(ROLES, json!({"name": "staff", "base_access_level": 10})).is(201).json()["id"].clone();
    server.run(&["grant", "*", "staff"]).exits(0);
    assert!(admin.delete(&format!("{ROLES}/{id}")).is(400).text().contains("it is for everyone"));
    admin.delete(&format!("{ROLES}/1")).is(404);
}
