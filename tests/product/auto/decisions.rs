//! Plans that `auto` holds for an admin.

use serde_json::json;

use super::*;
use crate::console::Visitor;
use crate::members::fixture::directory;
use crate::members::stand_in::Fault;

const TEAMS: [&str; 8] = ["t0", "t1", "t2", "t3", "t4", "t5", "t6", "t7"];

/// Eight groups of one person each, who has the group's name.
fn teams() -> Ldap {
    let groups = Vec::from_iter(TEAMS.iter().map(|team| (*team, std::slice::from_ref(team))));
    directory(&TEAMS, &groups)
}

/// A GitLab whose `acme` links all but the last two of the teams, and a store that grants only the first.
pub(super) fn full_product() -> Linked {
    let linked = Linked::start(&teams(), "auto = true\nprune = true", |gitlab| {
        for team in &TEAMS[..6] {
            gitlab.group("acme").link(team, 30);
        }
    });
    linked.grant("t0,developer,acme");
    linked
}

/// dee was added to `acme` by hand, and its first link would make GitLab remove her.
fn with_a_member_by_hand() -> Linked {
    let linked = Linked::start(&company(), "auto = true", |gitlab| {
        gitlab.group("acme").member("dee", 40);
    });
    linked.grant("devs,developer,acme");
    linked
}

#[test]
fn an_empty_store_does_not_empty_a_full_product() {
    let linked = Linked::start(&company(), "auto = true\nprune = true", |gitlab| {
        gitlab.group("acme").link("devs", 30).link("ops", 40);
    });
    linked.server.run(&["scope", "set", "acme"]).exits(0);

    assert_eq!(changes(&linked.pending_plan()), ["remove acme devs developer", "remove acme ops maintainer"]);
    assert_eq!(linked.gitlab.writes(), [""; 0]);
}

#[test]
fn a_large_prune_waits_while_grants_and_revocations_go_on() {
    let linked = full_product();
    let plan = linked.pending_plan();
    assert_eq!(plan["reasons"], json!(["it would take a role from 5 of the 6 people who hold any"]));
    assert_eq!([&plan["changes_total"], &plan["impact"]["losses"]], [5, 5]);
    assert_eq!(linked.gitlab.writes(), [""; 0]);

    linked.grant("t7,guest,acme");
    linked.revoke("t0", "developer", "acme");
    linked.comes_to(["acme t1 30", "acme t2 30", "acme t3 30", "acme t4 30", "acme t5 30", "acme t7 10"]);

    assert_has(linked.accept(&linked.pending_plan()).exits(0).stdout, "in step");
    assert_eq!(linked.links(), ["acme t7 10"]);
}

#[test]
fn one_revocation_never_waits_for_the_guard_but_many_do() {
    let mut ldap = teams();
    ldap.groups.extend(directory(&[], &[("all", &TEAMS)]).groups);
    let linked = Linked::start(&ldap, "auto = true", |_| {});
    linked.grant(&String::from_iter(TEAMS.map(|team| format!("{team},guest,acme\n"))));
    linked.grant("all,developer,acme");
    wait_for(|| linked.links(), |links| links.len() == 9);

    linked.revoke("all", "developer", "acme");
    wait_for(|| linked.links(), |links| links.len() == 8);
    linked.import("t0,guest,acme", &["--prune"]);

    assert_eq!(linked.pending_plan()["changes_total"], 7);
    assert_eq!(linked.links().len(), 8);
}

#[test]
fn revocations_that_come_one_by_one_add_up_until_an_admin_has_decided() {
    let linked = Linked::start(&teams(), "auto = true", |_| {});
    linked.grant(&String::from_iter(TEAMS.map(|team| format!("{team},guest,acme\n"))));
    let links_come_to = |count: usize| wait_for(|| linked.links(), |links| links.len() == count);
    for (revoked, team) in TEAMS[..5].iter().enumerate() {
        links_come_to(TEAMS.len() - revoked);
        linked.revoke(team, "guest", "acme");
    }

    let plan = linked.pending_plan();
    assert_eq!(plan["reasons"], json!(["with the latest pushes, it would remove or lower 5 of 8 mappings"]));
    assert_eq!((changes(&plan), linked.links().len()), (vec!["remove acme t4 guest".into()], 4));

    linked.accept(&plan).exits(0);
    linked.revoke("t5", "guest", "acme");
    links_come_to(2);
}

