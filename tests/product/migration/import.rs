//! What holds for an import of any format.

use serde_json::json;

use super::{FORCE, changes, fill, grants, import, not_carried};
use crate::support::Server;

const ROWS: &str = "group,role,scope\ndevs,developer,acme/pay\nops,auditor,main\n";

fn links(links: &[(&str, u8)]) -> String {
    let link = |(cn, level): &(&str, u8)| json!({"cn": cn, "group_access": level, "provider": "ldapmain"});
    json!(Vec::from_iter(links.iter().map(link))).to_string()
}

#[test]
fn a_plan_writes_nothing_and_applying_twice_is_one_revision() {
    let server = Server::empty();
    let before = server.revision();
    let plan = import(&server, ROWS, &[]).exits(3).json();
    let expected = ["add acme", "add acme/pay", "add auditor", "add acme/pay devs developer", "add main ops auditor"];
    assert_eq!(changes(&plan), expected);
    assert_eq!((&plan["access"], server.revision()), (&json!(null), before));

    assert_eq!(import(&server, ROWS, &["--apply"]).exits(0).json()["revision"], before + 1);
    assert_eq!(import(&server, ROWS, &["--apply", "--prune"]).exits(0).json()["outcome"], "nothing_to_do");
    import(&server, ROWS, &[]).exits(0);
    assert_eq!(grants(&server), ["acme/pay devs developer", "main ops auditor"]);
    assert_eq!(server.revision(), before + 1);
}

#[test]
fn pruning_keeps_to_what_the_source_can_say_in_the_scopes_that_it_names() {
    let server = Server::awkward("");
    fill(&server, "old,guest,acme\nold,auditor,acme\n*,guest,acme\nadmins,guest,acme\nold,guest,main\nunix,owner,acme");
    let file = links(&[("unix", 30), ("admins", 50)]);
    let flags = ["--scope", "acme", "--apply", "--accept-changes", "--prune"];
    assert_eq!(changes(&import(&server, &file, &flags[..4]).exits(0).json()), ["change acme unix developer owner"]);

    server.run(&["grant", "admins", "guest", "--scope", "acme"]).exits(0);
    let plan = import(&server, &file, &flags).exits(0).json();
    assert_eq!(changes(&plan), ["remove acme old guest"]);
    assert_eq!(not_carried(&plan), ["1 acme admins owner"]);
    let left = ["acme * guest", "acme admins guest", "acme old auditor", "acme unix developer", "main old guest"];
    assert_eq!(grants(&server), left);
}

#[test]
fn without_a_directory_applying_needs_acceptance() {
    let (server, file) = (Server::empty(), links(&[("devs", 30)]));
    let refused = import(&server, &file, &["--scope", "main", "--apply"]).exits(3).json();
    assert_eq!(refused["access"]["unchecked"], json!(["no directory is configured"]));
    assert!(grants(&server).is_empty());
    import(&server, &file, &[&FORCE[..], &["--scope", "main"]].concat()).exits(0);
    assert_eq!(server.admin().get("/api/v4/groups/1/ldap_group_links").json()[0]["cn"], "devs");
    assert!(import(&server, &file, &[]).exits(1).stderr.contains("say which with --scope"));
}

#[test]
fn a_token_needs_the_right_to_read_to_plan_and_to_write_to_apply_within_its_limit() {
    let server = Server::empty();
    fill(&server, "devs,guest,acme\nsecret,guest,other");
    let send = |token: &str, query: &str, rows: &str| {
        let body = format!("group,role,scope\n{rows}");
        server.client(token).send("POST", &format!("/api/rolebridge/v1/import?{query}"), None, body.as_bytes())
    };
    let reader = server.token(&["rolebridge:read"], None);
    let limited = server.token(&["rolebridge:read", "rolebridge:write"], Some("acme"));
    send(&reader, "", "ops,guest,acme").is(200);
    send(&reader, "apply", "ops,guest,acme").is(403);
    send(&server.token(&["api"], None), "", "ops,guest,acme").is(403);
    send(&limited, "", "ops,guest,acme\nops,guest,other").is(403);
    send(&limited, "apply", "ops,new-role,acme").is(403);
    send(&limited, "apply", "ops,guest,acme/web").is(200);
    assert_eq!(grants(&server), ["acme devs guest", "acme/web ops guest", "other secret guest"]);
    let exported = server.client(&limited).get("/api/rolebridge/v1/export?format=toml").is(200).text();
    assert!(exported.contains("devs") && !exported.contains("secret"), "{exported}");
    for route in ["push", "import"] {
        server.client(&limited).post(&format!("/api/rolebridge/v1/targets/any/{route}"), json!({})).is(403);
    }
}

