//! Grants with an end or a reason.

mod dialects;
mod expiry;
mod exports;
mod imports;
mod stored;

use std::fs;

use jiff::Timestamp;
use serde_json::{Value, json};

use crate::support::{Client, Output, Server, Setup, assert_has, repository};

const API: &str = "/api/rolebridge/v1";
const LINKS: &str = "/api/v4/groups/1/ldap_group_links";
const DEVS: &str = "cn=devs,ou=groups,dc=example,dc=com";
const DIRECTORY: &str = "[[directory]]\nldif = 'company.ldif'\n";

/// Adds the file that [`DIRECTORY`] names.
fn with_company(setup: Setup) -> Setup {
    setup.file("company.ldif", fs::read(repository("crates/rolebridge/src/demo/company.ldif")).unwrap())
}

fn company() -> Server {
    with_company(Setup::new(DIRECTORY)).start()
}

/// Grants a role in `main` for the reason `IT-7`, and gives its end.
#[track_caller]
fn grant_until(server: &Server, group: &str, role: &str, until: &str) -> Timestamp {
    let body = json!({"group": group, "role": role, "until": until, "reason": "IT-7"});
    let reply = server.admin().post(&format!("{API}/grants"), body);
    assert!(matches!(reply.status, 200 | 201), "{}", reply.text());
    reply.json()["until"].as_str().unwrap().parse().unwrap()
}

/// Each stored grant as its group, role, end and reason. Sorted.
fn grants(server: &Server) -> Vec<String> {
    let in_words = |grant: &Value| {
        let until = grant["until"].as_str().map(|until| rolebridge_core::format_until(until.parse().unwrap()));
        let words =
            [grant["subject"]["text"].as_str(), grant["role"].as_str(), until.as_deref(), grant["reason"].as_str()];
        Vec::from_iter(words.into_iter().flatten()).join(" ")
    };
    let listed = server.admin().get(&format!("{API}/grants")).is(200).json();
    let mut grants: Vec<_> = listed["grants"].as_array().unwrap().iter().map(in_words).collect();
    grants.sort();
    grants
}

/// The sentences of the whole history, newest revision first.
fn history(server: &Server) -> Vec<String> {
    let listed = server.admin().get(&format!("{API}/history")).is(200).json();
    let sentences = listed["entries"].as_array().unwrap().iter().flat_map(|entry| entry["changes"].as_array().unwrap());
    sentences.map(|sentence| sentence.as_str().unwrap().to_owned()).collect()
}

fn import(server: &Server, content: impl AsRef<[u8]>, flags: &[&str]) -> Output {
    fs::write(server.setup.path("source"), content).unwrap();
    server.run(&[&["import", "source"], flags].concat())
}

fn add_link(client: &Client, level: u64) {
    client.post(LINKS, json!({"cn": "devs", "group_access": level, "provider": "ldapmain"})).is(201);
}

#[test]
fn the_history_tells_of_ends_and_reasons_and_a_revert_says_what_becomes_permanent() {
    let server = company();
    grant_until(&server, "devs", "guest", "2099-03-31");
    grant_until(&server, "devs", "guest", "2099-04-30T12:00:00Z");
    server.run(&["revoke", "devs", "guest"]).exits(0);
    server.run(&["grant", "ops", "guest"]).exits(0);
    grant_until(&server, "ops", "guest", "2099-03-31");

    let said = server.run(&["revert", &server.revision().to_string()]).exits(0).stdout;
    assert_has(&said, "These had an end, and become permanent: the grant of guest to \"ops\" in main.");
    let expected = [
        "changed guest for ops in main: permanent, was until 2099-03-31; no reason any more",
        "changed guest for ops in main: until 2099-03-31, was permanent; reason: IT-7",
        "granted guest to ops in main",
        "revoked guest from devs in main, which was granted until 2099-04-30T12:00:00Z",
        "changed guest for devs in main: until 2099-04-30T12:00:00Z, was until 2099-03-31",
        "granted guest to devs in main until 2099-03-31 (reason: IT-7)",
    ];
    assert_eq!(history(&server)[..6], expected);
}

#[test]
fn the_doctor_notes_what_ends_within_two_weeks_and_does_not_fail() {
    let server = company();
    let until = rolebridge_core::format_until(grant_until(&server, "devs", "guest", "13d"));
    grant_until(&server, "ops", "guest", "15d");
    server.admin().post("/api/v1/ldap/mapping", json!({"ldapDn": DEVS, "roles": ["guest"]})).is(200);

    let said = server.run(&["doctor"]).exits(0).stdout;
    assert_has(&said, &format!("devs has guest in main only until {until} (reason: IT-7)."));
    assert_eq!(said.matches("only until").count(), 1, "{said}");
}

#[test]
fn a_limited_token_cannot_prolong_a_role_that_it_may_not_grant() {
    let server = company();
    server.run(&["role", "set", "basic_grafana_admin"]).exits(0);
    grant_until(&server, "devs", "basic_grafana_admin", "2099-03-31");
    let limited = server.client(&server.token(&["rolebridge:write"], Some("main")));

    for (until, status) in [("never", 403), ("2099-04-01", 403), ("2099-01-01", 200)] {
        let body = json!({"group": "devs", "role": "basic_grafana_admin", "until": until});
        limited.post(&format!("{API}/grants"), body).is(status);
    }
    assert_eq!(grants(&server), ["devs basic_grafana_admin 2099-01-01 IT-7"]);
}
