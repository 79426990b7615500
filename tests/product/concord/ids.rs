use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::{MAPPINGS, grant, mappings, upsert};
use crate::support::{Server, Setup};

const DN: &str = "cn=devs,dc=example";
const USER: &str = "dn: uid=ana,dc=example\nobjectClass: inetOrgPerson\nuid: ana\n\n";
/// Without members, so that no read is held for taking access away.
const GROUP: &str = "dn: cn=devs,dc=example\nobjectClass: groupOfNames\ncn: devs\nmember:\n\n";
const NAMESAKE: &str = "dn: cn=devs,ou=b,dc=example\nobjectClass: groupOfNames\ncn: devs\nmember:\n";

fn ldif(confirms_name: bool) -> String {
    [USER, GROUP, if confirms_name { "" } else { NAMESAKE }].concat()
}

fn start(confirms_name: bool) -> Server {
    Setup::new("[[directory]]\nldif = \"people.ldif\"\n").file("people.ldif", ldif(confirms_name)).start()
}

fn reread(server: &Server, confirms_name: bool) {
    std::fs::write(server.setup.path("people.ldif"), ldif(confirms_name)).unwrap();
    server.run(&["sync"]).exits(0);
}

/// By `ldapDn`.
fn ids(server: &Server) -> BTreeMap<String, Value> {
    let list = server.admin().get(MAPPINGS).is(200).json();
    list.as_array().unwrap().iter().map(|one| (one["ldapDn"].as_str().unwrap().into(), one["id"].clone())).collect()
}

fn delete(server: &Server, id: &Value) -> u16 {
    server.admin().delete(&format!("{MAPPINGS}/{}", id.as_str().unwrap())).status
}

#[test]
fn an_id_outlives_the_grants_of_other_dialects_and_a_restart() {
    let mut server = start(true);
    grant(&server, json!({"group": "devs", "role": "guest"}));
    let id = ids(&server)[DN].clone();
    for (group, role) in [("devs", "owner"), ("CN=Devs,DC=example", "planner"), ("Devs", "guest")] {
        server.admin().put(&format!("/api/groupsync/groups/{group}"), json!({"roles": [role]})).is(201);
        assert_eq!(Vec::from_iter(ids(&server).into_values()), std::slice::from_ref(&id), "{group}");
    }
    server.restart();
    assert_eq!(ids(&server)[DN], id);
    assert_eq!(delete(&server, &id), 200);
    assert_eq!(mappings(&server.admin()), json!([]));
}

#[test]
fn a_mapping_goes_when_another_dialect_takes_its_last_role() {
    let server = start(true);
    let old = upsert(&server.admin(), DN, &["guest"])["id"].clone();
    upsert(&server.admin(), DN, &["owner"]);
    server.admin().delete("/api/groupsync/groups/devs").is(204);
    assert_eq!(mappings(&server.admin()), json!([]));
    assert_ne!(upsert(&server.admin(), DN, &["guest"])["id"], old);
    assert_eq!(delete(&server, &old), 400);
}

#[test]
fn merged_mappings_show_the_oldest_id_and_answer_to_both() {
    for (roles, deleted) in [(&["guest"][..], "devs"), (&["guest"], DN), (&[], "devs"), (&[], DN)] {
        let server = start(false);
        upsert(&server.admin(), "devs", roles);
        upsert(&server.admin(), DN, &["owner"]);
        let apart = ids(&server);
        reread(&server, true);
        assert_eq!(ids(&server), BTreeMap::from([(DN.into(), apart["devs"].clone())]));
        reread(&server, false);
        assert_eq!(ids(&server), apart);
        reread(&server, true);
        assert_eq!(upsert(&server.admin(), DN, &["planner"])["id"], apart["devs"]);
        assert_eq!(delete(&server, &apart[deleted]), 200);
        assert_eq!(mappings(&server.admin()), json!([]));
    }
}

#[test]
fn when_a_name_and_a_dn_part_the_id_stays_with_what_concord_wrote() {
    let server = start(true);
    grant(&server, json!({"group": "devs", "role": "guest"}));
    let id = ids(&server)[DN].clone();
    assert_eq!(upsert(&server.admin(), DN, &["guest", "owner"])["id"], id);
    reread(&server, false);
    let apart = ids(&server);
    assert_eq!(apart[DN], id);
    assert_eq!(delete(&server, &apart["devs"]), 200);
    assert_eq!(mappings(&server.admin()), json!([[DN, ["guest", "owner"]]]));
}

#[test]
fn grants_from_before_a_scope_was_concords_have_ids_too() {
    let mut server = Server::empty();
    server.run(&["scope", "set", "ci"]).exits(0);
    grant(&server, json!({"group": "devs", "role": "guest", "scope": "ci"}));
    std::fs::write(server.setup.path("rolebridge.toml"), "[concord]\nscope = \"ci\"\n").unwrap();
    server.restart();
    assert_eq!(delete(&server, &ids(&server)["devs"]), 200);
    assert_eq!(mappings(&server.admin()), json!([]));
}

#[test]
fn an_id_from_another_store_deletes_nothing() {
    let [here, there] = [Server::empty(), Server::empty()];
    upsert(&here.admin(), DN, &["guest"]);
    assert_eq!(delete(&here, &upsert(&there.admin(), DN, &["guest"])["id"]), 400);
}