#[test]
fn a_prune_of_every_mapping_waits_even_if_it_is_not_known_to_reach_anyone() {
    let ldap = directory(&["ann"], &[("unread", &[]), ("ops", &["ann"])]);
    let linked = Linked::start(&ldap, "auto = true\nprune = true", |gitlab| {
        gitlab.group("acme").link("unread", 30);
    });
    linked.grant("ops,guest,acme");

    assert_eq!(changes(&linked.pending_plan()), ["remove acme unread developer"]);
    assert_eq!(linked.links(), ["acme ops 10", "acme unread 30"]);
}

#[test]
fn a_prune_is_not_made_to_look_small_by_what_auto_adds() {
    let newcomers = Vec::from_iter((0..30).map(|number| format!("n{number}")));
    let newcomers = Vec::from_iter(newcomers.iter().map(String::as_str));
    let groups: [(&str, &[&str]); 3] = [("old", &TEAMS[1..]), ("kept", &TEAMS[..1]), ("new", &newcomers)];
    let ldap = directory(&[&TEAMS[..], &newcomers].concat(), &groups);
    let mut linked = Linked::start(&ldap, "auto = true\nprune = true", |gitlab| {
        gitlab.group("acme").link("old", 30).link("kept", 30);
    });
    linked.grant("kept,developer,acme\nnew,guest,acme");
    assert_eq!(changes(&linked.pending_plan()), ["remove acme old developer"]);

    terminate(&mut linked.server);
    linked.server.restart();
    linked.grant("kept,guest,labs");
    linked.comes_to(["acme kept 30", "acme new 10", "acme old 30", "labs kept 10"]);

    linked.accept(&linked.pending_plan()).exits(0);
    assert_eq!(linked.links(), ["acme kept 30", "acme new 10", "labs kept 10"]);
}

#[test]
fn giving_a_grant_an_end_does_not_take_its_link_away_unasked() {
    let linked = Linked::new("auto = true");
    linked.grant("devs,developer,acme\nops,guest,acme");
    linked.comes_to(["acme devs 30", "acme ops 10"]);

    linked.server.run(&["grant", "devs", "developer", "--scope", "acme", "--until", "30d"]).exits(0);

    wait_for(
        || (linked.links().len(), linked.status_when(|_| true)),
        |(links, status)| *links < 2 || !status["plan"].is_null(),
    );
    assert_eq!(linked.links(), ["acme devs 30", "acme ops 10"]);
}

#[test]
fn a_plan_that_has_grown_is_not_accepted_by_its_old_id() {
    let linked = full_product();
    let shown = linked.pending_plan();
    linked.gitlab.state().group("acme").link("t6", 30);
    linked.grant("t7,guest,acme");
    linked.status_when(|status| status["plan"]["changes_total"] == 6);

    assert_has(linked.accept(&shown).exits(1).stderr, "is not waiting");

    std::thread::sleep(A_WHILE);
    assert_eq!(linked.links().len(), 8);
}

#[test]
fn an_acceptance_outlasts_an_outage_and_covers_only_what_was_shown() {
    let linked = with_a_member_by_hand();
    let shown = linked.pending_plan();
    linked.gitlab.fail("", Fault::Down);
    linked.accept(&shown).exits(1);
    linked.gitlab.state().group("labs").member("root", OWNER).member("dee", 40);
    linked.grant("ops,guest,labs");

    linked.gitlab.recover();

    let next = linked.status_when(|status| status["failure"].is_null() && status["plan"]["id"] != shown["id"]);
    assert_eq!(changes(&next["plan"]), ["add labs ops guest"]);
    assert_eq!(next["plan"]["accepted_by"], json!(null));
    assert_eq!(linked.links(), ["acme devs 30"]);
}

