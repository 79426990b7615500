//! A grant ends on time, whatever the store does, and its end is recorded and announced once.

use std::thread;

use super::*;
use crate::gitlab::receiver::{ALLOW_LOCAL, Answer, Receiver};
use crate::support::{Cluster, eventually};

/// `helpdesk` has one member.
const GROUP: &str = "helpdesk";
const ANNOUNCED: [&str; 2] = ["user_add_to_group eli Developer", "user_remove_from_group eli Developer"];

fn config() -> String {
    format!("{ALLOW_LOCAL}\n{DIRECTORY}")
}

fn sleep_until(time: Timestamp) {
    while let Ok(left) = Timestamp::now().duration_until(time).try_into() {
        thread::sleep(left);
    }
}

/// Asks once: no answer may lag behind the clock.
#[track_caller]
fn assert_shown_everywhere(server: &Server, expected: bool) {
    for (path, sign) in [
        ("/api/rolebridge/v1/users/eli/access", "developer"),
        ("/api/rolebridge/v1/scopes/main/holders", "eli"),
        ("/api/rolebridge/v1/grants", GROUP),
        ("/api/v4/groups/1/members/all", "eli"),
        (LINKS, GROUP),
        ("/api/v1/ldap/mapping", GROUP),
        ("/api/groupsync/groups", GROUP),
    ] {
        let answer = server.admin().get(path).is(200).text();
        assert_eq!(answer.contains(sign), expected, "{path}: {answer}");
    }
}

/// Waits for the removal, which must be the only one in the history and among the audit events.
#[track_caller]
fn assert_ended_once(server: &Server, before_the_end: u64) {
    eventually("the removal", || (server.revision() > before_the_end).then_some(()));
    server.run(&["scope", "set", "later"]).exits(0);
    assert_eq!(server.revision(), before_the_end + 2);
    assert_has(&history(server)[1], "ended developer for helpdesk in main, which was granted until ");

    let events = server.admin().get("/api/v4/groups/1/audit_events").is(200).json();
    let of_group = events.as_array().unwrap().iter().filter(|event| event["details"]["cn"] == GROUP);
    let events: Value = of_group.map(|event| json!([event["event_name"], event["details"]["ended"]])).collect();
    let expected =
        json!([["ldap_group_link_removed", true], ["access_end_changed", null], ["ldap_group_link_created", false]]);
    assert_eq!(events, expected);
}

#[test]
fn a_grant_ends_on_time_while_the_store_takes_no_writes() {
    let (receiver, server) = (Receiver::new(Answer::Accept), with_company(Setup::new(&config())).start());
    receiver.subscribe(&server.admin(), 1);
    grant_until(&server, GROUP, "developer", "1h");
    assert_shown_everywhere(&server, true);
    receiver.has(&ANNOUNCED[..1]);

    let end = grant_until(&server, GROUP, "developer", "4s");
    let lock = rusqlite::Connection::open(server.setup.path("data/rolebridge.db")).unwrap();
    lock.execute_batch("BEGIN IMMEDIATE").unwrap();
    let revision = server.revision();
    sleep_until(end);
    assert_shown_everywhere(&server, false);
    assert_eq!(server.revision(), revision);

    drop(lock);
    assert_ended_once(&server, revision);
    receiver.has(&ANNOUNCED);
    let refusal = server.run(&["revert", &(revision + 1).to_string()]).exits(1).stderr;
    assert_has(&refusal, "a revert does not bring back what has ended");
}

#[test]
fn a_grant_that_ends_while_the_server_is_down_is_gone_at_the_start() {
    let (receiver, mut server) = (Receiver::new(Answer::Accept), with_company(Setup::new(&config())).start());
    receiver.subscribe(&server.admin(), 1);
    grant_until(&server, GROUP, "developer", "1h");
    receiver.has(&ANNOUNCED[..1]);
    let revision = server.revision() + 1;
    let end = grant_until(&server, GROUP, "developer", "2s");
    server.kill();

    sleep_until(end);
    server.restart();
    assert_shown_everywhere(&server, false);
    assert_ended_once(&server, revision);
    // A delivery is repeated if the server was killed before it had stored the receiver's answer.
    eventually("the end to be announced", || {
        receiver.attempts(1).last().filter(|last| last.body["event_name"] == "user_remove_from_group").map(drop)
    });
}

#[test]
fn a_write_after_the_end_sees_no_spelling_of_the_grant_and_concord_keeps_its_id() {
    let server = company();
    let admin = server.admin();
    grant_until(&server, "devs", "developer", "1h");
    admin.put("/api/groupsync/groups/DEVS", json!({"roles": ["developer"]})).is(201);
    server.run(&["grant", "devs", "guest"]).exits(0);
    let id = || admin.get("/api/v1/ldap/mapping").is(200).json()[0]["id"].clone();
    let first_id = id();

    sleep_until(grant_until(&server, "devs", "developer", "2s"));
    let again = admin.post(&format!("{API}/grants"), json!({"group": "devs", "role": "developer"})).is(201).json();
    assert_eq!((&again["until"], &again["reason"]), (&Value::Null, &Value::Null));
    assert_eq!(grants(&server), ["devs developer", "devs guest"]);
    assert_eq!(id(), first_id);
}

#[test]
fn a_link_that_ends_between_its_deletion_and_its_return_stays_away() {
    let server = company();
    let end = grant_until(&server, "devs", "developer", "4s");
    server.admin().delete(&format!("{LINKS}/devs")).is(204);
    sleep_until(end);
    let link = json!({"cn": "devs", "group_access": 30, "provider": "ldapmain"});
    assert_has(&server.admin().post(LINKS, link).is(409).text(), "and has ended");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_grant_ends_on_time_on_two_servers_with_the_database_stopped() {
    let (cluster, receiver) = (Cluster::new(), Receiver::new(Answer::Accept));
    let [one, other] = [(); 2].map(|()| with_company(cluster.setup(&config())).start());
    let await_other = || eventually("the other server", || (other.revision() == one.revision()).then_some(()));
    receiver.subscribe(&one.admin(), 1);
    grant_until(&one, GROUP, "developer", "1h");
    await_other();
    assert_shown_everywhere(&other, true);
    receiver.has(&ANNOUNCED[..1]);

    let end = grant_until(&one, GROUP, "developer", "8s");
    await_other();
    let revision = one.revision();
    cluster.stop();
    sleep_until(end);
    for server in [&one, &other] {
        assert_shown_everywhere(server, false);
        assert_eq!(server.revision(), revision);
    }

    cluster.start();
    for server in [&one, &other] {
        eventually("the removal", || (server.revision() > revision).then_some(()));
    }
    assert_ended_once(&other, revision);
    receiver.has(&ANNOUNCED);
}
