//! The members of teams.

use super::{SECOND_TOKEN, members, prune, pushed, two_orgs};
use crate::members::fixture::Fixture;
use crate::members::reports::{NONE, assert_says, changes};
use crate::members::stand_in::Fault;

#[test]
fn a_missing_team_is_made_and_its_members_join_the_org_without_a_role() {
    let fixture = two_orgs(SECOND_TOKEN);
    fixture.grant("ops,team:2:On call,lab");
    fixture.apply("grafana");
    assert_eq!(members(&fixture), ["2 cy team:On call"]);
    assert_eq!(fixture.grafana.state().orgs[&2].roles["cy"], "None");
}

#[test]
fn members_are_written_one_by_one_so_those_who_were_added_by_hand_stay() {
    let mut fixture = pushed("devs,team:1:web,main");
    fixture.grafana.state().team(1, "web").members.extend([("dee".into(), 0), ("admin".into(), 4)]);
    fixture.set_group("devs", &["ann", "cy"]);
    fixture.apply("grafana");
    assert_eq!(fixture.grafana.writes(), ["POST /api/teams/6/members", "DELETE /api/teams/6/members/3"]);
    assert_eq!(members(&fixture), ["1 admin team:web", "1 ann team:web", "1 cy team:web", "1 dee team:web"]);
    assert_eq!(changes(&prune(&fixture)), ["remove team:1:web dee member"]);
}

#[test]
fn a_teams_admin_stays_one_unless_it_is_pruned() {
    let fixture = Fixture::new();
    fixture.grafana.state().team(1, "ops").members.insert("cy".into(), 4);
    fixture.grant("ops,team:1:ops,main");
    assert_eq!(changes(&fixture.apply("grafana")), NONE);
    assert_eq!(changes(&prune(&fixture)), ["change team:1:ops cy member team admin"]);
    assert_eq!(fixture.grafana.state().team(1, "ops").members["cy"], 0);
}

#[test]
fn a_team_without_a_role_is_not_read_pruned_or_deleted() {
    let fixture = pushed("ops,team:1:ops,main");
    fixture.grafana.state().team(1, "by-hand").members.insert("dee".into(), 0);
    assert_eq!(changes(&prune(&fixture)), NONE);
    assert_eq!(fixture.grafana.requests().iter().filter(|request| request.ends_with("/members")).count(), 1);
}

#[test]
fn a_provisioned_team_and_a_name_that_is_taken_are_listed_and_not_written() {
    let fixture = Fixture::new();
    fixture.grafana.state().team(1, "scim").is_provisioned = true;
    fixture.grafana.state().team(1, "Web");
    fixture.grant("ops,team:1:scim,main\ndevs,team:1:web,main");
    let report = fixture.apply("grafana");
    assert_says(&report["not_carried"], "the team is provisioned");
    assert_says(&report["not_carried"], "differs only in case");
    assert_eq!(fixture.grafana.writes(), NONE);
}

#[test]
fn teams_whose_ids_are_all_0_are_told_apart_and_remembered_by_their_uids() {
    let mut fixture = pushed("devs,team:1:web,main\nops,team:1:ops,main");
    fixture.grafana.state().search_hides_team_ids = true;
    fixture.set_group("devs", &["ann", "dee"]);
    fixture.apply("grafana");
    assert_eq!(members(&fixture), ["1 ann team:web", "1 cy team:ops", "1 dee team:web"]);
}

#[test]
fn a_team_on_the_second_page_is_found() {
    let fixture = Fixture::new();
    for number in 0..1000 {
        fixture.grafana.state().team(1, &format!("bulk{number}"));
    }
    fixture.grafana.state().team(1, "ops");
    fixture.grant("ops,team:1:ops,main");
    assert_eq!(changes(&fixture.apply("grafana")), ["add team:1:ops cy member"]);
}

#[test]
fn a_member_whose_account_was_deleted_meanwhile_is_no_failure_but_a_404_from_elsewhere_is() {
    let mut fixture = pushed("devs,team:1:web,main");
    fixture.set_group("devs", &["ann"]);
    fixture.grafana.fail("DELETE", Fault::Status(404));
    assert_says(&fixture.push("grafana", &["--apply"]).exits(1).json()["members"]["not_made"], "answered 404");

    fixture.grafana.before("DELETE", |grafana| {
        grafana.set_role(1, "bob", None);
        grafana.users.retain(|user| user.login != "bob");
    });
    assert_eq!(changes(&fixture.apply("grafana")), ["remove team:1:web bob member"]);
}

#[test]
fn a_member_who_joined_meanwhile_is_reported_and_the_rest_are_added() {
    let fixture = Fixture::new();
    fixture.grafana.state().team(1, "web");
    fixture.grant("devs,team:1:web,main");
    fixture.grafana.before("POST", |grafana| grafana.team(1, "web").members.extend([("ann".into(), 0)]));
    assert_says(&fixture.push("grafana", &["--apply"]).exits(1).json()["members"]["not_made"], "already added");
    assert_eq!(members(&fixture), ["1 ann team:web", "1 bob team:web"]);
}
