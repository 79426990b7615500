//! An issuer's token in place of one of ours. `every_route` tries it on each route.

use super::*;
use crate::support::run;

const READERS: &str = "[[issuer.allow]]\ngroup = 'readers'\npermissions = ['rolebridge:read']\n";

fn add_grant(server: &Server, token: &str, scope: &str) -> Reply {
    server.client(token).post(&format!("{API}/grants"), json!({"group": "new", "role": "guest", "scope": scope}))
}

fn make_scope(server: &Server, path: &str) {
    server.admin().put(&format!("{API}/scopes/{}", encode(path)), json!({})).is(201);
}

#[test]
fn the_first_allow_that_fits_gives_the_rights_and_history_names_the_person() {
    let issuer = Issuer::start();
    let server = server(&issuer, &format!("{READERS}{ADMINS}"));
    let both = issuer.token(json!({"groups": ["admins", "readers"]}));
    server.client(&both).get(&format!("{API}/grants")).is(200);
    add_grant(&server, &both, "main").is(403);
    add_grant(&server, &issuer.token(json!({"groups": ["admins"]})), "main").is(201);

    assert_eq!(latest_author(&server), "oidc:acme:ana (id-7)");
    for (author, entries) in [("oidc:acme:ana", 1), ("oidc:acme:ana (id-7)", 1), ("ana", 0)] {
        let history = server.admin().get(&format!("{API}/history?author={}", encode(author))).json();
        assert_eq!(history["entries"].as_array().unwrap().len(), entries, "{author}");
    }
    assert_has(&whole_log(&server), "token=\"oidc:acme:ana (id-7)\"");
}

#[test]
fn no_grant_raises_anyones_rights_on_rolebridge() {
    let issuer = Issuer::start();
    let limited = "[[issuer.allow]]\ngroup = 'leads'\npermissions = ['rolebridge:write']\nscope = 'web'\n";
    let ldif = "dn: uid=ana,dc=x\nobjectClass: inetOrgPerson\nuid: ana\n\n\
                dn: cn=admins,dc=x\nobjectClass: groupOfNames\ncn: admins\nmember: uid=ana,dc=x\nmember: cn=devs,dc=x\n\n\
                dn: cn=devs,dc=x\nobjectClass: groupOfNames\ncn: devs\nmember: uid=ana,dc=x\n";
    let setup = issuer.setup("[[directory]]\nldif = 'people.ldif'", &format!("{ADMINS}{READERS}{limited}"));
    let server = setup.file("people.ldif", ldif).start();
    make_scope(&server, "web");
    let tokens = ["devs", "readers", "leads", "admins"].map(|group| issuer.token(json!({"groups": [group]})));
    let rights = |token: &String| {
        let read = |path| server.client(token).get(&format!("{API}/{path}")).status;
        let may_write = |scope| add_grant(&server, token, scope).status < 300;
        (read("grants"), may_write("web"), may_write("main"), read("tokens"))
    };
    let due = [(403, false, false, 403), (200, false, false, 403), (403, true, false, 403), (200, true, true, 403)];
    assert_eq!(tokens.each_ref().map(rights), due);

    let writer = server.client(&tokens[3]);
    for role in ["admin", "admins"] {
        server
            .admin()
            .post("/api/v1/role", json!({"name": role, "permissions": ["admin", "rolebridge:write"]}))
            .is(200);
        for group in ["devs", "readers", "leads", "admins", "*"] {
            for (role, scope) in [(role, "main"), (role, "web"), ("owner", "main")] {
                let added =
                    writer.post(&format!("{API}/grants"), json!({"group": group, "role": role, "scope": scope}));
                assert!(added.status < 300, "{}", added.text());
            }
        }
    }

    assert_has(&roles(&server, &tokens[0]), "admin admins");
    assert_eq!(tokens.each_ref().map(rights), due);
}

