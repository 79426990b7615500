//! An admin's everyday commands, on the example company: what they say before, after and instead of a change.

use std::fs::{read, read_to_string};

use serde_json::{Value, json};

use crate::support::manual::check_sessions;
use crate::support::{Demo, Server, Setup, repository, run};

const GRANTS: &str = "/api/rolebridge/v1/grants";

fn company() -> Server {
    let people = read(repository("crates/rolebridge/src/demo/company.ldif")).unwrap();
    let server = Setup::new("[[directory]]\nid = 'corp'\nldif = 'company.ldif'").file("company.ldif", people).start();
    server.run(&["scope", "set", "acme/payments"]).exits(0);
    for (group, role, scope) in [
        ("staff", "guest", "acme"),
        ("engineering", "reporter", "acme"),
        ("payments-devs", "developer", "acme/payments"),
        ("ops", "maintainer", "main"),
    ] {
        server.run(&["grant", group, role, "--scope", scope]).exits(0);
    }
    server
}

/// Each line, with single spaces between its words.
fn lines(text: &str) -> Vec<String> {
    text.lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" ")).collect()
}

#[track_caller]
fn assert_line(text: &str, line: &str) {
    assert!(lines(text).iter().any(|other| other == line), "no line {line:?} in\n{text}");
}

#[test]
fn the_manual_shows_what_its_commands_print() {
    let folder = tempfile::tempdir().unwrap();
    let _demo = Demo::start(folder.path());
    check_sessions(&read_to_string(repository("docs/grants.md")).unwrap(), folder.path(), "");
}

#[test]
fn explain_shows_every_way_to_a_role() {
    let explained = company().run(&["explain", "hana"]).exits(0).stdout;
    let ways = lines(&explained).into_iter().filter(|line| line.starts_with("acme reporter"));
    assert_eq!(
        Vec::from_iter(ways),
        ["acme reporter engineering hana > devs > engineering", "acme reporter engineering hana > ops > engineering"]
    );
}

#[test]
fn ways_that_part_above_a_persons_own_group_are_all_shown_and_circles_are_not() {
    let mut ldif = String::from("dn: uid=ana,dc=x\nobjectClass: inetOrgPerson\nuid: ana\n");
    for (group, members) in [
        ("team", vec!["uid=ana", "cn=left"]),
        ("left", vec!["cn=team"]),
        ("right", vec!["cn=team"]),
        ("aside", vec!["cn=team"]),
        ("top", vec!["cn=left", "cn=right", "uid=ana"]),
    ] {
        ldif += &format!("\ndn: cn={group},dc=x\nobjectClass: groupOfNames\ncn: {group}\n");
        ldif.extend(members.iter().map(|member| format!("member: {member},dc=x\n")));
    }
    let server = Setup::new("[[directory]]\nid = 'x'\nldif = 'x.ldif'").file("x.ldif", ldif).start();
    server.run(&["grant", "top", "owner"]).exits(0);
    let mut ways = lines(&server.run(&["explain", "ana"]).exits(0).stdout).split_off(1);
    ways.sort();
    let expected = ["ana > team > left > top", "ana > team > right > top", "ana > top"];
    assert_eq!(ways, expected.map(|way| format!("main owner top {way}")));
}

#[test]
fn a_dry_run_says_what_the_real_one_does_and_changes_nothing() {
    let server = company();
    for command in [
        &["grant", "(ou=finance)", "reporter"][..],
        &["revoke", "payments-devs", "developer", "--scope", "acme/payments"],
        &["revoke", "ops", "--all"],
    ] {
        let before = server.revision();
        let text = server.run(&[command, &["--dry-run"]].concat()).exits(0).stdout;
        assert!(text.contains("Nothing was changed") && text.contains("Impact: "), "{text}");
        let dry = server.run(&[command, &["--dry-run", "--json"]].concat()).exits(0).json();
        assert_eq!((server.revision(), &dry["dry_run"]), (before, &json!(true)));

        let real = server.run(&[command, &["--json"]].concat()).exits(0).json();
        assert_eq!((&dry["impact"], &dry["kept"]), (&real["impact"], &real["kept"]));
        assert_ne!(real["impact"]["total"], 0);
        assert_eq!(real["revision"], before + 1);
    }
}

