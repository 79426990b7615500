//! Reading directories: LDIF files, OpenLDAP, Samba, and a scripted server for what those never do.

mod active_directory;
mod check;
mod doctor;
mod ds389;
mod faults;
mod forests;
mod guard;
mod guard_window;
mod ldif;
mod markers;
mod members;
mod openldap;
mod outages;
mod replicas;
mod scripted;
mod secrets;
mod several_servers;
pub(crate) mod slapd;
mod vendors;
mod watching;

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::{Server, Setup, assert_has, encode, eventually};

const API: &str = "/api/rolebridge/v1";

/// Users `u0` and up, of whom those in `members` are in the group `staff`.
fn company(users: usize, members: impl IntoIterator<Item = usize>) -> String {
    let user = |n| format!("dn: uid=u{n},dc=example,dc=com\nobjectClass: inetOrgPerson\ncn: U\nsn: {n}\nuid: u{n}\n\n");
    let members = String::from_iter(members.into_iter().map(|n| format!("member: uid=u{n},dc=example,dc=com\n")));
    let group = "dn: cn=staff,dc=example,dc=com\nobjectClass: groupOfNames\ncn: staff\nentryUUID: 00000000-0000-4000-8000-000000000001\nmember:\n";
    format!("{}{group}{members}", String::from_iter((0..users).map(user)))
}

/// A server on `people.ldif` that has given `staff` a role. `settings` go into the directory's table.
///
/// It does not watch the file, which could take a change away from the test's own `sync`.
fn staffed(ldif: &str, settings: &str) -> Server {
    staffed_and_watching(ldif, &format!("watch = false\n{settings}"))
}

fn staffed_and_watching(ldif: &str, settings: &str) -> Server {
    let server =
        Setup::new(&format!("[[directory]]\nldif = 'people.ldif'\n{settings}")).file("people.ldif", ldif).start();
    grant(&server, "staff", "main");
    server
}

fn rewrite(server: &Server, ldif: &str) {
    std::fs::write(server.setup.path("new.ldif"), ldif).unwrap();
    std::fs::rename(server.setup.path("new.ldif"), server.setup.path("people.ldif")).unwrap();
}

/// The configuration under a heading of the manual, with another URL.
fn documented(heading: &str, url: &str) -> String {
    let (_, section) =
        include_str!("../../../docs/directories.md").split_once(&format!("## {heading}\n\n```toml\n")).unwrap();
    let lines = section.lines().take_while(|line| *line != "```");
    String::from_iter(
        lines.map(|line| if line.starts_with("url =") { format!("url = '{url}'\n") } else { format!("{line}\n") }),
    )
}

fn ready(setup: Setup) -> Server {
    let server = setup.start();
    eventually("the first read", || (server.anonymous().get("/readyz").status == 200).then_some(()));
    server
}

fn grant(server: &Server, group: &str, scope: &str) {
    server.admin().put(&format!("{API}/scopes/{}", encode(scope)), json!({}));
    server.admin().post(&format!("{API}/grants"), json!({"group": group, "role": "developer", "scope": scope})).is(201);
}

fn holders(server: &Server, scope: &str) -> Vec<String> {
    let reply = server.admin().get(&format!("{API}/scopes/{}/holders", encode(scope))).is(200).json();
    reply["holders"].as_array().unwrap().iter().map(|holder| holder["user"].as_str().unwrap().into()).collect()
}

fn status(server: &Server) -> Value {
    server.admin().get(&format!("{API}/directories")).is(200).json()["directories"][0].take()
}

fn finding_kinds(server: &Server) -> Vec<String> {
    let findings = server.admin().get(&format!("{API}/doctor")).is(200).json()["findings"].take();
    findings.as_array().unwrap().iter().map(|finding| finding["kind"].as_str().unwrap().into()).collect()
}

/// Gives each group a scope of its own, and compares who then holds a role there.
fn assert_members(server: &Server, expected: &BTreeMap<String, Vec<String>>) {
    for (number, (group, members)) in expected.iter().enumerate() {
        let scope = format!("scope{number}");
        grant(server, group, &scope);
        if group.starts_with('(') {
            eventually(group, || (!holders(server, &scope).is_empty()).then_some(()));
        }
        assert_eq!(&holders(server, &scope), members, "{group}");
    }
}

/// [`assert_members`], with an object whose keys are groups.
fn expect_members(server: &Server, expected: Value) {
    assert_members(server, &serde_json::from_value(expected).unwrap());
}

fn assert_awkward_members(server: &Server) {
    assert_members(server, &serde_json::from_str(include_str!("../../data/awkward.json")).unwrap());
    server.admin().get(&format!("{API}/users/{}/access", encode("*)(uid=ana"))).is(404);
    server.admin().get(&format!("{API}/users/{}/access", encode("*"))).is(404);
}
