use serde_json::json;

use super::{GROUPS, grant, grants, group, mapped, set};
use crate::support::{Server, Setup};

#[test]
fn post_adds_put_replaces_and_delete_clears() {
    let server = Server::empty();
    let (admin, path) = (server.admin(), group("group 1"));
    let added = admin.post(&path, json!({"roles": ["guest"]})).is(201).json();
    assert_eq!(added, json!({"message": "Group mappings created."}));
    admin.post(&path, json!({"roles": ["owner", "guest"]})).is(201);
    admin.post(&path, json!({"roles": null})).is(201);
    let list =
        json!({"groups": [{"groupID": "group 1", "mappings": {"1": {"roles": ["guest", "owner"]}}}], "total": 1});
    assert_eq!(admin.get(GROUPS).json(), list);

    assert_eq!(admin.put(&path, json!({"roles": ["owner"]})).is(201).json(), json!({"message": "Group mappings set."}));
    assert_eq!(
        admin.get(&format!("{path}/roles")).json(),
        json!([admin.get("/api/access-control/roles/owner").json()])
    );
    for _ in 0..2 {
        assert_eq!(admin.delete(&path).is(204).text(), "");
    }
    assert_eq!(admin.get(&format!("{path}/roles")).is(200).json(), json!([]));

    set(&admin, "group 1", &["guest"]);
    admin.put(&path, json!({"roles": null})).is(201);
    assert_eq!(mapped(&admin), json!({}));
}

#[test]
fn a_group_id_is_decoded_after_routing_and_keeps_its_plus() {
    let server = Server::empty();
    let path = format!("{GROUPS}/CN=R&D%5C,%20a+b%2Fc%20%231,OU=Z%C3%BCrich,DC=x");
    server.admin().put(&path, json!({"roles": ["guest"]})).is(201);
    assert_eq!(mapped(&server.admin()), json!({"CN=R&D\\, a+b/c #1,OU=Zürich,DC=x": {"1": ["guest"]}}));
}

#[test]
fn a_name_and_its_dn_are_one_group_in_the_latest_spelling() {
    let server = Server::awkward("");
    let (admin, dn) = (server.admin(), "CN=Ring-A, ou=groups,dc=example,dc=com");
    grant(&server, json!({"group": "ring-a", "role": "guest"}));
    admin.post(&group(dn), json!({"roles": ["owner"]})).is(201);
    assert_eq!(mapped(&admin), json!({dn: {"1": ["guest", "owner"]}}));
    set(&admin, "RING-A", &["owner"]);
    assert_eq!(mapped(&admin), json!({"RING-A": {"1": ["owner"]}}));
}

#[test]
fn what_grafana_cannot_say_is_left_out_and_left_alone() {
    let server = Server::empty();
    server.run(&["scope", "set", "main/below"]).exits(0);
    for hidden in [
        json!({"group": "devs", "role": "no_access"}),
        json!({"group": "devs", "role": "owner", "provider": "partners"}),
        json!({"group": "devs", "role": "owner", "scope": "main/below"}),
        json!({"group": "(cn=devs)", "role": "owner"}),
        json!({"group": "*", "role": "owner"}),
        json!({"group": "cn=devs", "kind": "name", "role": "owner"}),
    ] {
        grant(&server, hidden);
    }
    let (admin, before) = (server.admin(), grants(&server));
    assert!(before.iter().all(|grant| grant["hidden"]["grafana"].is_string()), "{before:?}");
    for text in ["devs", "(cn=devs)", "*", "cn=devs"] {
        set(&admin, text, &["guest"]);
        assert_eq!(mapped(&admin), json!({text: {"1": ["guest"]}}));
        admin.delete(&group(text)).is(204);
    }
    assert_eq!(grants(&server), before);
}

#[test]
fn the_list_comes_in_an_array_if_the_config_asks() {
    let server = Setup::new("[grafana]\nlist_in_array = true\n").start();
    assert_eq!(server.admin().get(GROUPS).json(), json!([{"groups": [], "total": 0}]));
}
