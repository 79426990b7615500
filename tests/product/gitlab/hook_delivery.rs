use std::net::TcpListener;

use super::receiver::{ALLOW_LOCAL, Answer, Receiver};
use super::{group, link, replace_ana_with_ben};
use crate::support::{Server, Setup, eventually};

fn backlog(server: &Server) -> u64 {
    let page = server.admin().get("/metrics").is(200).text();
    page.lines().find_map(|line| line.strip_prefix("rolebridge_gitlab_hook_backlog ")).unwrap().parse().unwrap()
}

#[test]
fn events_outlast_a_dead_receiver_and_a_killed_server() {
    let (receiver, mut server) = (Receiver::new(Answer::HangUp), Server::awkward(ALLOW_LOCAL));
    receiver.subscribe(&server.admin(), 1);
    link(&server.admin(), 1, "C#", 30).is(201);
    let key = receiver.attempts(1)[0].headers["idempotency-key"].clone();
    eventually("the backlog to show", || (backlog(&server) == 1).then_some(()));

    // The killed server's lease still stands, so these are committed and not queued when the next one dies too.
    server.restart();
    group(&server.admin(), "web", Some(1), "private");
    server.admin().delete("/api/v4/groups/1/ldap_group_links/C%23").is(204);
    server.restart();
    receiver.answer(Answer::Accept);
    receiver.has(&[
        "user_add_to_group ana Developer",
        "subgroup_create main/web",
        "user_remove_from_group ana Developer",
    ]);
    let attempts = receiver.attempts(4);
    let with_key = Vec::from_iter(attempts.iter().rev().take(3).map(|it| it.headers["idempotency-key"] == key));
    assert_eq!(with_key, [false, false, true]);
    eventually("the backlog to clear", || (backlog(&server) == 0).then_some(()));
}

#[test]
fn a_directory_change_while_the_server_is_down_is_announced() {
    let (receiver, mut server) = (Receiver::new(Answer::HangUp), Server::awkward(ALLOW_LOCAL));
    link(&server.admin(), 1, "ring-a", 30).is(201);
    receiver.subscribe(&server.admin(), 1);
    group(&server.admin(), "web", Some(1), "private");
    receiver.attempts(1);
    server.kill();
    replace_ana_with_ben(&server);
    server.restart();
    receiver.answer(Answer::Accept);
    receiver.has(&[
        "subgroup_create main/web",
        "user_add_to_group ben Developer",
        "user_remove_from_group ana Developer",
    ]);
}

#[test]
fn an_unread_directory_is_not_everyone_leaving() {
    let (receiver, mut server) = (Receiver::new(Answer::HangUp), Server::awkward(ALLOW_LOCAL));
    receiver.subscribe(&server.admin(), 1);
    link(&server.admin(), 1, "C#", 30).is(201);
    receiver.attempts(1);
    server.kill();

    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let directory =
        format!("[[directory]]\nurl = \"ldap://{}\"\nbase = \"dc=example,dc=com\"", silent.local_addr().unwrap());
    std::fs::write(server.setup.path("rolebridge.toml"), format!("{ALLOW_LOCAL}{directory}")).unwrap();
    let store = rusqlite::Connection::open(server.setup.path("data/rolebridge.db")).unwrap();
    assert_ne!(store.execute("DELETE FROM slots WHERE key NOT LIKE 'gitlab/%'", []).unwrap(), 0);
    server.restart();
    server.admin().get("/api/v4/groups/1/members").is(503);
    receiver.answer(Answer::Accept);
    receiver.has(&["user_add_to_group ana Developer"]);
    group(&server.admin(), "web", Some(1), "private");
    receiver.has(&["user_add_to_group ana Developer", "subgroup_create main/web"]);
}

#[test]
fn a_redirect_or_a_stall_is_a_failure_that_holds_up_no_other_hook() {
    let [moved, stalled, working] = [Answer::Redirect, Answer::Stall, Answer::Accept].map(Receiver::new);
    let server = Setup::new(&format!("{ALLOW_LOCAL}hook_timeout = \"3s\"")).start();
    for receiver in [&moved, &stalled, &working] {
        receiver.subscribe(&server.admin(), 1);
    }
    group(&server.admin(), "web", Some(1), "private");
    working.has(&["subgroup_create main/web"]);
    for receiver in [moved, stalled] {
        assert!(receiver.attempts(2).iter().all(|attempt| attempt.path == "/hook"));
    }
}

#[test]
fn servers_on_one_store_announce_once_and_take_over_from_each_other() {
    let (receiver, mut first) = (Receiver::new(Answer::Accept), Setup::new(ALLOW_LOCAL).start());
    receiver.subscribe(&first.admin(), 1);
    group(&first.admin(), "a", Some(1), "private");
    receiver.has(&["subgroup_create main/a"]);

    let second = Setup::new(&format!("data_dir = {:?}\n{ALLOW_LOCAL}", first.setup.path("data")));
    std::os::unix::fs::symlink(first.setup.path("data"), second.path("data")).unwrap();
    let second = second.start();
    group(&second.admin(), "b", Some(1), "private");
    receiver.has(&["subgroup_create main/a", "subgroup_create main/b"]);
    eventually("the queue to be empty", || (backlog(&first) == 0).then_some(()));
    first.kill();
    group(&second.admin(), "c", Some(1), "private");
    receiver.has(&["subgroup_create main/a", "subgroup_create main/b", "subgroup_create main/c"]);
}

#[test]
fn a_hook_that_keeps_failing_loses_what_is_older_than_the_retention() {
    let receiver = Receiver::new(Answer::HangUp);
    let mut server = Setup::new(&format!("{ALLOW_LOCAL}hook_retention = \"1ms\"")).start();
    receiver.subscribe(&server.admin(), 1);
    group(&server.admin(), "old", Some(1), "private");
    receiver.attempts(2);
    eventually("the backlog to clear", || (backlog(&server) == 0).then_some(()));
    assert!(server.setup.log().contains("1 events older than hook_retention are dropped"));

    // The store has let go of it too, and age alone drops nothing.
    server.restart();
    receiver.answer(Answer::Accept);
    group(&server.admin(), "new", Some(1), "private");
    receiver.has(&["subgroup_create main/new"]);
}

#[test]
fn a_hook_that_keeps_failing_loses_nothing_within_the_retention() {
    let (receiver, server) = (Receiver::new(Answer::HangUp), Setup::new(ALLOW_LOCAL).start());
    receiver.subscribe(&server.admin(), 1);
    group(&server.admin(), "web", Some(1), "private");
    receiver.attempts(2);
    receiver.answer(Answer::Accept);
    receiver.has(&["subgroup_create main/web"]);
}