#[test]
fn an_allow_whose_scope_does_not_exist_gives_nothing_and_no_later_one_counts() {
    let issuer = Issuer::start();
    let server = server(&issuer, &format!("{ADMINS}scope = 'web'\n{ADMINS}"));
    let token = issuer.token(json!({"groups": ["admins"]}));
    assert_has(&detail(add_grant(&server, &token, "main"), 403), "the scope \"web\", which does not exist");
    assert_has(&server.run(&["doctor"]).exits(3).stdout, "allow number 1 of the issuer \"acme\" gives nothing");

    make_scope(&server, "web");
    add_grant(&server, &token, "web").is(201);
    add_grant(&server, &token, "main").is(403);
    server.run(&["doctor"]).exits(0);
}

#[test]
fn a_claim_that_was_cut_short_does_not_skip_to_a_later_allow() {
    let issuer = Issuer::start();
    let everyone = "[[issuer.allow]]\nclaims = { tid = 'acme' }\npermissions = ['admin']";
    let server = server(&issuer, &format!("{READERS}{everyone}"));
    let overage = issuer.token(json!({"tid": "acme", "_claim_names": {"groups": "src1"}}));
    assert_has(&detail(add_grant(&server, &overage, "main"), 403), "too many groups");
    add_grant(&server, &issuer.token(json!({"tid": "acme"})), "main").is(201);
}

#[test]
fn an_admitted_admin_revokes_tokens_but_issues_none_and_no_token_takes_such_a_name() {
    let issuer = Issuer::start();
    let mut server = Server::empty();
    server.run(&["token", "create", "oidc:acme:ana"]).exits(0);
    let config = issuer.setup("", "[[issuer.allow]]\ngroup = 'admins'\npermissions = ['admin']");
    std::fs::copy(config.path("rolebridge.toml"), server.setup.path("rolebridge.toml")).unwrap();
    server.restart();
    assert_has(&server.run(&["doctor"]).exits(3).stdout, "a token's name starts with \"oidc:\"");

    let admitted = server.client(&issuer.token(json!({"groups": ["admins"]})));
    assert_has(&detail(admitted.post(&format!("{API}/tokens"), json!({"name": "mine"})), 403), "own admin tokens");
    admitted.delete(&format!("{API}/tokens/{}", encode("oidc:acme:ana"))).is(200);
    server.run(&["doctor"]).exits(0);
    assert_has(&server.run(&["token", "create", "OIDC:acme:ben"]).exits(1).stderr, "for issuers' people and jobs");
}

#[test]
fn a_gitlab_job_imports_with_its_id_token_under_the_manuals_configuration() {
    let issuer = Issuer::start();
    let config = configuration::in_manual("gitlab.example.com").replace("https://gitlab.example.com", &issuer.url);
    let server = Setup::new(&config).start();
    make_scope(&server, "acme");
    let import = |project: &str, is_protected: &str, arguments: &[&str]| {
        let token = issuer.token(json!({
            "aud": "https://roles.example.com", "sub": "project_path:acme/access:ref_type:branch:ref:main",
            "preferred_username": null, "project_id": project, "project_path": "acme/access", "job_id": "1234",
            "user_login": "ana", "ref": "main", "ref_protected": is_protected,
        }));
        // A runner has no configuration and no data directory.
        let runner = Setup::new("").file("grants.csv", "group,role,scope\ndevs,developer,acme\n");
        let mut command = runner.command(&["import", "grants.csv", "--scope", "acme", "--exact"]);
        run(command
            .args(arguments)
            .env("ROLEBRIDGE_URL", &server.url)
            .env("ROLEBRIDGE_TOKEN", token)
            .env("NO_PROXY", "*"))
    };
    assert_has(&import("43", "true", &[]).exits(1).stderr, "no [[issuer.allow]] fits");
    assert_has(&import("42", "false", &[]).exits(3).stdout, "devs");
    let refusal = import("42", "false", &["--apply"]).exits(1).stderr;
    assert_has(&refusal, "the first [[issuer.allow]] that fits it lacks the permission rolebridge:write");
    assert!(!refusal.contains("token create"), "{refusal}");
    import("42", "true", &["--apply"]).exits(0);
    assert_eq!(
        latest_author(&server),
        "oidc:gitlab:job 1234 by ana (project_path:acme/access:ref_type:branch:ref:main)"
    );
}
