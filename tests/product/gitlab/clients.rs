//! Unmodified clients, which `tests/clients/install` provides.

use std::path::PathBuf;
use std::process::Command;

use serde_json::{Value, json};

use super::receiver::{ALLOW_LOCAL, Answer, Receiver};
use super::{GROUPS, LINKS, column, group, link};
use crate::support::{Server, repository, run};

fn installed(path: &str) -> PathBuf {
    repository("target/clients").join(path)
}

/// A program that knows of this server and of no other, nor of a proxy.
fn client(program: impl Into<PathBuf>, server: &Server) -> Command {
    let mut command = Command::new(program.into());
    command.env_clear().env("PATH", std::env::var_os("PATH").unwrap()).env("HOME", server.setup.path(""));
    for prefix in ["GITLAB", "ROLEBRIDGE"] {
        command.env(format!("{prefix}_URL"), &server.url).env(format!("{prefix}_TOKEN"), &server.admin_token);
    }
    command.current_dir(server.setup.path(""));
    command
}

#[test]
#[ignore = "needs python-gitlab"]
fn python_gitlab_drives_every_route() {
    let (receiver, server) = (Receiver::new(Answer::Accept), Server::awkward(ALLOW_LOCAL));
    let script = repository("tests/clients/python_gitlab_routes.py");
    run(client(installed("python/bin/python"), &server).arg(script).env("HOOK_URL", &receiver.url)).exits(0);
    assert_eq!(server.admin().get("/api/v4/groups/many/subgroups").header("x-total"), Some("250"));
}

#[test]
#[ignore = "needs python-gitlab"]
fn the_python_gitlab_example_runs() {
    let server = Server::empty();
    let output =
        run(client(installed("python/bin/python"), &server).arg(repository("examples/python_gitlab_links.py")));
    assert_eq!(output.exits(0).stdout, "main: contractors has level 20\n");
    assert_eq!(server.admin().get(LINKS).json(), json!([]));
}

#[test]
#[ignore = "needs python-gitlab"]
fn python_gitlabs_command_line_adds_lists_and_deletes_a_link() {
    let server = Server::empty();
    let gitlab = |arguments: &str| {
        let mut command = client(installed("python/bin/gitlab"), &server);
        command.env("GITLAB_PRIVATE_TOKEN", &server.admin_token).args(["-o", "json", "group-ldap-group-link"]);
        run(command.args(arguments.split(' ')).args(["--group-id", "main"])).exits(0)
    };
    gitlab("create --provider ldapmain --cn team.ops --group-access 30");
    assert_eq!(gitlab("list").json()[0]["cn"], "team.ops");
    gitlab("delete --id team.ops");
    assert_eq!(server.admin().get(LINKS).json(), json!([]));
}

#[test]
#[ignore = "needs Node and @gitbeaker/rest"]
fn gitbeaker_adds_lists_and_deletes_links() {
    let server = Server::empty();
    let mut node = client("node", &server);
    run(node.env("NODE_PATH", installed("node/node_modules")).arg(repository("tests/clients/gitbeaker_links.cjs")))
        .exits(0);
    assert_eq!(column(&server.admin(), LINKS, "cn"), json!(["kept"]));
}

#[test]
#[ignore = "needs Ruby and ruby-gitlab"]
fn ruby_gitlab_adds_and_deletes_a_link() {
    let server = Server::empty();
    run(client("ruby", &server).arg(repository("tests/clients/ruby_gitlab_links.rb"))).exits(0);
    assert_eq!(column(&server.admin(), LINKS, "cn"), json!(["kept"]));
}

#[test]
#[ignore = "needs gitlabform"]
fn gitlabform_enforces_links_on_a_tree_and_a_second_run_leaves_them() {
    let server = Server::empty();
    let admin = server.admin();
    group(&admin, "web", Some(group(&admin, "acme", None, "private")), "private");
    link(&admin, 2, "devs", 10).is(201);
    link(&admin, 3, "stale", 50).is(201);
    let expected = json!([
        [["devs", null, 30], [null, "(departmentNumber=7)", 20]],
        [["devs", null, 30], ["web admins", null, 40], [null, "(departmentNumber=7)", 20]],
    ]);
    for _ in 0..2 {
        let mut gitlabform = client(installed("gitlabform/bin/gitlabform"), &server);
        gitlabform.args(["--skip-version-check", "--config"]).arg(repository("tests/clients/gitlabform.yml"));
        run(gitlabform.arg("ALL_DEFINED")).exits(0);
        let links = [2, 3].map(|group| {
            let mut links: Vec<Value> =
                serde_json::from_value(admin.get(&format!("{GROUPS}/{group}/ldap_group_links")).json()).unwrap();
            links.sort_by_key(|link| link["cn"].to_string());
            Vec::from_iter(links.iter().map(|link| json!([link["cn"], link["filter"], link["group_access"]])))
        });
        assert_eq!(json!(links), expected);
    }
}
