//! What an org's token reaches.

use super::{SECOND_TOKEN, accept, members, pushed, two_orgs};
use crate::members::fixture::Fixture;
use crate::members::reports::{NONE, assert_says};
use crate::members::stand_in::Fault;
use crate::members::stand_in::grafana::token;

#[test]
fn each_org_is_written_with_its_own_token_and_no_route_of_a_server_admin() {
    let fixture = two_orgs(SECOND_TOKEN);
    fixture.grant("devs,basic_viewer,main\nops,basic_admin,lab");
    fixture.apply("grafana");
    assert_eq!(members(&fixture), ["1 ann Viewer", "1 bob Viewer", "2 cy Admin"]);
    let is_for_admins =
        |request: &&String| ["/api/users", "/api/admin", "/api/orgs"].iter().any(|it| request.contains(it));
    assert_eq!(fixture.grafana.requests().iter().find(is_for_admins), None);
}

#[test]
fn an_org_without_a_token_is_listed_and_its_roles_go_to_no_other() {
    let fixture = two_orgs("");
    fixture.grant("devs,basic_viewer,main\nops,basic_admin,lab\nops,team:2:ops,lab");
    assert_says(&fixture.apply("grafana")["not_carried"], "no token for org 2: add one to org_token_files");
    assert_eq!(members(&fixture), ["1 ann Viewer", "1 bob Viewer"]);
}

#[test]
fn a_token_that_is_wrong_for_its_org_is_named_and_nothing_is_written() {
    let fixture = two_orgs(SECOND_TOKEN);
    fixture.grant("ops,basic_admin,lab");
    for (content, cause) in [(token(1), "for org 2 belongs to org 1"), ("expired".into(), "with the token for org 2")] {
        std::fs::write(fixture.server.setup.path("org2.token"), content).unwrap();
        assert_says(&fixture.push("grafana", &["--apply"]).exits(1).stderr, cause);
    }
    assert_eq!(fixture.grafana.writes(), NONE);

    let fixture = two_orgs("org_token_files = { lab = 'org2.token' }");
    assert_says(&fixture.push("grafana", &[]).exits(1).stderr, "goes under the org's number");
}

#[test]
fn a_token_below_admin_is_an_error_with_the_permission_that_it_lacks() {
    let fixture = Fixture::new();
    fixture.grant("ops,basic_admin,main");
    fixture.grafana.state().org(1).token_role = "Editor";
    assert_says(&fixture.push("grafana", &["--apply"]).exits(1).stderr, "Permissions needed: org.users:read");
}

#[test]
fn a_role_above_the_tokens_own_is_refused_and_the_rest_is_given() {
    let fixture = Fixture::new();
    fixture.grant("ops,basic_admin,main\ndevs,basic_editor,main");
    {
        let mut grafana = fixture.grafana.state();
        grafana.org(1).token_role = "Editor";
        for action in ["org.users:read", "org.users:write", "teams:read"] {
            grafana.org(1).token_limits.insert(action, (1..10).collect());
        }
    }
    assert_says(
        &fixture.push("grafana", &["--apply"]).exits(1).json()["members"]["not_made"],
        "higher than user's role",
    );
    assert_eq!(members(&fixture), ["1 ann Editor", "1 bob Editor"]);
}

#[test]
fn nobody_is_removed_while_the_token_sees_only_some_users_or_its_reach_is_unknown() {
    let fixture = pushed("devs,basic_editor,main");
    fixture.revoke("devs", "basic_editor", "main");
    fixture.grafana.state().org(1).token_limits.insert("org.users:read", vec![1, 2]);
    assert_says(&fixture.push("grafana", &["--apply"]).exits(1).stdout, "may read only some users");

    fixture.grafana.state().org(1).token_limits.clear();
    fixture.grafana.fail("/permissions", Fault::Status(403));
    assert_says(&fixture.push("grafana", &["--apply"]).exits(1).stdout, "does not say what the token may see");
    assert_eq!(fixture.grafana.writes(), NONE);

    fixture.grafana.recover();
    accept(&fixture);
    assert_eq!(members(&fixture), NONE);
}

#[test]
fn a_team_that_the_token_cannot_see_is_not_made_again_and_its_members_are_not_forgotten() {
    let fixture = pushed("devs,team:1:web,main\nops,team:1:ops,main");
    let web = fixture.grafana.state().team(1, "web").id;
    fixture.grafana.state().org(1).token_limits.insert("teams:read", vec![web]);
    let report = fixture.apply("grafana");
    assert_says(&report["not_carried"], "sees only some teams, and not this one");
    assert_says(&report["access"]["unchecked"], "sees only some teams");

    fixture.revoke("ops", "team:1:ops", "main");
    fixture.apply("grafana");
    assert_eq!(fixture.grafana.writes(), NONE);
    fixture.grafana.state().org(1).token_limits.clear();
    fixture.apply("grafana");
    assert_eq!(members(&fixture), ["1 ann team:web", "1 bob team:web"]);
}