#[test]
fn a_revoke_says_who_loses_the_role_and_who_keeps_it_and_why() {
    let server = company();
    server.run(&["grant", "devs", "developer", "--scope", "acme"]).exits(0);
    server.run(&["grant", "ops", "developer", "--scope", "acme/payments"]).exits(0);
    let revoked = server.run(&["revoke", "ops", "developer", "--scope", "acme/payments", "--reason", "OPS-7"]).exits(0);
    assert_line(&revoked.stderr, "Impact: nobody gains, 1 person loses");
    assert_line(&revoked.stderr, "1 person keeps the role through another grant");
    assert_line(&revoked.stderr, "acme developer devs hana");
    assert!(server.run(&["history"]).exits(0).stdout.contains("OPS-7"));
}

#[test]
fn a_token_learns_no_group_above_its_scope_and_no_name_unless_it_may_read() {
    let server = company();
    let revoke = |permissions: &[&str]| {
        let body = json!({"group": "devs", "role": "reporter", "scope": "acme/payments"});
        let client = server.client(&server.token(permissions, Some("acme/payments")));
        client.post(GRANTS, body.clone()).is(201);
        let misspelt = client.post(GRANTS, json!({"group": "devs", "role": "reportr", "scope": "acme/payments"}));
        (client.post(&format!("{GRANTS}/revoke"), body).is(200).json()["kept"].take(), misspelt.is(404).text())
    };
    let (kept, misspelt) = revoke(&["rolebridge:read", "rolebridge:write"]);
    assert_eq!(kept["through"][0]["subject"], Value::Null);
    assert_eq!(kept["through"][0]["people"], json!(["ana", "ben", "hana", "ivo"]));
    assert!(misspelt.contains("did you mean"));

    let (kept, misspelt) = revoke(&["rolebridge:write"]);
    assert_eq!(kept, json!({"total": 4, "through": []}));
    assert!(!misspelt.contains("did you mean"));
}

#[test]
fn a_team_is_offboarded_in_one_revision_that_can_be_reverted() {
    let server = company();
    let dn = "cn=ops,ou=groups,dc=example,dc=com";
    server.run(&["grant", dn, "developer", "--scope", "acme/payments"]).exits(0);
    server.run(&["grant", "ops", "planner", "--scope", "acme"]).exits(0);
    let grants = || server.run(&["grants"]).exits(0).stdout;
    let before = grants();

    let within = server.run(&["revoke", "ops", "--all", "--scope", "acme", "--dry-run"]).exits(0).stdout;
    assert!(within.starts_with("Would revoke 2 grants of ops"), "{within}");
    let revoked = server.run(&["revoke", "OPS", "--all"]).exits(0).stdout;
    assert!(revoked.starts_with("Revoked 3 grants of OPS"), "{revoked}");
    assert_line(&revoked, "Its members still get these, as OPS is in other groups");
    assert_line(&revoked, "acme reporter engineering");
    assert!(!grants().contains("ops"));
    assert!(server.run(&["revoke", "ops", "--all"]).exits(1).stderr.contains("has no grants"));

    server.run(&["revert", &server.revision().to_string()]).exits(0);
    assert_eq!(grants(), before);
    server.run(&["revoke", "ops"]).exits(2);
    server.run(&["revoke", "ops", "guest", "--all"]).exits(2);
}

#[test]
fn granting_again_keeps_the_end_and_the_reason_unless_told_otherwise() {
    let server = company();
    let grant = |flags: &[&str]| {
        let reply = server.run(&[&["grant", "support", "planner", "--json"], flags].concat()).exits(0).json();
        json!([reply["created"], reply["changed"], reply["until"], reply["reason"]])
    };
    let end = "2999-03-31T12:00:00Z";
    assert_eq!(grant(&["--until", end, "--reason", "OPS-1"]), json!([true, true, end, "OPS-1"]));
    assert_eq!(grant(&[]), json!([false, false, end, "OPS-1"]));
    assert_eq!(grant(&["--reason", "OPS-2"]), json!([false, true, end, "OPS-2"]));
    for command in [&["grants"][..], &["group", "support"], &["explain", "dana"]] {
        let text = server.run(command).exits(0).stdout;
        assert!(lines(&text).iter().any(|line| line.ends_with(&format!("{end} OPS-2"))), "{text}");
    }
    assert_eq!(grant(&["--until", "never"]), json!([false, true, null, "OPS-2"]));
    assert_eq!(grant(&["--reason", ""]), json!([false, true, null, null]));

    let before = server.revision();
    for bad in ["", "2001-01-01", "2999-02-30", "soon"] {
        server.run(&["grant", "finance", "planner", "--until", bad]).exits(1);
    }
    server.admin().post(&format!("{GRANTS}/revoke"), json!({"group": "ops", "role": "40", "until": "30d"})).is(400);
    assert_eq!(server.revision(), before);
}

