//! Giving and taking the role in an org.

use super::{SECOND_TOKEN, accept, members, prune, pushed, two_orgs};
use crate::members::fixture::{Fixture, company};
use crate::members::reports::{NONE, assert_says, changes};

#[test]
fn taking_a_role_away_keeps_the_account_and_its_teams() {
    let mut fixture = pushed("devs,basic_editor,main");
    fixture.grafana.state().team(1, "by-hand").members.insert("ann".into(), 0);
    fixture.revoke("devs", "basic_editor", "main");
    fixture.change_directory(|directory| directory.people.retain(|person| person != "bob"));
    assert_eq!(changes(&prune(&fixture)), ["change 1 ann None Editor", "change 1 bob None Editor"]);
    assert!(fixture.grafana.writes().iter().all(|write| write.starts_with("PATCH")));
    assert_eq!(members(&fixture), ["1 ann team:by-hand"]);
    assert_eq!(fixture.grafana.state().users.len(), 5);
}

#[test]
fn the_highest_role_wins_and_one_that_grafana_lacks_is_listed() {
    let fixture = Fixture::new();
    fixture.grant(
        "devs,basic_viewer,main\ndevs,basic_editor,main\nops,basic_grafana_admin,main\nops,owner,main\nops,basic_none,main",
    );
    let report = fixture.apply("grafana");
    for words in ["cannot make a server admin", "open-source Grafana has no other", "gives nothing"] {
        assert_says(&report["not_carried"], words);
    }
    assert_eq!(members(&fixture), ["1 ann Editor", "1 bob Editor"]);
}

#[test]
fn a_translation_gives_an_org_and_roles_or_teams_in_it() {
    let keys = "scopes = ['acme']\n[translate.grafana]\nscopes = { acme = 1 }\n\
                roles = { developer = 'editor', maintainer = 'team:On call', guest = 'Boss' }";
    let fixture = Fixture::start(company(), |products| products.grafana_target(keys));
    fixture.grant("ops,developer,acme\nops,maintainer,acme\ndevs,guest,acme");
    assert_says(&fixture.apply("grafana")["not_carried"], "which is not Viewer, Editor, Admin or team:NAME");
    assert_eq!(members(&fixture), ["1 cy Editor", "1 cy team:On call"]);
}

#[test]
fn a_person_whose_role_grafana_syncs_is_listed_with_the_setting_and_still_joins_teams() {
    let fixture = two_orgs(SECOND_TOKEN);
    {
        let mut grafana = fixture.grafana.state();
        grafana.skip_org_role_sync = false;
        grafana.user("bob").auth_label = Some("Generic OAuth");
        grafana.user("cy").auth_label = None;
    }
    fixture.grant("devs,basic_editor,main\nops,basic_editor,main\ndevs,team:1:web,main\ndevs,basic_viewer,lab");
    let report = fixture.apply("grafana");
    for (person, section) in [("ann", "auth.ldap"), ("bob", "auth.generic_oauth")] {
        let reason =
            format!("{person}: Grafana sets their role at each sign-in: set skip_org_role_sync = true in [{section}]");
        assert_says(&report["not_carried"], &reason);
    }
    assert_eq!(members(&fixture), ["1 ann team:web", "1 bob team:web", "1 cy Editor"]);
    assert!(!fixture.grafana.state().orgs[&2].roles.contains_key("ann"), "the next sign-in would undo that");

    fixture.grafana.state().skip_org_role_sync = true;
    assert_eq!(changes(&fixture.apply("grafana")).len(), 4);
}

#[test]
fn the_last_human_admin_stays_though_grafana_would_let_them_go() {
    let fixture = pushed("ops,basic_admin,main");
    fixture.grafana.state().user("admin").is_disabled = true;
    fixture.revoke("ops", "basic_admin", "main");
    assert_says(&prune(&fixture)["not_carried"], "cy: it would be left with no Admin who can sign in");
    assert_eq!(fixture.grafana.writes(), NONE);
}

#[test]
fn a_new_admin_is_promoted_before_the_old_one_is_demoted() {
    let mut fixture = pushed("ops,basic_admin,main\ndevs,guest,other");
    fixture.grafana.state().set_role(1, "admin", None);
    fixture.set_group("ops", &["dee"]);
    accept(&fixture);
    assert_eq!(fixture.grafana.writes(), ["PATCH /api/org/users/5", "PATCH /api/org/users/4"]);
    assert_eq!(members(&fixture), ["1 dee Admin"]);
}

#[test]
fn a_role_that_was_given_by_hand_is_put_back_and_a_local_account_is_never_changed() {
    let fixture = Fixture::new();
    {
        let mut grafana = fixture.grafana.state();
        grafana.set_role(1, "cy", Some("Viewer"));
        grafana.add_local("contractor");
        grafana.set_role(1, "contractor", Some("Editor"));
    }
    fixture.grant("ops,basic_admin,main");
    fixture.apply("grafana");
    fixture.revoke("ops", "basic_admin", "main");
    assert_eq!(changes(&accept(&fixture)), ["change 1 cy Viewer Admin"]);
    prune(&fixture);
    assert_eq!(members(&fixture), ["1 contractor Editor"]);
}

#[test]
fn someone_who_leaves_or_joins_the_org_during_a_push_fails_alone_and_only_once() {
    let fixture = two_orgs(SECOND_TOKEN);
    fixture.grant("devs,basic_editor,main");
    fixture.grafana.before("PATCH /api/org/users/2", |grafana| grafana.set_role(1, "ann", None));
    assert_says(&fixture.push("grafana", &["--apply"]).exits(1).json()["members"]["not_made"], "answered 500");
    assert_eq!(members(&fixture), ["1 bob Editor"]);
    fixture.grafana.recover();
    fixture.apply("grafana");

    fixture.grant("ops,basic_viewer,lab");
    fixture.grafana.before("POST", |grafana| grafana.set_role(2, "cy", Some("Admin")));
    assert_says(&fixture.push("grafana", &["--apply"]).exits(1).json()["members"]["not_made"], "already in the org");
    fixture.apply("grafana");
    assert_eq!(members(&fixture), ["1 ann Editor", "1 bob Editor", "2 cy Admin"]);
}
