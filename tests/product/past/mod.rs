//! Who had what at an earlier time: `--at`, `report` and `changes`. The gateway's own tests try random histories.

mod answers;
mod changes;
mod gaps;
mod keeping;
mod mistakes;
mod report;

use std::time::Duration;

use jiff::Timestamp;
use serde_json::{Value, json};

use crate::support::{Client, Cluster, Server, Setup, encode, eventually, run};

const API: &str = "/api/rolebridge/v1";
const DIRECTORY: &str = "[[directory]]\nldif = 'people.ldif'\nwatch = false\n";

/// A person whose stable id is this number.
fn person(name: &str, id: u32) -> String {
    format!("dn: uid={name},dc=x\nobjectClass: inetOrgPerson\nuid: {name}\nentryUUID: {}\n", id_of(id))
}

fn id_of(number: u32) -> String {
    format!("00000000-0000-4000-8000-{number:012}")
}

/// Each member is `uid=NAME` or `cn=NAME`.
fn group(name: &str, members: &[&str]) -> String {
    let members = String::from_iter(members.iter().map(|member| format!("member: {member},dc=x\n")));
    format!("dn: cn={name},dc=x\nobjectClass: groupOfNames\ncn: {name}\n{members}")
}

fn start(config: &str, entries: &[String]) -> Server {
    Setup::new(config).file("people.ldif", entries.join("\n")).start()
}

fn write_directory(server: &Server, entries: &[String]) {
    std::fs::write(server.setup.path("people.ldif"), entries.join("\n")).unwrap();
}

fn sync(server: &Server, entries: &[String]) {
    write_directory(server, entries);
    server.admin().post(&format!("{API}/sync"), json!({})).is(200);
}

/// Ana and Bo, with these members in `devs`. Bo is always in `staff`.
fn company(devs: &[&str]) -> Vec<String> {
    vec![person("ana", 1), person("bo", 2), group("devs", devs), group("staff", &["uid=bo"])]
}

/// A time between what came before and what comes next. The record counts in milliseconds.
fn moment() -> String {
    std::thread::sleep(Duration::from_millis(2));
    let now = Timestamp::now();
    std::thread::sleep(Duration::from_millis(2));
    now.to_string()
}

fn grant(server: &Server, group: &str, role: &str, scope: &str) {
    server.admin().put(&format!("{API}/scopes/{}", encode(scope)), json!({}));
    server.run(&["grant", group, role, "--scope", scope]).exits(0);
}

/// Each as `role in scope`.
fn roles_at(client: &Client, name: &str, time: &str) -> Vec<String> {
    let answer = client.get(&format!("{API}/users/{}/access?at={time}", encode(name))).is(200).json();
    let in_words = |access: &Value| format!("{} in {}", text(&access["role"]), text(&access["scope"]));
    answer["access"].as_array().unwrap().iter().map(in_words).collect()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is no text"))
}

/// Oldest first, each as `user effect role: why`.
fn changes(client: &Client, query: &str) -> Vec<String> {
    let list = client.get(&format!("{API}/changes?{query}")).is(200).json();
    let in_words = |change: &Value| {
        let [user, effect, role, why] = ["user", "effect", "role", "why"].map(|key| text(&change[key]));
        format!("{user} {effect} {role}: {why}")
    };
    list["changes"].as_array().unwrap().iter().rev().map(in_words).collect()
}

#[track_caller]
fn assert_refused(client: &Client, path: &str, status: u16, words: &str) {
    let problem = client.get(&format!("{API}/{path}")).is(status).json();
    assert!(text(&problem["detail"]).contains(words), "{problem}");
}
