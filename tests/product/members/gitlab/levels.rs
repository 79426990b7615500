//! Which level is written where, and in which order.

use serde_json::json;

use super::{accept, in_step, members, pushed};
use crate::members::fixture::Fixture;
use crate::members::reports::{NONE, assert_says, changes};

#[test]
fn what_inheritance_gives_is_not_written() {
    let fixture =
        pushed("devs,developer,acme\ndevs,reporter,acme/web\ndevs,developer,acme/api\ndevs,maintainer,acme/db");
    assert_eq!(members(&fixture), ["acme ann 30", "acme bob 30", "acme/db ann 40", "acme/db bob 40"]);
    assert_eq!(changes(&fixture.apply("gitlab")), NONE);
    assert_eq!(fixture.gitlab.writes(), NONE);
}

#[test]
fn a_level_below_one_that_was_given_by_hand_above_is_not_asked_for() {
    let fixture = Fixture::new();
    fixture.gitlab.state().set_member("acme", "cy", Some(40));
    fixture.grant("ops,reporter,acme/web");
    fixture.apply("gitlab");
    assert_eq!(members(&fixture), ["acme cy 40"]);
}

#[test]
fn a_parent_is_lowered_before_its_subgroup() {
    let fixture = pushed("ops,maintainer,acme\nops,owner,acme/web");
    fixture.revoke("ops", "maintainer", "acme");
    fixture.revoke("ops", "owner", "acme/web");
    fixture.grant("ops,guest,acme\nops,reporter,acme/web");
    accept(&fixture);
    assert_eq!(fixture.gitlab.writes(), ["PUT /api/v4/groups/100/members/4", "PUT /api/v4/groups/101/members/4"]);
    assert_eq!(members(&fixture), ["acme cy 10", "acme/web cy 20"]);
}

#[test]
fn only_direct_members_count_and_not_invited_groups_or_requests_for_access() {
    let fixture = Fixture::new();
    {
        let mut gitlab = fixture.gitlab.state();
        gitlab.set_member("partners", "ann", Some(30));
        gitlab.group("acme").invited_groups.push("partners".into());
        gitlab.group("acme").access_requests.extend(["bob".into(), "dee".into()]);
    }
    fixture.grant("devs,developer,acme");
    assert_says(&fixture.apply("gitlab")["notes"], "not projects, invited groups or invitations");
    assert_eq!(members(&fixture), ["acme ann 30", "acme bob 30", "partners ann 30"]);
    assert_eq!(Vec::from_iter(&fixture.gitlab.state().groups["acme"].access_requests), ["dee"]);
    assert!(!fixture.gitlab.requests().iter().any(|request| request.contains("/members/all")));
}

#[test]
fn a_level_is_changed_in_place_and_each_person_is_notified_once_for_each_change() {
    let fixture = in_step();
    fixture.grant("devs,maintainer,acme");
    fixture.apply("gitlab");
    fixture.apply("gitlab");
    assert!(fixture.gitlab.writes().iter().all(|write| write.starts_with("PUT")));
    let mut notified = fixture.gitlab.state().notified.clone();
    notified.sort();
    assert_eq!(notified, ["ann", "ann", "bob", "bob"]);
}

#[test]
fn a_level_that_this_gitlab_lacks_is_left_out_and_listed() {
    let fixture = Fixture::new();
    fixture.gitlab.state().version = "16.11.0";
    fixture.grant("devs,minimal_access,acme\ndevs,guest,acme\ndevs,planner,acme\nops,security_manager,acme");
    let report = fixture.push("gitlab", &["--apply", "--map-role", "guest=0"]).exits(0).json();
    for words in ["needs GitLab Premium", "gives nothing", "has no level planner", "has no level security_manager"] {
        assert_says(&report["not_carried"], words);
    }
    assert_eq!(fixture.gitlab.writes(), NONE);

    fixture.gitlab.state().version = "19.3.0";
    fixture.apply("gitlab");
    assert_eq!(members(&fixture), ["acme ann 15", "acme bob 15"]);
    fixture.gitlab.state().has_security_manager = true;
    assert_eq!(changes(&fixture.apply("gitlab")), ["add acme cy security_manager"]);
}

#[test]
fn a_custom_role_is_left_out_unless_it_is_translated_or_is_only_a_level() {
    let fixture = Fixture::new();
    let custom = json!({"name": "deployer", "base_access_level": 30, "admin_cicd_variables": true});
    fixture.server.admin().post("/api/v4/member_roles", custom).is(201);
    fixture.server.admin().post("/api/v4/member_roles", json!({"name": "auditor", "base_access_level": 20})).is(201);
    fixture.grant("ops,deployer,acme\ndevs,auditor,acme\nops,basic_editor,acme");
    let report = fixture.apply("gitlab");
    assert_says(&report["not_carried"], "needs GitLab Ultimate");
    assert_says(&report["not_carried"], "has no access level");
    assert_eq!(members(&fixture), ["acme ann 20", "acme bob 20"]);

    let report = fixture.push("gitlab", &["--apply", "--map-role", "deployer=developer"]).exits(0).json();
    assert_eq!(changes(&report), ["add acme cy developer"]);
}

#[test]
fn a_membership_that_will_lapse_is_warned_of_and_made_again_afterwards() {
    let fixture = in_step();
    fixture.gitlab.state().group("acme").members[1].expires_at = Some("2999-01-31".into());
    let lapsing = fixture.gitlab.state().groups["acme"].members[1].username.clone();
    assert_says(&fixture.apply("gitlab")["warnings"], &format!("{lapsing} on 2999-01-31"));

    fixture.gitlab.state().set_member("acme", &lapsing, None);
    assert_eq!(changes(&fixture.apply("gitlab")), [format!("add acme {lapsing} developer")]);
}
