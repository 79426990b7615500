//! Import, export, push, history and revert.

mod concord;
mod csv;
mod failures;
pub(crate) mod gitlab;
pub(crate) mod grafana;
mod grafana_files;
mod guide;
mod history;
mod impact;
mod import;
mod matching;
mod removal;
mod round_trip;
pub(crate) mod script;
mod spreadsheets;
mod targets;
mod terminal;
mod token_files;
mod toml;

use std::fs;

use serde_json::Value;

use crate::support::{Output, Server, Setup, repository};

const ADMINS: &str = "cn=admins,ou=groups,dc=example,dc=com";
const RING_A: &str = "cn=ring-a,ou=groups,dc=example,dc=com";
const FORCE: [&str; 2] = ["--apply", "--accept-changes"];

/// Runs `import --json` on a file with this content.
fn import(server: &Server, content: impl AsRef<[u8]>, flags: &[&str]) -> Output {
    fs::write(server.setup.path("source"), content).unwrap();
    server.run(&[&["import", "source", "--json"], flags].concat())
}

/// Makes grants from rows of `group,role,scope`.
fn fill(server: &Server, rows: &str) {
    import(server, format!("group,role,scope\n{rows}"), &["--apply"]).exits(0);
}

/// For each item of a list, some of its values with spaces between.
fn rows(list: &Value, pointers: &[&str]) -> Vec<String> {
    let row = |item: &Value| {
        let values = pointers.iter().filter_map(|pointer| item.pointer(pointer)).filter(|value| !value.is_null());
        Vec::from_iter(values.map(|value| value.as_str().map_or(value.to_string(), String::from))).join(" ")
    };
    list.as_array().unwrap().iter().map(row).collect()
}

fn grants(server: &Server) -> Vec<String> {
    let listed = server.admin().get("/api/rolebridge/v1/grants").is(200).json();
    let mut grants = rows(&listed["grants"], &["/scope", "/subject/text", "/role"]);
    grants.sort();
    grants
}

fn changes(plan: &Value) -> Vec<String> {
    rows(&plan["changes"], &["/action", "/scope", "/group/text", "/role", "/was"])
}

fn not_carried(plan: &Value) -> Vec<String> {
    rows(&plan["not_carried"], &["/line", "/scope", "/group/text", "/role"])
}

/// The people affected, who must have been checked in full.
#[track_caller]
fn differences(plan: &Value) -> Vec<String> {
    assert_eq!(plan["access"]["unchecked"], serde_json::json!([]));
    rows(&plan["access"]["differences"], &["/user", "/scope", "/effect", "/before", "/after"])
}

fn unchecked(plan: &Value) -> Vec<String> {
    rows(&plan["access"]["unchecked"], &[""])
}

/// Asserts that a list of the report has an entry with these words.
#[track_caller]
fn assert_says(list: &Value, words: &str) {
    let text_of = |entry: &Value| entry.as_str().or(entry["reason"].as_str()).unwrap().to_owned();
    assert!(list.as_array().unwrap().iter().any(|entry| text_of(entry).contains(words)), "no {words:?} in {list:#}");
}

fn warnings(plan: &Value) -> Vec<String> {
    rows(&plan["warnings"], &[""])
}

/// An empty store, with the demo's directory of nine people.
fn company() -> Server {
    let ldif = fs::read(repository("crates/rolebridge/src/demo/company.ldif")).unwrap();
    Setup::new("[[directory]]\nldif = 'company.ldif'\n").file("company.ldif", ldif).start()
}

/// A server with the awkward directory, and targets given by name, kind, address and token.
fn with_targets(config: &str, targets: &[[&str; 4]]) -> Server {
    let tables = targets.iter().map(|[name, kind, url, _]| {
        format!("[[target]]\nname = '{name}'\nkind = '{kind}'\nurl = '{url}'\ntoken_file = '{name}.token'\n")
    });
    let setup = Setup::new(&format!("[[directory]]\nldif = 'people.ldif'\n{}{config}", String::from_iter(tables)));
    let setup = setup.file("people.ldif", fs::read(repository("tests/data/awkward.ldif")).unwrap());
    targets.iter().fold(setup, |setup, [name, .., token]| setup.file(&format!("{name}.token"), token)).start()
}
