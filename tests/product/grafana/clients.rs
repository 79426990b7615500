//! Unmodified clients, from `tests/clients/install`.

use std::process::Command;

use serde_json::json;

use super::{in_org, mapped, set, with_two_orgs};
use crate::support::{Output, Server, repository, run};

const PYTHON: &str = "target/clients/python/bin/python";

/// Runs a program that knows of this server and of no other, nor of a proxy.
fn drive(server: &Server, program: &str, arguments: &[&str]) -> Output {
    let mut command = Command::new(repository(program));
    command.current_dir(repository("")).args(arguments).env_clear().env("HOME", server.setup.path(""));
    run(command.env("ROLEBRIDGE_URL", &server.url).env("ROLEBRIDGE_TOKEN", &server.admin_token)).exits(0)
}

#[test]
#[ignore = "needs grafana-client: run tests/clients/install"]
fn grafana_client_manages_roles_mappings_and_teams() {
    let server = with_two_orgs();
    drive(&server, PYTHON, &["tests/clients/grafana_client_calls.py"]);
    assert_eq!(in_org(&server, "3").get("/api/teams/search").json()["totalCount"], 2);
}

#[test]
#[ignore = "needs grafana-client: run tests/clients/install"]
fn the_example_adds_a_role_and_lists_the_org() {
    let server = with_two_orgs();
    set(&in_org(&server, "3"), "a/b", &["guest"]);
    let printed = drive(&server, PYTHON, &["examples/grafana_group_sync.py", "a/b", "3"]).stdout;
    assert_eq!(printed, "a/b: guest, basic_editor\n");
}

#[test]
#[ignore = "needs the grafana crate's program: run tests/clients/install"]
fn the_grafana_crate_makes_all_five_group_sync_calls() {
    let server = with_two_orgs();
    let group = "CN=R&D\\, a+b/c #1,OU=Zürich,DC=x";
    set(&server.admin(), group, &["guest"]);
    let answers = drive(&server, "target/clients/grafana-crate/debug/grafana-crate", &["3", group]).json();
    let expected = json!([
        {"message": "Group mappings created."},
        {"groups": [{"groupID": group, "mappings": {"3": {"roles": ["basic_viewer"]}}}], "total": 1},
        {"message": "Group mappings set."},
        [server.admin().get("/api/access-control/roles/basic_editor").json()],
        400,
        204,
        {"groups": [], "total": 0},
    ]);
    assert_eq!(answers, expected);
    assert_eq!(mapped(&server.admin()), json!({group: {"1": ["guest"]}}));
}
