use std::process::Command;

use super::*;
use crate::support::{repository, run};

pub(crate) fn drive(script: &str, server: &Server) {
    let mut node = Command::new("node");
    node.env("NODE_PATH", repository("target/clients/browser/node_modules")).current_dir(server.setup.path(""));
    node.env("ROLEBRIDGE_URL", &server.url).env("ROLEBRIDGE_TOKEN", &server.admin_token);
    run(node.arg(repository("tests/browser").join(script))).exits(0);
}

#[test]
#[ignore = "needs Chromium"]
fn an_admin_adds_removes_imports_reverts_and_accepts_in_a_browser() {
    let server = server();
    grant(&server, "staff", "guest", "acme");
    grant(&server, "開発部", "maintainer", "acme/web");
    grant(&server, &format!("cn={},dc=example", "long".repeat(40)), "owner", "main");
    std::fs::write(server.setup.path("fewer.ldif"), company(0)).unwrap();
    std::fs::write(server.setup.path("ldap.toml"), import::LDAP_TOML).unwrap();
    drive("journey.cjs", &server);
    assert_eq!(grants(&server).len(), 3);
    assert_eq!(server.admin().get(&format!("{API}/users/temp0/access")).json()["access"], json!([]));
}

#[test]
#[ignore = "needs Chromium"]
fn an_admin_works_with_groups_ends_the_past_scopes_roles_and_tokens_in_a_browser() {
    let server = server();
    grant(&server, "staff", "guest", "acme");
    grant(&server, "開発部", "maintainer", "acme/web");
    grant(&server, "devs", "developer", "main");
    std::fs::write(server.setup.path("without-ana.ldif"), company_with_ana_in_no_group()).unwrap();
    drive("day.cjs", &server);
    assert_eq!(grants(&server), ["staff guest acme", "devs maintainer acme/web"]);
}

#[test]
#[ignore = "needs Chromium"]
fn a_new_server_has_helpful_pages_and_works_without_scripts() {
    let server = Server::empty();
    drive("first_visit.cjs", &server);
    assert_eq!(grants(&server), ["devs developer main"]);
}
