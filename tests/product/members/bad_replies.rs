//! A bad reply to any request of a push removes nobody, is reported with its cause, and lets no token out.

use super::fixture::Fixture;
use super::reports::{NONE, assert_says, changes};
use super::stand_in::{Fault, GitLab, Product, StandIn, grafana};
use crate::migration::gitlab::stand_in::TOKEN;

/// bob has left `devs`, and is yet to be taken out of two places in each product.
fn with_a_leaver() -> Fixture {
    let mut fixture = Fixture::new();
    fixture.grant("devs,developer,acme\ndevs,maintainer,acme/web\ndevs,basic_editor,main\ndevs,team:1:web,main");
    fixture.apply("gitlab");
    fixture.apply("grafana");
    fixture.set_group("devs", &["ann"]);
    fixture.gitlab.reset_requests();
    fixture.grafana.reset_requests();
    fixture
}

/// Each fault, with words that the report must have.
fn faults(elsewhere: &str) -> [(Fault, &'static str); 9] {
    [
        (Fault::ErrorPage, "answered 500"),
        (Fault::SignInPage, "did not answer with the JSON"),
        (Fault::UnknownShape, "did not answer with the JSON"),
        (Fault::Status(401), "answered 401"),
        (Fault::Status(403), "answered 403"),
        (Fault::RateLimited(900), "rate-limited for 900 s"),
        (Fault::Redirect(elsewhere.into()), "a redirect, which is never followed"),
        (Fault::CutReply, "failed"),
        (Fault::Down, "failed"),
    ]
}

/// All that a failing push prints.
#[track_caller]
fn failed_push(fixture: &Fixture, target: &str) -> String {
    let output = fixture.push(target, &["--apply", "--prune"]).exits(1);
    output.stdout + &output.stderr
}

fn check_reads<P: Product>(fixture: &Fixture, target: &str, product: &StandIn<P>, reads: &[&str], token: &str) {
    let elsewhere = StandIn::start(GitLab::free());
    let mut printed = String::new();
    for read in reads {
        for (fault, cause) in faults(elsewhere.url()) {
            product.fail(read, fault.clone());
            let said = failed_push(fixture, target);
            assert!(said.contains(cause) && said.contains(read), "{fault:?} at {read}: {said}");
            assert_eq!(product.writes(), NONE, "{fault:?} at {read}");
            printed += &said;
        }
    }
    printed += &fixture.server.setup.log();
    printed += &fixture.server.run(&["history", "--json"]).stdout;
    assert_says(&printed, "(the token)");
    assert!(!printed.contains(token));
    assert_eq!(elsewhere.requests(), NONE);

    product.recover();
    assert_eq!(changes(&fixture.apply(target)).len(), 2, "a failure has made it forget a member");
}

#[test]
fn a_bad_reply_to_any_read_of_gitlab_removes_nobody() {
    let fixture = with_a_leaver();
    let reads = ["/v4/user", "users?username", "min_access_level", "groups?order_by", "keyset", "/101/members"];
    check_reads(&fixture, "gitlab", &fixture.gitlab, &reads, TOKEN);
}

#[test]
fn a_bad_reply_to_any_read_of_grafana_removes_nobody() {
    let fixture = with_a_leaver();
    let reads = ["/api/org", "/users/search", "/teams/search", "/members"];
    check_reads(&fixture, "grafana", &fixture.grafana, &reads, &grafana::token(1));
}

#[test]
fn a_list_that_lacks_a_row_removes_nobody() {
    let fixture = with_a_leaver();
    for read in ["groups?order_by", "/101/members"] {
        fixture.gitlab.fail(read, Fault::CutList);
        assert_says(&failed_push(&fixture, "gitlab"), "do not add up");
    }
    for (read, cause) in [
        ("/users/search", "do not add up"),
        ("/teams/search", "do not add up"),
        ("/members", "1 of the team's 2 members"),
    ] {
        fixture.grafana.fail(read, Fault::CutList);
        assert_says(&failed_push(&fixture, "grafana"), cause);
    }
    assert_eq!([fixture.gitlab.writes(), fixture.grafana.writes()].concat(), NONE);
}

#[test]
fn a_write_that_gets_a_bad_reply_does_not_count_as_made() {
    let (fixture, elsewhere) = (with_a_leaver(), StandIn::start(GitLab::free()));
    fixture.grant("ops,developer,acme\nops,basic_viewer,main\nops,team:1:web,main");
    let before = (fixture.gitlab.state().members(), fixture.grafana.state().members());
    for fault in [Fault::ErrorPage, Fault::SignInPage, Fault::UnknownShape, Fault::Redirect(elsewhere.url().into())] {
        let fail_writes = move |request: &str| (!request.starts_with("GET")).then(|| fault.clone());
        fixture.gitlab.intercept(fail_writes.clone());
        fixture.grafana.intercept(fail_writes);
        for (target, planned) in [("gitlab", 3), ("grafana", 4)] {
            assert_eq!(fixture.push(target, &["--apply"]).exits(1).json()["members"]["not_made_total"], planned);
        }
    }
    assert_eq!((fixture.gitlab.state().members(), fixture.grafana.state().members()), before);
    assert_eq!(elsewhere.requests(), NONE);
}

#[test]
fn a_member_whose_addition_was_never_answered_is_still_removed_later() {
    let fixture = with_a_leaver();
    let grants = [["ops", "developer", "acme"], ["ops", "team:1:web", "main"]];
    fixture.grant(&grants.map(|grant| grant.join(",")).join("\n"));
    let cy = || {
        let rows = [fixture.gitlab.state().members(), fixture.grafana.state().members()].concat();
        Vec::from_iter(rows.into_iter().filter(|row| row.contains(" cy ")))
    };
    fixture.gitlab.fail("POST", Fault::LostReply);
    fixture.grafana.fail("POST", Fault::LostReply);
    for target in ["gitlab", "grafana"] {
        assert_says(&failed_push(&fixture, target), "failed");
    }
    assert_eq!(cy(), ["acme cy 30", "1 cy team:web"]);

    for ([group, role, scope], target) in grants.into_iter().zip(["gitlab", "grafana"]) {
        fixture.revoke(group, role, scope);
        fixture.apply(target);
    }
    assert_eq!(cy(), NONE);
}
