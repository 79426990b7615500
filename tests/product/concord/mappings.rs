use std::sync::Barrier;

use serde_json::json;

use super::{MAPPINGS, grant, grants, mappings, upsert};
use crate::support::Server;

#[test]
fn an_upsert_replaces_the_roles_and_echoes_the_latest_spelling() {
    let server = Server::empty();
    let admin = server.admin();
    assert_eq!(mappings(&admin), json!([]));
    let first = upsert(&admin, "cn=team,dc=example", &["owner", "guest", "owner"]);
    assert_eq!(first, json!({"ok": true, "id": first["id"], "created": true}));
    assert_eq!(mappings(&admin), json!([["cn=team,dc=example", ["owner", "guest"]]]));

    let second = upsert(&admin, "CN=Team, DC=Example", &["guest"]);
    assert_eq!(second, json!({"ok": true, "id": first["id"], "created": false}));
    let listed = json!([{"id": first["id"], "ldapDn": "CN=Team, DC=Example", "roles": ["guest"]}]);
    assert_eq!(admin.get(MAPPINGS).json(), listed);

    let revision = server.revision();
    upsert(&admin, "CN=Team, DC=Example", &["guest"]);
    assert_eq!(server.revision(), revision);
}

#[test]
fn a_mapping_without_roles_stays_until_it_is_deleted() {
    let mut server = Server::empty();
    let id = server.admin().post(MAPPINGS, json!({"ldapDn": "cn=b", "other": 1})).is(200).json()["id"].clone();
    server.admin().post(MAPPINGS, json!({"ldapDn": "cn=a", "roles": null})).is(200);
    server.restart();
    let admin = server.admin();
    assert_eq!(mappings(&admin), json!([["cn=a", []], ["cn=b", []]]));
    assert_eq!(upsert(&admin, "CN=B", &["guest"]), json!({"ok": true, "id": id, "created": false}));
    assert_eq!(upsert(&admin, "Cn=b", &[])["id"], id);
    assert_eq!(mappings(&admin), json!([["Cn=b", []], ["cn=a", []]]));

    let path = format!("{MAPPINGS}/{}", id.as_str().unwrap());
    assert_eq!(admin.delete(&path).is(200).json(), json!({"ok": true}));
    assert_eq!(mappings(&admin), json!([["cn=a", []]]));
    admin.delete(&path).is(400);
}

#[test]
fn a_name_shows_as_the_dn_that_the_directory_confirms() {
    let server = Server::awkward("");
    for group in ["RING-A", "admins", "unknown"] {
        grant(&server, json!({"group": group, "role": "guest"}));
    }
    let ring = "cn=ring-a,ou=groups,dc=example,dc=com";
    let expected = json!([["admins", ["guest"]], [ring, ["guest"]], ["unknown", ["guest"]]]);
    assert_eq!(mappings(&server.admin()), expected);
    assert_eq!(upsert(&server.admin(), ring, &["owner"])["created"], false);
}

#[test]
fn what_concord_cannot_say_is_left_out_and_left_alone() {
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
    assert_eq!(mappings(&admin), json!([]));
    assert!(before.iter().all(|grant| grant["hidden"]["concord"].is_string()), "{before:?}");
    for text in ["devs", "(cn=devs)", "*", "cn=devs"] {
        let made = upsert(&admin, text, &["guest"]);
        assert_eq!(made["created"], true, "{text}");
        assert_eq!(mappings(&admin), json!([[text, ["guest"]]]));
        admin.delete(&format!("{MAPPINGS}/{}", made["id"].as_str().unwrap())).is(200);
    }
    assert_eq!(grants(&server), before);
}

#[test]
fn of_32_concurrent_upserts_of_one_dn_exactly_one_creates() {
    let server = Server::empty();
    let start = Barrier::new(32);
    let replies: Vec<_> = std::thread::scope(|threads| {
        let spawn = |n: usize| {
            let (admin, start) = (server.admin(), &start);
            threads.spawn(move || {
                start.wait();
                upsert(&admin, "cn=race,dc=example", [&["guest"][..], &["owner"], &[]][n % 3])
            })
        };
        Vec::from_iter((0..32).map(spawn)).into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    assert_eq!(replies.iter().filter(|reply| reply["created"] == true).count(), 1);
    assert!(replies.iter().all(|reply| reply["id"] == replies[0]["id"]), "{replies:?}");
    assert_eq!(mappings(&server.admin()).as_array().unwrap().len(), 1);
}