#[test]
fn a_first_link_that_removes_someone_waits_and_holds_no_other_group() {
    let linked = with_a_member_by_hand();
    linked.grant("ops,guest,labs");
    linked.comes_to(["labs ops 10"]);

    let plan = linked.pending_plan();
    assert_eq!(changes(&plan), ["add acme devs developer"]);
    let text = linked.server.run(&["targets", "there"]).exits(3).stdout;
    assert_has(&text, "acme   loses maintainer  dee");
    assert_has(&text, &format!("rolebridge targets there --accept {}", plan["id"].as_str().unwrap()));

    linked.revoke("devs", "developer", "acme");
    linked.status_when(|status| status["plan"].is_null());
    assert_eq!(linked.links(), ["labs ops 10"]);
}

#[test]
fn the_last_link_waits_because_its_people_would_keep_their_level() {
    let linked = Linked::new("auto = true");
    linked.grant("ops,maintainer,acme");
    linked.comes_to(["acme ops 40"]);
    linked.gitlab.state().settle();

    linked.revoke("ops", "maintainer", "acme");

    let plan = linked.pending_plan();
    assert_eq!([&plan["differences"][0]["user"], &plan["differences"][0]["effect"]], ["cy", "gains"]);
    assert_eq!(linked.links(), ["acme ops 40"]);
}

#[test]
fn a_link_stays_while_the_one_that_makes_up_for_it_is_refused() {
    let ldap = directory(&["ann", "cy"], &[("old", &["ann"]), ("new", &["ann"]), ("ops", &["cy"])]);
    let linked = Linked::start(&ldap, "auto = true\ninterval = '500ms'", |_| {});
    linked.grant("old,developer,acme\nops,guest,acme");
    linked.comes_to(["acme old 30", "acme ops 10"]);

    linked.gitlab.fail("POST", Fault::Status(403));
    linked.import("new,developer,acme\nops,guest,acme", &["--prune"]);
    let plan = linked.pending_plan();
    assert_eq!(changes(&plan), ["remove acme old developer"]);
    linked.accept(&plan).exits(3);
    assert_eq!(linked.links(), ["acme old 30", "acme ops 10"]);

    linked.gitlab.recover();
    linked.comes_to(["acme new 30", "acme ops 10"]);
}

#[test]
fn what_cannot_be_checked_is_accepted_once() {
    let linked = Linked::start(&company(), "auto = true", |gitlab| {
        gitlab.group("acme").saml_links.push("contractors".into());
    });
    linked.grant("devs,developer,acme");
    let plan = linked.pending_plan();
    assert_has(&plan["reasons"], "cannot be checked in full");
    linked.accept(&plan).exits(0);

    linked.grant("ops,guest,acme");

    linked.comes_to(["acme devs 30", "acme ops 10"]);
}

#[test]
fn the_console_shows_a_plan_and_accepts_that_one_alone() {
    let linked = with_a_member_by_hand();
    linked.pending_plan();
    let admin = Visitor::admin(&linked.server);
    assert_has(admin.reads("/targets"), "there needs a decision See the plan");
    let words = admin.reads("/target?name=there");
    assert_has(&words, "add devs (ldapmain) developer acme");
    assert_has(&words, "dee loses maintainer");
    let reader = Visitor::signed_in(&linked.server, &linked.server.token(&["rolebridge:read"], None));
    assert!(!reader.page("/target?name=there").contains("/target/accept"));

    let stale = admin.page("/target?name=there");
    linked.grant("ops,guest,acme");
    linked.status_when(|status| status["plan"]["changes_total"] == 2);
    let refusal = admin.submit(&stale, "/target/accept", &[]).is(409).text();
    assert_has(&refusal, "Accept 2 changes");
    assert_eq!(linked.links(), [""; 0]);

    admin.submit(&refusal, "/target/accept", &[]).is(303);
    assert_eq!(linked.links(), ["acme devs 30", "acme ops 10"]);
    assert_has(admin.reads("/target?name=there"), "there in step");
}
