//! A journal that lacks changes leads to an error, and never to a wrong answer or a failed sync.

use rolebridge_store::{Location, SlotWrite};
use rusqlite::Connection;

use super::*;

const STARTS_AT: &str = "the record of access starts at";

/// Ana is a developer at the time that is returned, and was none before.
fn server_with_a_past() -> (Server, String) {
    let server = start(&format!("{DIRECTORY}removal_guard = false"), &company(&[]));
    grant(&server, "devs", "developer", "main");
    sync(&server, &company(&["uid=ana"]));
    (server, moment())
}

fn change_store(server: &Server, sql: &str) {
    let store = Connection::open(server.setup.path("data/rolebridge.db")).unwrap();
    assert_eq!(store.execute(sql, []).unwrap(), 1);
}

/// Ana is no developer now, and the record goes on from here.
fn assert_record_starts_anew(server: &Server, earlier: &str) {
    let (admin, resumed) = (server.admin(), moment());
    assert_refused(&admin, &format!("users/ana/access?at={earlier}"), 400, STARTS_AT);
    assert_refused(&admin, &format!("changes?since={earlier}"), 400, STARTS_AT);
    sync(server, &company(&["uid=ana"]));
    assert_eq!(roles_at(&admin, "ana", &resumed), [""; 0]);
    assert_eq!(changes(&admin, ""), ["ana gained developer: joined devs"]);
}

#[test]
fn the_record_starts_anew_after_an_older_release_has_used_the_store() {
    let (mut server, earlier) = server_with_a_past();
    sync(&server, &company(&[]));
    server.kill();
    // Such a release stores the state without the fields that it does not know.
    let store = rolebridge_store::open(&Location::Sqlite(server.setup.path("data/rolebridge.db"))).unwrap();
    let key = "directory/ldapmain/standing";
    let slot = store.slot(key).unwrap().unwrap();
    let mut state: Value = serde_json::from_slice(&slot.bytes[1..]).unwrap();
    state.as_object_mut().unwrap().retain(|field, _| ["in_force", "held", "error"].contains(&field.as_str()));
    let bytes = Some(format!("1{state}").into_bytes());
    store.swap_slots(&[SlotWrite { key: key.into(), expected: Some(slot.version), bytes }]).unwrap();
    drop(store);

    server.restart();
    assert_record_starts_anew(&server, &earlier);
}

#[test]
fn a_damaged_journal_does_not_keep_a_sync_from_taking_access_away() {
    let (server, earlier) = server_with_a_past();
    change_store(&server, "UPDATE slots SET bytes = x'00' WHERE key LIKE 'directory/%/past/%'");
    sync(&server, &company(&[]));
    assert_eq!(server.admin().get(&format!("{API}/users/ana/access")).is(200).json()["access"], json!([]));
    assert_record_starts_anew(&server, &earlier);
    server.run(&["backup", "saved"]).exits(0);
}
