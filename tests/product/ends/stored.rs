//! How terms are stored, and what a release that knows none makes of that.

use rolebridge_core::{Change, View};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::*;
use crate::support::{eventually, run};

/// The changes that releases without ends know. They refuse a store or a backup with a revision that has any other.
#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum ReleasedChange {
    Scope(IgnoredAny),
    Role(IgnoredAny),
    Grant(IgnoredAny),
    Record(IgnoredAny),
    Counter(IgnoredAny),
}

/// It must stay readable as it is.
const GRANT_WITH_AN_END: &str = concat!(
    r#"[{"grant":{"add":{"id":2,"scope":1,"role":3,"subject":{"kind":"name","text":"devs"},"#,
    r#""dialect":"native","spelled":2}}},"#,
    r#"{"ending":{"add":{"kind":"grant.terms","anchor":{"scope":1},"name":"2","value":{"scope":1,"grant":2,"role":3,"#,
    r#""subject":{"kind":"name","text":"devs"},"terms":{"until":"2099-04-01T00:00:00Z","reason":"IT-7"}}}}}]"#,
);

fn revisions(server: &Server) -> Vec<String> {
    let database = rusqlite::Connection::open(server.setup.path("data/rolebridge.db")).unwrap();
    let mut query = database.prepare("SELECT changes FROM revisions ORDER BY number").unwrap();
    query.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

fn is_known_to_released(changes: &str) -> bool {
    serde_json::from_str::<Vec<ReleasedChange>>(changes).is_ok()
}

#[test]
fn a_release_without_ends_can_read_a_reason_and_cannot_read_an_end() {
    let server = Server::empty();
    server.run(&["grant", "ops", "guest", "--reason", "IT-6"]).exits(0);
    assert!(revisions(&server).iter().all(|changes| is_known_to_released(changes)));

    grant_until(&server, "devs", "guest", "2099-03-31");
    let mut log = revisions(&server);
    assert_eq!(log.pop().unwrap(), GRANT_WITH_AN_END);
    assert!(!is_known_to_released(GRANT_WITH_AN_END));

    // Nor can it get past the revision by starting from a checkpoint.
    let mut view = View::default();
    for changes in log.iter().map(String::as_str).chain([GRANT_WITH_AN_END]) {
        view.replay(&serde_json::from_str::<Vec<Change>>(changes).unwrap()).unwrap();
    }
    assert_eq!(view.next_end(), "2099-04-01T00:00:00Z".parse().ok());
    let saved = serde_json::to_value(view.as_of(Timestamp::MAX).to_saved()).unwrap();
    assert!(!is_known_to_released(&saved["changes"].to_string()));
}

#[test]
fn terms_outlast_a_checkpoint_and_a_restore() {
    let mut server = Server::empty();
    let rows = String::from_iter((0..300).map(|number| format!("group-{number},guest,2099-03-31,IT-{number}\n")));
    import(&server, format!("group,role,until,reason\n{rows}"), &["--apply"]).exits(0);
    let before = grants(&server);
    assert_eq!(before[0], "group-0 guest 2099-03-31 IT-0");

    let has_checkpoint = || server.run(&["verify", "--json"]).exits(0).json()["checkpoint"] == server.revision();
    eventually("a checkpoint", || has_checkpoint().then_some(()));
    server.restart();
    assert_eq!(grants(&server), before);

    server.run(&["backup", "saved"]).exits(0);
    let setup = Setup::new("");
    run(setup.command(&["restore"]).arg(server.setup.path("saved"))).exits(0);
    assert_eq!(grants(&setup.start()), before);
}
