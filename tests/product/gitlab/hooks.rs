use serde_json::json;

use super::receiver::{ALLOW_LOCAL, Answer, Receiver, SECRET};
use super::{column, group};
use crate::support::{Server, Setup, eventually};

const HOOKS: &str = "/api/v4/groups/1/hooks";

#[test]
fn a_hook_is_stored_updated_and_deleted() {
    let (receiver, server) = (Receiver::new(Answer::Accept), Setup::new(ALLOW_LOCAL).start());
    let admin = server.admin();
    let hook = admin.post(HOOKS, json!({"url": receiver.url, "wiki_events": true})).is(201).json();
    let flags =
        ["push_events", "enable_ssl_verification", "wiki_page_events", "member_events"].map(|key| hook[key].clone());
    assert_eq!(json!(flags), json!([true, true, true, false]));
    let path = format!("{HOOKS}/{}", hook["id"]);
    admin.put(&path, json!({"push_events": false})).is(200);
    assert_eq!(column(&admin, HOOKS, "push_events"), json!([false]));
    assert_eq!(admin.put(&path, json!({"url": "nonsense"})).is(422).json(), json!({"error": "Invalid url given"}));
    admin.put(&path, json!({"token": "two\nlines"})).is(400);
    admin.delete(&path).is(204);
    admin.delete(&path).is(204);
    admin.get(&path).is(404);
    (0..50).for_each(|_| drop(admin.post(HOOKS, json!({"url": receiver.url})).is(201)));
    admin.post(HOOKS, json!({"url": receiver.url})).is(422);
}

#[test]
fn the_token_reaches_its_url_and_nothing_else() {
    let (receiver, server) =
        (Receiver::new(Answer::HangUp), Setup::new(ALLOW_LOCAL).variable("RUST_LOG", "trace").start());
    let admin = server.admin();
    let path = receiver.subscribe(&admin, 1);
    group(&admin, "web", Some(1), "private");
    assert_eq!(receiver.attempts(1)[0].headers["x-gitlab-token"], SECRET);
    eventually("the failure to be logged", || server.setup.log().contains("is tried again").then_some(()));
    let replies = [&path, HOOKS, "/api/v4/groups/1/audit_events"].map(|path| admin.get(path).is(200).text());
    for text in replies.into_iter().chain([server.run(&["history", "--json"]).exits(0).stdout, server.setup.log()]) {
        assert!(!text.contains(SECRET) && !text.contains("x-gitlab-token"), "{text}");
    }

    let other = Receiver::new(Answer::Accept);
    admin.put(&path, json!({"url": other.url})).is(200);
    assert_eq!(other.attempts(1)[0].headers.get("x-gitlab-token"), None);
}

#[test]
fn a_local_target_is_refused_when_saved() {
    let (receiver, server) = (Receiver::new(Answer::Accept), Server::empty());
    assert!(server.admin().post(HOOKS, json!({"url": receiver.url})).is(422).text().contains("allow_local_hooks"));
}

#[test]
fn a_local_target_is_refused_when_dialled() {
    let (receiver, mut server) = (Receiver::new(Answer::Accept), Setup::new(ALLOW_LOCAL).start());
    receiver.subscribe(&server.admin(), 1);
    std::fs::write(server.setup.path("rolebridge.toml"), "").unwrap();
    server.restart();
    group(&server.admin(), "web", Some(1), "private");
    eventually("the refusal", || server.setup.log().contains("127.0.0.1 is a local address").then_some(()));
    assert!(receiver.attempts(0).is_empty());
}

#[test]
fn a_certificate_is_verified_unless_the_hook_says_otherwise() {
    let (receiver, server) = (Receiver::self_signed(), Setup::new(ALLOW_LOCAL).start());
    let path = receiver.subscribe(&server.admin(), 1);
    group(&server.admin(), "web", Some(1), "private");
    eventually("the refusal", || server.setup.log().contains("invalid peer certificate").then_some(()));
    assert!(receiver.attempts(0).is_empty());
    server.admin().put(&path, json!({"enable_ssl_verification": false})).is(200);
    receiver.has(&["subgroup_create main/web"]);
}