#[test]
fn a_plan_that_was_seen_is_applied_only_while_it_holds() {
    let server = Server::empty();
    let send =
        |query: &str| server.admin().send("POST", &format!("/api/rolebridge/v1/import?{query}"), None, ROWS.as_bytes());
    let digest = || send("prune").is(200).json()["digest"].as_str().unwrap().to_owned();
    let seen = digest();
    server.run(&["grant", "late", "guest"]).exits(0);
    send(&format!("prune&apply&planned={seen}")).is(409);
    assert_eq!(grants(&server), ["main late guest"]);
    assert_eq!(send(&format!("prune&apply&planned={}", digest())).is(200).json()["outcome"], "imported");
}

#[test]
fn a_bad_file_lists_every_error_with_its_line() {
    let server = Server::empty();
    let bad_links =
        "[\n{\"cn\": \"a\", \"group_access\": 11},\n{\"cn\": \"b\", \"group_access\": 30},\n{\"group_access\": 30}]";
    let bad_toml = "[[grant]]\ngroup = '(a='\nrole = 'nobody'\n[[scope]]\npath = 'a b'\ncolour = 1\n";
    let bad_ldap =
        "[[servers]]\n[[servers.group_mappings]]\ngroup_dn = 'a'\n[[servers.group_mappings]]\norg_role = 'Boss'";
    let cases = [
        (bad_links, vec![2, 4]),
        (bad_toml, vec![2, 3, 5, 6]),
        (bad_ldap, vec![2, 4, 5]),
        ("[{\"ldapDn\": \"\"},\n{\"ldapDn\": \"a\", \"roles\": 1}]", vec![1, 2]),
        ("{\"groups\": [\n{\"groupID\": \"a\", \"mappings\": {\"x\": {}}},\n{}]}", vec![2, 3]),
        ("a:1:Admin\nb\nc:1:2:3", vec![2, 3]),
    ];
    for (file, expected) in cases {
        let said = import(&server, file, &["--scope", "main", "--apply", "--accept-changes"]).exits(1).stderr;
        let lines = said.lines().filter_map(|line| line.strip_prefix("line ")?.split_once(':')?.0.parse().ok());
        assert_eq!(lines.collect::<Vec<u32>>(), expected, "{said}");
    }
    assert!(grants(&server).is_empty());
    assert!(import(&server, "[]", &[]).exits(1).stderr.contains("give --format"));
}

#[test]
fn a_translation_folds_roles_into_one_and_says_what_it_did_not_find() {
    let server = Server::awkward("[translate.org-mapping]\nroles = { reporter = 'Viewer', guest = 'Viewer' }");
    let flags = ["--map-role", "Editor=30", "--map-role", "admin=Developer", "--map-scope", "3=acme", "--apply"];
    let file = "C#:1:Viewer x:1:Editor y:1:Admin";
    assert_eq!(
        import(&server, file, &flags).exits(0).json()["notes"],
        json!(["The source has no scope \"3\" to translate."])
    );
    assert_eq!(grants(&server), ["main C# guest", "main x developer", "main y developer"]);
    assert_eq!(import(&server, file, &flags).exits(0).json()["outcome"], "nothing_to_do");
    let slip = server.run(&["export", "--format", "csv", "--map-role", "gust=Viewer"]).exits(1).stderr;
    assert!(slip.contains("there is no role \"gust\""), "{slip}");
}

#[test]
fn a_limited_token_may_first_use_an_org_role_but_never_give_server_admin() {
    let server = Server::empty();
    let limited = server.client(&server.token(&["rolebridge:write"], Some("main")));
    let send = |uid: &str| {
        let file = json!({"groups": [{"groupID": "devs", "mappings": {"1": {"roles": [uid]}}}]});
        limited.post("/api/rolebridge/v1/import?apply&accept_changes", file).status
    };
    assert_eq!([" basic_viewer ", "basic_grafana_admin", "custom"].map(send), [200, 403, 403]);
    assert_eq!(grants(&server), ["main devs basic_viewer"]);
}
