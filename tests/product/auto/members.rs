//! Members follow the directory and the clock, with no command run.

use super::*;
use crate::console::Visitor;
use crate::directories::slapd::Slapd;
use crate::members::fixture::{Fixture, Products, directory};
use crate::members::stand_in::{Fault, Grafana};

/// The check on the interval would hide a push that does not follow its change.
const KEYS: &str = "auto = true\ninterval = '1h'";
const GRANTS: &str = "devs,developer,acme\ndevs,basic_editor,main\nops,maintainer,acme\nops,basic_viewer,main";

/// Waits until the products have exactly these developers, and cy.
#[track_caller]
fn both_come_to<const N: usize>(gitlab: &StandIn<GitLab>, grafana: &StandIn<Grafana>, developers: [&str; N]) {
    let with_cy = |row: fn(&str) -> String, cy: &str| {
        let mut rows = Vec::from_iter(developers.map(row).into_iter().chain([cy.to_owned()]));
        rows.sort();
        rows
    };
    let wanted = [
        with_cy(|user| format!("acme {user} 30"), "acme cy 40"),
        with_cy(|user| format!("1 {user} Editor"), "1 cy Viewer"),
    ];
    wait_for(|| [gitlab.state().members(), grafana.state().members()], |seen| *seen == wanted);
}

fn in_step() -> Fixture {
    let fixture = Fixture::with_keys(KEYS);
    fixture.grant(GRANTS);
    both_come_to(&fixture.gitlab, &fixture.grafana, ["ann", "bob"]);
    fixture
}

/// slapd takes no entry without its parents, or without what its class demands.
fn entries_for_slapd() -> String {
    let units = ["people", "groups"]
        .map(|ou| format!("dn: ou={ou},dc=example,dc=com\nobjectClass: organizationalUnit\nou: {ou}\n\n"));
    units.concat() + &company().ldif().replace("sAMAccountName:", "cn: Someone\nsn:")
}

#[test]
#[ignore = "needs slapd"]
fn a_member_removed_on_slapd_is_gone_from_both_products_with_no_command() {
    let slapd = Slapd::start_with(&entries_for_slapd(), &[("SYNCPROV", "1")]);
    let products = Products::start(&company().people);
    let setup = slapd.setup(&format!("url = '{}'\ninterval = '1h'\n{}", slapd.url(), products.targets(KEYS)));
    let server = Products::with_tokens(setup).start();
    import(&server, GRANTS, &[]);
    both_come_to(&products.gitlab, &products.grafana, ["ann", "bob"]);

    let bob = Ldap::dn_of("bob");
    slapd.modify(&format!(
        "dn: cn=devs,ou=groups,dc=example,dc=com\nchangetype: modify\ndelete: member\nmember: {bob}\n"
    ));

    both_come_to(&products.gitlab, &products.grafana, ["ann"]);
}

#[test]
fn a_member_removed_from_an_ldif_file_is_gone_from_both_products() {
    let Fixture { server, gitlab, grafana, mut directory } = in_step();
    directory.groups[0].people.remove("bob");

    fs::write(server.setup.path("people.new"), directory.ldif()).unwrap();
    fs::rename(server.setup.path("people.new"), server.setup.path("people.ldif")).unwrap();

    both_come_to(&gitlab, &grafana, ["ann"]);
}

#[test]
fn the_members_of_a_grant_that_ends_are_gone_from_both_products() {
    let fixture = in_step();
    let until = format!("{:.0}", jiff::Timestamp::now() + Duration::from_secs(6));
    for (role, scope) in [("developer", "acme"), ("basic_editor", "main")] {
        fixture.server.run(&["grant", "(uid=dee)", role, "--scope", scope, "--until", &until]).exits(0);
    }

    both_come_to(&fixture.gitlab, &fixture.grafana, ["ann", "bob", "dee"]);
    both_come_to(&fixture.gitlab, &fixture.grafana, ["ann", "bob"]);
}

#[test]
fn a_push_is_in_the_history_and_that_record_causes_no_request() {
    let fixture = in_step();
    wait_for(|| fixture.server.run(&["history"]).exits(0).stdout, |history| history.matches("by auto").count() == 2);
    fixture.gitlab.reset_requests();
    let revision = fixture.server.revision();

    std::thread::sleep(A_WHILE);

    assert_eq!(fixture.gitlab.requests(), [""; 0]);
    assert_eq!(fixture.server.revision(), revision);
}

