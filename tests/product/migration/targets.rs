//! Second instances of rolebridge as the running products.

use serde_json::{Value, json};

use super::{ADMINS, FORCE, changes, differences, fill, grants, not_carried, rows, with_targets};
use crate::support::{Server, Setup};

fn target<'a>(name: &'a str, kind: &'a str, server: &'a Server) -> [&'a str; 4] {
    [name, kind, &server.url, &server.admin_token]
}

/// Applies, and checks that there is then nothing more to do.
#[track_caller]
fn settle(server: &Server, arguments: &[&str]) -> Value {
    server.run(arguments).exits(3);
    let plan = server.run(&[arguments, &FORCE, &["--json"]].concat()).exits(0).json();
    server.run(arguments).exits(0);
    plan
}

#[test]
fn mappings_go_from_gitlab_to_grafana_to_concord() {
    let [gitlab, grafana, concord] = [(); 3].map(|()| Server::empty());
    fill(&gitlab, "x,guest,unused\nC#,developer,acme/pay\nring-b,guest,acme\n(uid=ben),reporter,acme/pay");
    gitlab.run(&["scope", "delete", "unused", "--force"]).exits(0);
    grafana.run(&["scope", "set", "payments", "--grafana-org", "2"]).exits(0);
    let tables = "[translate.grafana]\nscopes = { 'acme/pay' = 2 }\n\
                  roles = { guest = 'Viewer', reporter = 'Viewer', developer = 'Editor' }";
    let first = with_targets(tables, &[target("old", "gitlab", &gitlab), target("grafana", "groupsync", &grafana)]);
    assert_eq!(differences(&settle(&first, &["import", "old"])), ["ana acme gains guest"]);
    let slip = first.run(&["import", "old", "--scope", "acne", "--json"]).exits(0).json();
    assert_eq!(slip["notes"], json!(["The source has nothing in the chosen scope."]));
    let numbers = |server: &Server| rows(&server.admin().get("/api/v4/groups").json(), &["/id", "/full_path"]);
    assert_eq!(numbers(&first), numbers(&gitlab));

    let pushed = settle(&first, &["push", "grafana", "--prune"]);
    assert_eq!(grants(&grafana), ["payments C# basic_editor", "payments ring-b basic_viewer"]);
    assert_eq!(not_carried(&pushed), ["acme", "acme/pay (uid=ben) reporter"]);
    assert_eq!(differences(&pushed), ["ben acme/pay loses basic_viewer"]);
    first.run(&["import", "grafana", "--prune"]).exits(0);

    let second = with_targets("", &[target("grafana", "groupsync", &grafana), target("new", "concord", &concord)]);
    settle(&second, &["import", "grafana"]);
    settle(&second, &["push", "new", "--scope", "org-2"]);
    let listed = rows(&concord.admin().get("/api/v1/ldap/mapping").json(), &["/ldapDn", "/roles/0"]);
    let [sharp, ring] = ["C#", "ring-b"].map(|cn| format!("cn={cn},ou=groups,dc=example,dc=com"));
    assert_eq!(listed, [format!("{sharp} basic_editor"), format!("{ring} basic_viewer")]);
}

#[test]
fn every_kind_adds_without_removing_and_prunes_only_when_asked() {
    let kinds = [
        ("gitlab", "reporter", "owner"),
        ("concord", "auditor", "deployer"),
        ("concord-groups", "auditor", "deployer"),
        ("groupsync", "auditor", "basic_admin"),
        ("teamsync", "team:1:on call", "team:1:a/b"),
    ];
    for (kind, one, other) in kinds {
        let remote = Server::empty();
        let ours = with_targets("", &[target("there", kind, &remote)]);
        let copy = with_targets("", &[target("there", kind, &remote)]);
        fill(&ours, &format!("R&D + a/b.c?,{one}\nkept,{one}\nkept,{other}"));
        settle(&ours, &["push", "there"]);
        ours.run(&["revoke", "R&D + a/b.c?", one]).exits(0);
        ours.run(&["revoke", "kept", other]).exits(0);
        ours.run(&[&["push", "there"], &FORCE[..]].concat()).exits(0);
        assert!(grants(&remote).contains(&format!("main R&D + a/b.c? {one}")), "{kind}");
        settle(&ours, &["push", "there", "--prune"]);
        assert_eq!(grants(&remote), [format!("main kept {one}")], "{kind}");
        settle(&copy, &["import", "there"]);
        assert_eq!(grants(&copy), grants(&remote), "{kind}");
    }
}