#[test]
fn group_shows_members_the_groups_around_and_all_that_it_gives() {
    let server = company();
    let shown = server.run(&["group", "devs"]).exits(0).stdout;
    for line in [
        "cn=devs,ou=groups,dc=example,dc=com",
        "Is in: engineering",
        "And so also in: staff",
        "Contains: payments-devs",
        "acme guest staff",
        "acme reporter engineering",
    ] {
        assert_line(&shown, line);
    }
    let answer = server.run(&["group", "devs", "--json"]).exits(0).json();
    let members = answer["members"].as_array().unwrap().iter().map(|member| json!([member["user"], member["direct"]]));
    assert_eq!(Value::from_iter(members), json!([["ana", false], ["ben", false], ["hana", true], ["ivo", false]]));
    assert!(!shown.contains("developer"), "a group does not get what those within it are granted");

    server.run(&["grant", "(ou=finance)", "guest"]).exits(0);
    assert!(server.run(&["group", "(ou=finance)"]).exits(0).stdout.contains("gus"));
    let limited = server.client(&server.token(&["rolebridge:read"], Some("acme")));
    limited.get("/api/rolebridge/v1/groups/(ou=finance)").is(404);
}

#[test]
fn a_slip_gets_a_hint() {
    let server = company();
    for (command, exit, hint) in [
        ("grant devs develper", 1, r#"did you mean "developer"?"#),
        ("grant devs guest --scope acme/paymnts", 1, r#"did you mean "acme/payments"?"#),
        ("grant devs guest --scope payments --dry-run", 1, r#"did you mean "acme/payments"?"#),
        ("grants --scope acme/paymnts", 1, r#"did you mean "acme/payments"?"#),
        ("who acme/paymnts", 1, r#"did you mean "acme/payments"?"#),
        ("scope delete acme/paymnts", 1, r#"did you mean "acme/payments"?"#),
        ("role delete develper", 1, r#"did you mean "developer"?"#),
        ("explain anna", 1, r#"did you mean "ana"?"#),
        ("explain devs", 1, "is a group"),
        ("group enginering", 1, r#"did you mean "engineering"?"#),
        ("group ana", 1, "ana is a person"),
        ("grant enginering guest", 0, r#"did you mean "engineering"?"#),
        ("grant ana guest", 0, "ana is a person"),
        ("grant uid=ana,ou=people,dc=example,dc=com owner", 0, "is a person"),
        ("grant ops no_access", 0, "takes nothing away"),
        ("revoke payments-devs developer", 1, "it has developer in acme/payments"),
        ("revoke devs reporter --scope acme", 1, r#"it has reporter in acme through "engineering""#),
        ("revoke staff owner --scope acme", 1, "it has guest in acme"),
        ("revoke secruity --all", 1, r#"did you mean "security"?"#),
    ] {
        let output = server.run(&Vec::from_iter(command.split(' '))).exits(exit);
        let said = output.stdout + &output.stderr;
        assert!(said.contains(hint), "{command}: {said}");
    }
}

#[test]
fn every_empty_answer_says_when_no_directory_is_configured() {
    let server = Server::empty();
    for (command, exit) in [
        ("group devs", 1),
        ("grant devs guest", 0),
        ("group devs", 0),
        ("explain ana", 1),
        ("who main", 0),
        ("revoke devs guest", 0),
    ] {
        let output = server.run(&Vec::from_iter(command.split(' '))).exits(exit);
        let said = output.stdout + &output.stderr;
        assert!(said.contains("no directory is configured"), "{command}: {said}");
    }
}

#[test]
fn a_configuration_that_is_not_read_and_a_token_that_allows_nothing_get_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let check = || run(crate::support::rolebridge().current_dir(folder.path()).args(["serve", "--check"])).stderr;
    assert!(!check().contains("warning"));
    std::fs::write(folder.path().join("rolebridge.toml"), "").unwrap();
    assert!(check().contains("add `--config rolebridge.toml`"));

    let server = Server::empty();
    assert!(server.run(&["token", "create", "idle"]).exits(0).stderr.contains("has no permission"));
    assert_eq!(server.run(&["token", "create", "login", "--permission", "rolebridge:read"]).exits(0).stderr, "");
}

#[test]
fn a_list_with_single_brackets_is_told_what_to_write() {
    for (heading, list) in [("[directory]", "directory"), ("[directory.main]", "directory"), ("[target]", "target")] {
        let refusal = Setup::new(&format!("{heading} # one\nid = 'a'")).refusal();
        assert!(refusal.contains(&format!("write [[{list}]], with two brackets")), "{refusal}");
    }
}
