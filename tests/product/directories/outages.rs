use super::slapd::Slapd;
use super::*;

const PEOPLE: usize = 600;

/// More people than a stock server hands out, all with a role, and one more who has one by a filter.
fn serving(settings: &str) -> (Slapd, Server) {
    let slapd = Slapd::start(&company(PEOPLE + 1, 0..PEOPLE));
    let server = ready(slapd.setup(&format!("url = '{}'\n{settings}", slapd.url())));
    grant(&server, "staff", "main");
    grant(&server, &format!("(sn={PEOPLE})"), "main");
    eventually("the filter", || (holders(&server, "main").len() == PEOPLE + 1).then_some(()));
    (slapd, server)
}

fn assert_fails_and_changes_nothing(server: &Server, cause: &str) {
    assert_has(&server.run(&["sync"]).exits(1).stderr, cause);
    assert_has(&server.run(&["doctor"]).exits(3).stdout, cause);
    assert_has(status(server)["error"].as_str().unwrap(), cause);
    assert_eq!(holders(server, "main").len(), PEOPLE + 1);
    server.anonymous().get("/readyz").is(200);
}

/// Nobody asks for the read: a failed one is tried again.
fn assert_recovers(slapd: &Slapd, server: &Server) {
    slapd.modify("dn: uid=u0,dc=example,dc=com\nchangetype: delete\n");
    eventually("a good read", || status(server)["error"].is_null().then_some(()));
    server.run(&["sync"]).exits(0);
    assert_eq!(holders(server, "main").len(), PEOPLE);
    server.run(&["doctor"]).exits(0);
}

#[test]
#[ignore = "needs slapd"]
fn a_stopped_server_changes_nothing_even_across_a_restart() {
    let (slapd, mut server) = serving("");
    slapd.stop();
    assert_has(&server.run(&["doctor"]).exits(3).stdout, "cannot connect");
    server.restart();
    assert_fails_and_changes_nothing(&server, "cannot connect");
    grant(&server, "(sn=7)", "meanwhile");
    assert_has(&server.run(&["doctor"]).exits(3).stdout, "has not been evaluated yet");
    slapd.launch(&[]);
    assert_recovers(&slapd, &server);
    assert_eq!(holders(&server, "meanwhile"), ["u7"]);
}

#[test]
#[ignore = "needs slapd"]
fn a_frozen_server_changes_nothing() {
    let (slapd, server) = serving("timeout = '3s'");
    slapd.daemon.signal("STOP");
    assert_fails_and_changes_nothing(&server, "timed out");
    slapd.daemon.signal("CONT");
    assert_recovers(&slapd, &server);
}

#[test]
#[ignore = "needs slapd"]
fn a_server_that_stops_at_500_entries_changes_nothing() {
    let (slapd, server) = serving("");
    slapd.stop();
    slapd.launch(&[("PAGED_TOTAL", "hard")]);
    assert_fails_and_changes_nothing(&server, "size.prtotal=unlimited");
    slapd.stop();
    slapd.launch(&[]);
    assert_recovers(&slapd, &server);
}

#[test]
#[ignore = "needs slapd"]
fn a_reader_that_is_told_success_and_nobody_changes_nothing() {
    let (slapd, server) = serving("");
    slapd.stop();
    slapd.launch(&[("READER_ACCESS", "none")]);
    assert_has(&server.run(&["sync"]).exits(3).stdout, "601 of the 601 people");
    assert_eq!(holders(&server, "main").len(), PEOPLE + 1);
    slapd.stop();
    slapd.launch(&[]);
    assert_recovers(&slapd, &server);
}
