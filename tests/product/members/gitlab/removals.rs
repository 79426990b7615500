//! Taking people out, and refusals along the way.

use super::{accept, crowd, in_step, members, prune, pushed};
use crate::members::fixture::Fixture;
use crate::members::reports::{NONE, assert_says, changes};
use crate::members::stand_in::Fault;

#[test]
fn a_removal_leaves_subgroups_projects_invitations_and_assigned_issues_alone() {
    let mut fixture = in_step();
    {
        let mut gitlab = fixture.gitlab.state();
        gitlab.group("acme/by-hand").member("bob", 40).invitations_from.push("bob".into());
        gitlab.project_members.entry("acme/site".into()).or_default().insert("bob".into());
    }
    fixture.set_group("devs", &["ann"]);
    prune(&fixture);

    assert_eq!(members(&fixture), ["acme ann 30", "acme/by-hand bob 40"]);
    let gitlab = fixture.gitlab.state();
    assert_eq!(gitlab.groups["acme/by-hand"].invitations_from, ["bob"]);
    assert!(gitlab.project_members["acme/site"].contains("bob"));
    assert_eq!(gitlab.unassigned, NONE);
}

#[test]
fn the_last_owner_stays_and_the_rest_goes_on() {
    let fixture = pushed("ops,owner,acme\ndevs,developer,acme");
    {
        let mut gitlab = fixture.gitlab.state();
        gitlab.set_member("acme", "root", None);
        gitlab.add_local("group_100_bot_a1").is_bot = true;
        gitlab.set_member("acme", "group_100_bot_a1", Some(50));
    }
    fixture.revoke("ops", "owner", "acme");
    fixture.revoke("devs", "developer", "acme");
    assert_says(&fixture.apply("gitlab")["not_carried"], "cy: it would be left with no owner");
    assert_eq!(members(&fixture), ["acme cy 50", "acme group_100_bot_a1 50"]);
}

#[test]
fn new_owners_are_added_before_the_old_one_goes() {
    let mut fixture = pushed("ops,owner,acme\ndevs,guest,other");
    fixture.gitlab.state().set_member("acme", "root", None);
    fixture.set_group("ops", &["dee"]);
    accept(&fixture);
    assert_eq!(members(&fixture), ["acme dee 50"]);
}

#[test]
fn the_owner_of_a_parent_lets_a_subgroups_only_owner_go() {
    let fixture = pushed("ops,owner,acme/web");
    fixture.gitlab.state().set_member("acme/web", "root", None);
    fixture.revoke("ops", "owner", "acme/web");
    assert_eq!(changes(&accept(&fixture)), ["remove acme/web cy owner"]);
}

#[test]
fn a_refusal_of_one_change_is_reported_and_does_not_stop_the_others() {
    for status in [400, 403, 404, 409] {
        let fixture = Fixture::new();
        fixture.grant("devs,developer,acme\nops,developer,acme");
        let mut writes = 0;
        fixture.gitlab.intercept(move |request| {
            writes += usize::from(request.starts_with("POST"));
            (request.starts_with("POST") && writes == 1).then_some(Fault::Status(status))
        });
        let report = fixture.push("gitlab", &["--apply"]).exits(1).json();
        assert_says(&report["members"]["not_made"], &format!("answered {status}"));
        assert_eq!(members(&fixture).len(), 2);
        assert_eq!(changes(&fixture.apply("gitlab")).len(), 1);
    }
}

#[test]
fn a_member_who_has_just_gone_is_no_failure_but_a_404_from_elsewhere_is() {
    let mut fixture = in_step();
    fixture.set_group("devs", &["ann"]);
    fixture.gitlab.fail("DELETE", Fault::Status(404));
    assert_says(&fixture.push("gitlab", &["--apply"]).exits(1).json()["members"]["not_made"], "answered 404");

    fixture.gitlab.before("DELETE", |gitlab| gitlab.set_member("acme", "bob", None));
    assert_eq!(changes(&fixture.apply("gitlab")), ["remove acme bob developer"]);
}

#[test]
fn a_member_who_was_just_added_by_hand_is_not_taken_for_ours() {
    let fixture = Fixture::new();
    fixture.grant("ops,developer,acme");
    fixture.gitlab.before("POST", |gitlab| gitlab.set_member("acme", "cy", Some(40)));
    let report = fixture.push("gitlab", &["--apply"]).exits(1).json();
    assert_says(&report["members"]["not_made"], "Member already exists");

    fixture.gitlab.recover();
    fixture.revoke("ops", "developer", "acme");
    fixture.apply("gitlab");
    assert_eq!(members(&fixture), ["acme cy 40"]);
}

#[test]
fn the_limit_on_removals_stops_a_push_with_the_time_to_wait_and_the_next_one_ends_it() {
    let fixture = crowd(70);
    fixture.apply("gitlab");
    fixture.gitlab.reset_requests();
    fixture.gitlab.state().rate_limits.period_in_seconds = 600;
    fixture.revoke("devs", "developer", "acme");
    let report = fixture.push("gitlab", &["--apply", "--accept-changes"]).exits(1).json();
    assert_eq!(report["members"]["retry_after"], 600);
    assert_eq!((members(&fixture).len(), fixture.gitlab.writes().len()), (10, 61));

    fixture.gitlab.state().rate_limits = Default::default();
    fixture.push("gitlab", &["--apply", "--accept-changes"]).exits(0);
    assert_eq!(members(&fixture), NONE);
}
