use crate::support::{Server, rolebridge, run};

#[test]
fn granting_twice_changes_nothing_and_revoking_takes_every_spelling() {
    let server = Server::awkward("");
    assert_eq!(
        server.run(&["grant", "ring-a", "Developer"]).exits(0).stdout,
        "ring-a now has developer in main (revision 3).\n"
    );
    assert_eq!(
        server.run(&["grant", "RING-A", "30"]).exits(0).stdout,
        "RING-A already has developer in main (revision 3).\n"
    );
    server.run(&["revoke", "cn=ring-a,ou=groups,dc=example,dc=com", "developer"]).exits(0);
    assert!(server.run(&["grants"]).exits(0).stdout.starts_with("There are no grants"));
    assert!(
        server.run(&["revoke", "ring-a", "developer"]).exits(1).stderr.contains("has no grant of developer in main")
    );
}

#[test]
fn deleting_what_is_still_granted_needs_force() {
    let server = Server::empty();
    server.run(&["scope", "set", "acme/payments"]).exits(0);
    server.run(&["role", "set", "auditor"]).exits(0);
    server.run(&["grant", "devs", "auditor"]).exits(0);
    server.run(&["grant", "devs", "guest", "--scope", "acme/payments"]).exits(0);
    let before = server.revision();
    assert!(server.run(&["scope", "delete", "acme"]).exits(1).stderr.contains("grants: 1, scopes below it: 1"));
    assert!(server.run(&["role", "delete", "auditor"]).exits(1).stderr.contains("still granted"));
    assert!(server.run(&["role", "delete", "guest", "--force"]).exits(1).stderr.contains("built in"));
    assert_eq!(server.revision(), before);
    server.run(&["scope", "delete", "acme", "--force"]).exits(0);
    server.run(&["role", "delete", "auditor", "--force"]).exits(0);
    assert_eq!(server.run(&["grants", "--json"]).exits(0).json()["grants"], serde_json::json!([]));
}

#[test]
fn a_scope_number_is_never_used_twice() {
    let mut server = Server::empty();
    assert_eq!(server.run(&["scope", "set", "first", "--json"]).exits(0).json()["id"], 2);
    let limited = server.token(&["rolebridge:read"], Some("first"));
    server.run(&["scope", "delete", "first"]).exits(0);
    server.restart();
    assert_eq!(server.run(&["scope", "set", "first", "--json"]).exits(0).json()["id"], 3);
    server.client(&limited).get("/api/rolebridge/v1/grants?scope=first").is(403);
}

#[test]
fn setting_a_role_keeps_the_other_fields_and_its_names_stay_one_to_one() {
    let server = Server::empty();
    server.run(&["role", "set", "auditor", "--level", "20", "--grafana", "audit_uid"]).exits(0);
    let role = server.run(&["role", "set", "auditor", "--concord", "Audit", "--json"]).exits(0).json();
    assert_eq!((&role["level"], &role["aliases"]["grafana"]), (&20.into(), &"audit_uid".into()));
    for clash in [&["other", "--grafana", "audit_uid"][..], &["other", "--concord", "guest"], &["audit_uid"]] {
        assert!(server.run(&[&["role", "set"], clash].concat()).exits(1).stderr.contains("already knows"), "{clash:?}");
    }
    assert!(server.run(&["role", "set", "guest", "--level", "50"]).exits(1).stderr.contains("built in"));
}

#[test]
fn tables_align_wide_characters_and_defuse_terminal_codes() {
    let server = Server::empty();
    server.run(&["grant", "開発部", "guest"]).exits(0);
    server.run(&["grant", "a\x1b[2J\nb", "owner"]).exits(0);
    let listing = server.run(&["grants"]).exits(0).stdout;
    assert!(
        listing.contains("main   開発部         guest") && listing.contains(r"main   a\u{1b}[2J\nb  owner"),
        "{listing}"
    );
    assert!(!listing.contains('\x1b'));
}

#[test]
fn the_admin_token_goes_to_no_other_server() {
    let (server, other) = (Server::empty(), Server::empty());
    let refusal = run(server.setup.command(&["grants"]).env("ROLEBRIDGE_URL", &other.url)).exits(1);
    assert!(refusal.stderr.contains("set ROLEBRIDGE_TOKEN"), "{refusal:?}");
    run(server
        .setup
        .command(&["grants"])
        .env("ROLEBRIDGE_URL", &other.url)
        .env("ROLEBRIDGE_TOKEN", &other.admin_token))
    .exits(0);
}

#[test]
fn wrong_usage_exits_2_and_each_shell_has_completions() {
    run(rolebridge().args(["grant", "devs"])).exits(2);
    run(rolebridge().args(["token", "create", "x", "--expires", "soon"])).exits(2);
    assert_eq!(
        run(rolebridge().arg("--version")).exits(0).stdout,
        format!("rolebridge {}\n", env!("CARGO_PKG_VERSION"))
    );
    for shell in ["bash", "zsh", "fish"] {
        assert!(run(rolebridge().args(["completions", shell])).exits(0).stdout.contains("grafana-org"), "{shell}");
    }
}

#[test]
fn a_grant_that_reaches_nobody_says_so_and_errors_say_what_to_do_next() {
    let server = Server::awkward("");
    for group in ["ring-c", "admins", "cn=ring-a,dc=elsewhere"] {
        assert!(server.run(&["grant", group, "guest"]).exits(0).stdout.contains("matches no single group"), "{group}");
    }
    assert!(server.run(&["grant", "ring-a", "guest", "--provider", "x"]).exits(0).stdout.contains("grants nobody"));
    assert!(server.run(&["grant", "ring-a", "boss"]).exits(1).stderr.contains("`rolebridge role list`"));
    assert!(server.run(&["who", "nowhere"]).exits(1).stderr.contains("`rolebridge scope list`"));
}