#[test]
fn someone_without_an_account_is_waiting_which_is_no_finding_and_is_added_once_they_have_one() {
    let fixture = Fixture::start(company(), |products| {
        products.gitlab.state().accounts.retain(|account| account.username != "bob");
        products.gitlab_target("auto = true\ninterval = '500ms'")
    });
    let server = &fixture.server;
    fixture.grant("devs,developer,acme");

    let status = status_when(server, "gitlab", |status| status["waiting_total"] == 1);
    assert_eq!((&status["waiting"][0]["user"], &status["drift_total"]), (&"bob".into(), &0.into()));
    assert_has(server.run(&["doctor"]).exits(0).stdout, "Note on gitlab: 1 person has no account there yet");
    assert_has(server.run(&["targets", "gitlab"]).exits(0).stdout, "Waiting for an account: 1");
    assert_has(server.admin().get("/metrics").text(), "rolebridge_target_waiting_people{target=\"gitlab\"} 1");
    assert_has(Visitor::admin(server).reads("/target?name=gitlab"), "Person bob");

    fixture.gitlab.state().sign_in("bob");
    status_when(server, "gitlab", |status| status["waiting_total"] == 0);
    assert_eq!(fixture.gitlab.state().members(), ["acme ann 30", "acme bob 30"]);
}

#[test]
fn a_mass_removal_waits_until_it_is_accepted() {
    let people = ["u0", "u1", "u2", "u3", "u4", "u5", "u6"];
    let ldap = directory(&people, &[("devs", &people[1..]), ("ops", &people[..1])]);
    let fixture = Fixture::start(ldap, |products| products.gitlab_target(KEYS));
    fixture.grant("devs,developer,acme\nops,guest,acme");
    wait_for(|| fixture.gitlab.state().members(), |members| members.len() == 7);

    fixture.revoke("devs", "developer", "acme");

    let plan = pending_plan(&fixture.server, "gitlab");
    assert_eq!((&plan["changes_total"], fixture.gitlab.state().members().len()), (&6.into(), 7));
    accept(&fixture.server, "gitlab", &plan).exits(0);
    assert_eq!(fixture.gitlab.state().members(), ["acme u0 10"]);
}

#[test]
fn removals_that_each_pass_the_guard_add_up_within_its_window() {
    let people = ["u0", "u1", "u2", "u3", "u4", "u5", "u6", "u7"];
    let ldap = directory(&people, &[("first", &people[..3]), ("second", &people[3..6]), ("ops", &people[6..])]);
    for (window, is_held) in [("1h", true), ("100ms", false)] {
        let config =
            |products: &Products| format!("removal_guard_window = '{window}'\n{}", products.gitlab_target(KEYS));
        let fixture = Fixture::start(ldap.clone(), config);
        let members_come_to = |count| wait_for(|| fixture.gitlab.state().members(), |members| members.len() == count);
        fixture.grant("first,developer,acme\nsecond,developer,acme\nops,guest,acme");
        members_come_to(8);
        fixture.revoke("first", "developer", "acme");
        members_come_to(5);

        fixture.revoke("second", "developer", "acme");

        if is_held {
            let plan = pending_plan(&fixture.server, "gitlab");
            assert_has(&plan["reasons"], "with the latest pushes, it would take a role from 6 of the 8 people");
            assert_eq!(fixture.gitlab.state().members().len(), 5);
            accept(&fixture.server, "gitlab", &plan).exits(0);
        }
        members_come_to(2);
    }
}

#[test]
fn a_member_whose_addition_was_never_answered_is_in_the_history() {
    let fixture = Fixture::new();
    fixture.grant("ops,maintainer,acme");
    fixture.gitlab.fail("POST", Fault::LostReply);

    fixture.push("gitlab", &["--apply"]).exits(1);

    assert_eq!(fixture.gitlab.state().members(), ["acme cy 40"]);
    assert_has(fixture.server.run(&["history"]).exits(0).stdout, "add cy as maintainer in acme (not confirmed");
}

#[test]
fn a_push_of_members_by_hand_is_noted() {
    let fixture = Fixture::new();
    fixture.gitlab.state().accounts.retain(|account| account.username != "bob");
    fixture.grant(GRANTS);

    fixture.apply("gitlab");

    let status = status_when(&fixture.server, "gitlab", |_| true);
    assert_eq!([&status["last_push"]["written"], &status["waiting_total"]], [2, 1]);
}