#[test]
fn a_push_spares_a_link_whose_group_it_cannot_carry_and_scopes_that_are_not_ours() {
    let remote = Server::empty();
    fill(&remote, "admins,owner,main\nstale,guest,main\nstale,guest,theirs");
    let ours = with_targets("", &[target("there", "gitlab", &remote)]);
    fill(&ours, &format!("\"{ADMINS}\",owner,main\nC#,guest,acme/pay\nx,no_access,main"));
    let plan = settle(&ours, &["push", "there", "--prune"]);
    assert_eq!(changes(&plan), ["add acme", "add acme/pay", "add acme/pay C# guest", "remove main stale guest"]);
    assert_eq!(grants(&remote), ["acme/pay C# guest", "main admins owner", "theirs stale guest"]);
}

#[test]
fn a_member_role_is_carried_by_its_name() {
    let remote = Server::empty();
    let role = json!({"name": "Code reader", "base_access_level": 10, "read_code": true});
    let id = remote.admin().post("/api/v4/member_roles", role).is(201).json()["id"].clone();
    let link = json!({"cn": "C#", "group_access": 10, "provider": "ldapmain", "member_role_id": id});
    remote.admin().post("/api/v4/groups/1/ldap_group_links", link).is(201);
    let ours = with_targets("", &[target("there", "gitlab", &remote)]);
    ours.run(&["role", "set", "shifts-the-numbers"]).exits(0);
    settle(&ours, &["import", "there"]);
    assert_eq!(ours.admin().get("/api/v4/member_roles").json()[0]["read_code"], true);
    fill(&ours, "nobody,Code reader");
    settle(&ours, &["push", "there"]);
    assert_eq!(grants(&remote), ["main C# Code reader", "main nobody Code reader"]);
}

#[test]
fn a_concord_team_has_one_role_for_each_group_and_no_inheritance() {
    let config = "[concord]\nteam_orgs = ['acme']\n";
    let remote = Setup::new(config).start();
    fill(&remote, "x,owner,acme/pay\ny,owner,acme/pay");
    let ours = with_targets(config, &[target("there", "concord-groups", &remote)]);
    fill(&ours, "x,developer,acme/pay\nx,guest,acme/pay\nz,maintainer,acme\nx,owner,acme/web");
    let plan = settle(&ours, &["push", "there", "--prune"]);
    assert_eq!(not_carried(&plan), ["acme", "acme/pay x guest", "acme/web"]);
    assert_eq!(grants(&remote), ["acme/pay x developer", "acme/pay z maintainer"]);
}

#[test]
fn a_target_or_a_table_that_is_not_valid_stops_the_start() {
    let target = |rest| format!("[[target]]\nname = 'a'\n{rest}");
    let cases = [
        (target("kind = 'gitea'\nurl = 'http://127.0.0.1:1'\ntoken_env = 'T'"), "the kinds are gitlab"),
        (target("kind = 'gitlab'\nurl = 'http://127.0.0.1:1'"), "token_file and token_env"),
        (target("kind = 'gitlab'\nurl = 'http://me:hunter2@127.0.0.1:1'"), "rolebridge.toml:4: url must"),
        ("[translate.grafanna]".into(), "[translate.grafanna] names no"),
    ];
    for (config, cause) in cases {
        let said = Setup::new(&config).refusal();
        assert!(said.contains(cause) && !said.contains("hunter2"), "{said}");
    }
}
