//! Finding people's accounts with an org's token.

use std::fs;

use super::{SECOND_TOKEN, accept, members, pushed, two_orgs};
use crate::members::fixture::{Fixture, company};
use crate::members::reports::{NONE, assert_says, changes, waiting};
use crate::members::stand_in::Fault;

#[test]
fn logins_and_emails_are_matched_without_case_and_written_by_id() {
    for (by, expected) in [("username", "1 Cy"), ("email", "1 cyrus")] {
        let fixture = Fixture::start(company(), |products| products.grafana_target(&format!("match = '{by}'")));
        {
            let mut grafana = fixture.grafana.state();
            grafana.set_role(1, "cy", None);
            grafana.users.retain(|user| user.login != "cy");
            grafana.sign_in("Cy").email = "other@example.com".into();
            grafana.sign_in("cyrus").email = "CY@Example.com".into();
        }
        fixture.grant("ops,basic_editor,main\nops,team:1:ops,main");
        fixture.apply("grafana");
        assert_eq!(members(&fixture), [format!("{expected} Editor"), format!("{expected} team:ops")]);
        assert_eq!(changes(&fixture.apply("grafana")), NONE);
    }
}

#[test]
fn a_person_with_several_email_addresses_is_matched_by_the_first() {
    let fixture = Fixture::start(company(), |products| products.grafana_target("match = 'email'"));
    let ldif =
        fixture.directory.ldif().replace("mail: cy@example.com\n", "mail: cy@example.com\nmail: c@example.com\n");
    fs::write(fixture.server.setup.path("people.ldif"), ldif).unwrap();
    fixture.server.run(&["sync"]).exits(0);
    fixture.grant("ops,basic_editor,main");
    fixture.apply("grafana");
    assert_eq!(members(&fixture), ["1 cy Editor"]);
}

#[test]
fn someone_who_never_signed_in_waits_and_is_neither_made_nor_invited() {
    let mut fixture = pushed("ops,basic_editor,main\nops,team:1:ops,main");
    fixture.change_directory(|directory| directory.people.push("eve".into()));
    fixture.set_group("ops", &["cy", "eve"]);
    assert_eq!(waiting(&fixture.push("grafana", &[]).json()), ["eve"]);
    assert_eq!(fixture.grafana.writes(), NONE);
    assert_eq!(waiting(&fixture.apply("grafana")), ["eve"]);
    assert_eq!(fixture.grafana.writes(), ["POST /api/org/users"]);

    fixture.grafana.state().sign_in("eve");
    assert_eq!(waiting(&fixture.apply("grafana")), NONE);
    assert_eq!(members(&fixture), ["1 cy Editor", "1 cy team:ops", "1 eve Editor", "1 eve team:ops"]);
}

#[test]
fn an_account_that_is_only_in_another_org_is_found_by_adding_it() {
    let fixture = Fixture::new();
    fixture.grafana.state().set_role(1, "cy", None);
    fixture.grafana.state().set_role(3, "cy", Some("Viewer"));
    fixture.grant("ops,basic_editor,main\nops,team:1:ops,main");
    assert_eq!(waiting(&fixture.apply("grafana")), NONE);
    assert_eq!(members(&fixture), ["1 cy Editor", "1 cy team:ops", "3 cy Viewer"]);
}

#[test]
fn a_refusal_is_never_read_as_no_such_user() {
    let fixture = Fixture::new();
    fixture.grafana.state().set_role(1, "cy", None);
    fixture.grant("ops,basic_editor,main");
    for fault in [Fault::Status(403), Fault::Status(404), Fault::ErrorPage, Fault::SignInPage] {
        fixture.grafana.fail("POST", fault);
        assert_says(&fixture.push("grafana", &["--apply"]).exits(1).json()["members"]["not_made"], "POST http");
    }
}

#[test]
fn a_login_with_capitals_joins_another_org_by_its_email_address() {
    let fixture = two_orgs(SECOND_TOKEN);
    fixture.grafana.state().set_role(1, "cy", None);
    fixture.grafana.state().user("cy").login = "Cy".into();
    fixture.grafana.state().set_role(1, "Cy", Some("None"));
    fixture.grant("ops,basic_editor,lab");
    fixture.apply("grafana");
    assert_eq!(members(&fixture), ["2 Cy Editor"]);
}

#[test]
fn an_account_that_grafana_finds_under_anothers_name_gets_no_role() {
    let fixture = two_orgs(SECOND_TOKEN);
    fixture.grafana.state().user("dee").email = "cy".into();
    fixture.grant("ops,basic_admin,lab");
    fixture.apply("grafana");
    assert_eq!(members(&fixture), ["2 cy Admin"]);
}

/// The 1,500 others come between bob and cy in the list.
fn with_two_pages() -> Fixture {
    let fixture = pushed("devs,basic_viewer,main\nops,basic_editor,main");
    for number in 0..1500 {
        fixture.grafana.state().sign_in(&format!("bulk{number}"));
    }
    fixture
}

#[test]
fn a_page_that_hidden_users_shorten_is_not_the_last() {
    let fixture = with_two_pages();
    fixture.grafana.state().hidden_users.extend(["admin".into(), "bulk1".into()]);
    fixture.revoke("ops", "basic_editor", "main");
    let report = fixture.apply("grafana");
    assert_eq!(changes(&report), ["change 1 cy None Editor"]);
    assert_says(&report["access"]["unchecked"], "hides 2 of the users of org 1");
}

#[test]
fn nobody_is_removed_after_only_the_first_page_was_read() {
    let fixture = with_two_pages();
    fixture.revoke("devs", "basic_viewer", "main");
    for fault in [Fault::Status(403), Fault::CutList] {
        fixture.grafana.fail("page=2", fault);
        assert_says(&fixture.push("grafana", &["--apply", "--prune"]).exits(1).stderr, "/api/org/users/search");
    }
    assert_eq!(fixture.grafana.writes(), NONE);
}

#[test]
fn a_hidden_person_is_reported_with_the_setting_and_not_forgotten() {
    let fixture = pushed("ops,basic_editor,main\nops,team:1:ops,main");
    fixture.grafana.state().hidden_users.insert("cy".into());
    assert_says(&fixture.push("grafana", &["--apply"]).exits(1).json()["members"]["not_made"], "see hidden_users");

    fixture.revoke("ops", "basic_editor", "main");
    fixture.revoke("ops", "team:1:ops", "main");
    fixture.push("grafana", &["--apply"]);
    fixture.grafana.state().hidden_users.clear();
    accept(&fixture);
    assert_eq!(members(&fixture), NONE);
}
