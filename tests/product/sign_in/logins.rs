//! `POST /resolve` with a token.

use jsonwebtoken::{EncodingKey, Header};

use super::stand_in::{Key, base64, now};
use super::*;

#[test]
fn a_token_resolves_as_its_groups_do() {
    let issuer = Issuer::start();
    let server = server(&issuer, "");
    grant(&server, "*", "guest");
    let token = issuer.token(json!({"groups": ["devs", "other"], "aud": ["account", "rolebridge"], "azp": "wiki"}));
    let answer = |body| server.admin().post(&format!("{API}/resolve?explain=true&scope=main"), body).is(200).json();
    assert_eq!(answer(json!({"token": token})), answer(json!({"groups": ["devs", "other"]})));
    assert_eq!(roles(&server, &token), "developer guest");
    assert_eq!(roles(&server, &issuer.token(json!({}))), "guest");
}

#[test]
fn groups_are_read_as_each_issuer_sends_them() {
    let (issuer, object_id) = (Issuer::start(), "5f1c2a90-7d3e-4b68-9a41-0c2e8b7d6f15");
    let server = server(&issuer, "group_paths = true");
    for (group, role) in [("/a/devs", "owner"), ("/b", "planner"), (object_id, "reporter"), ("acme:ops", "maintainer")]
    {
        grant(&server, group, role);
    }
    for (groups, held) in [
        (json!(["/devs"]), "developer"),
        (json!(["/a/devs"]), "owner"),
        (json!(["/b/devs"]), "planner"),
        (json!(["/c/devs", "/c/a/devs", "/a"]), ""),
        (json!([object_id]), "reporter"),
        (json!(["acme:ops", "other:devs"]), "maintainer"),
        (json!("devs"), "developer"),
        (json!(["devs,acme:ops", ""]), ""),
    ] {
        assert_eq!(roles(&server, &issuer.token(json!({"groups": groups}))), held, "{groups}");
    }
}

#[test]
fn groups_belong_to_the_issuers_directory_and_bring_those_around_them() {
    let issuer = Issuer::start();
    let directories =
        "[[directory]]\nldif = 'people.ldif'\ndefault = true\n[[directory]]\nid = 'b'\nldif = 'people.ldif'";
    let ldif = "dn: uid=ana,dc=x\nobjectClass: inetOrgPerson\nuid: ana\n\n\
                dn: cn=devs,dc=x\nobjectClass: groupOfNames\ncn: devs\nmember: uid=ana,dc=x\n\n\
                dn: cn=staff,dc=x\nobjectClass: groupOfNames\ncn: staff\nmember: cn=devs,dc=x\n";
    let server =
        issuer.setup(directories, "provider = 'b'\ngroups_claim = 'realm.teams'").file("people.ldif", ldif).start();
    grant(&server, "devs", "owner");
    server.admin().post(&format!("{API}/grants"), json!({"group": "staff", "role": "guest", "provider": "b"})).is(201);
    let token = issuer.token(json!({"realm": {"teams": ["devs"]}}));
    assert_eq!(roles(&server, &token), "guest");

    for (body, cause) in [
        (json!({"token": token, "provider": "ldapmain"}), "its issuer's"),
        (json!({"token": token, "groups": []}), "either `groups` or `token`"),
        (json!({}), "either `groups` or `token`"),
    ] {
        assert_has(&detail(server.admin().post(&format!("{API}/resolve"), body), 400), cause);
    }
}

#[test]
fn the_doctor_takes_a_path_or_an_object_id_for_the_issuers_own_group() {
    let (issuer, ldif) = (Issuer::start(), "dn: uid=ana,dc=x\nobjectClass: inetOrgPerson\nuid: ana\n");
    let server =
        issuer.setup("[[directory]]\nldif = 'people.ldif'", "group_paths = true").file("people.ldif", ldif).start();
    grant(&server, "/a/devs", "guest");
    grant(&server, "5f1c2a90-7d3e-4b68-9a41-0c2e8b7d6f15", "guest");
    assert_has(&server.run(&["doctor"]).exits(0).stdout, "only an issuer can have, such as \"/a/devs\": 2.");
    grant(&server, "dves", "guest");
    assert_has(&server.run(&["doctor"]).exits(3).stdout, "\"dves\" matches no group");
}

#[test]
fn groups_that_are_not_known_are_an_error_and_never_no_groups() {
    let issuer = Issuer::start();
    let server = server(&issuer, "groups_limit = 3");
    for (claims, cause) in [
        (json!({"_claim_names": {"groups": "src1"}}), "too many groups"),
        (json!({"hasgroups": true}), "too many groups"),
        (json!({"groups": ["devs", "b", "c"]}), "groups_limit = 3"),
        (json!({"groups": {"devs": true}}), "neither a name nor a list"),
        (json!({"project_path": "anyone/anything", "job_id": "1"}), "that of a CI job"),
    ] {
        assert_has(&detail(resolve(&server, &issuer.token(claims)), 400), cause);
    }
}

#[test]
fn a_bad_token_is_refused_with_its_cause_which_is_logged_without_the_token() {
    let (issuer, stranger) = (Issuer::start(), Issuer::start());
    let server = issuer.setup("", ADMINS).variable("RUST_LOG", "debug").start();
    let claims = issuer.claims(json!({"groups": ["admins"]}));
    let with = |name: &str, value: Value| issuer.token(json!({"groups": ["admins"], name: value}));
    let published_key = EncodingKey::from_secret(issuer.key().public().to_string().as_bytes()).unwrap();
    let own_key = Key::new("own");
    let names_own_key = json!({"jwk": own_key.public(), "jku": format!("{}/keys", stranger.url)});
    let signature = issuer.token(json!({})).rsplit('.').next().unwrap().to_owned();
    let cases = [
        (stranger.token(json!({"groups": ["admins"]})), "is not exactly the url of any [[issuer]]"),
        (with("iss", json!(format!("{}/", issuer.url))), "/acme/\" is not exactly the url"),
        (with("aud", json!("wiki")), r#"audience is "wiki", and not "rolebridge""#),
        (with("aud", json!(null)), r#"audience is "", and not"#),
        (with("exp", json!(1_000)), "expired at 1970-01-01T00:16:40Z"),
        (with("exp", json!(null)), r#"no usable "exp""#),
        (with("nbf", json!(now() + 600)), "not valid before"),
        (with("sub", json!(null)), r#"no usable "sub""#),
        (Key::new("first").sign(&claims), "signature is wrong"),
        (format!("{}.{signature}", with("sub", json!("id-8")).rsplit_once('.').unwrap().0), "signature is wrong"),
        (own_key.sign_with_header(&names_own_key, &claims), "does not publish the key"),
        (issuer.key().sign_with_header(&json!({"alg": "RS256"}), &claims), "does not publish the key"),
        (format!("{}.{}.", base64(r#"{"alg":"none"}"#), base64(claims.to_string())), r#"algorithm "none""#),
        (jsonwebtoken::encode(&Header::default(), &claims, &published_key).unwrap(), r#"algorithm "HS256""#),
    ];
    for (token, cause) in &cases {
        assert_has(&detail(resolve(&server, token), 400), cause);
        assert_has(&detail(server.client(token).get(&format!("{API}/grants")), 401), cause);
    }
    let demands_extension = issuer.key().sign_with_header(&json!({"crit": ["b64"]}), &claims);
    for token in ["", "a.b", "a.b.c", &demands_extension] {
        assert_has(&detail(resolve(&server, token), 400), "not a signed JWT");
    }
    assert_has(&detail(resolve(&server, &server.admin_token), 400), "names no issuer");

    let log = whole_log(&server);
    cases.iter().for_each(|(_, cause)| assert_has(&log, cause));
    assert!(!log.contains("eyJ"), "{log}");
    assert_eq!(stranger.requests(""), 0);
}

#[test]
fn a_token_that_was_seen_before_still_expires() {
    let issuer = Issuer::start();
    let server = server(&issuer, ADMINS);
    let token = issuer.token(json!({"groups": ["devs", "admins"], "exp": now() + 8}));
    assert_eq!(roles(&server, &token), "developer");
    let refusal = eventually("the expiry", || Some(resolve(&server, &token)).filter(|reply| reply.status != 200));
    assert_has(&detail(refusal, 400), "expired");
    server.client(&token).get(&format!("{API}/grants")).is(401);
}

#[test]
fn each_audience_of_one_issuer_can_have_rules_of_its_own() {
    let issuer = Issuer::start();
    let for_logins = format!("[[issuer]]\nname = 'apps'\nurl = '{}'\naudience = ['wiki', 'chat']", issuer.url);
    let server = server(&issuer, &format!("{ADMINS}{for_logins}"));
    for (audience, status) in [(json!("rolebridge"), 200), (json!("chat"), 403), (json!(["chat", "rolebridge"]), 200)] {
        let token = issuer.token(json!({"groups": ["devs", "admins"], "aud": audience}));
        assert_eq!(roles(&server, &token), "developer");
        server.client(&token).get(&format!("{API}/grants")).is(status);
    }
}

#[test]
fn an_allow_can_name_the_client_that_a_token_was_issued_to() {
    let issuer = Issuer::start();
    let server = server(&issuer, &format!("{ADMINS}claims = {{ azp = 'rolebridge' }}"));
    for (client, status) in [("rolebridge", 200), ("wiki", 403)] {
        let token = issuer.token(json!({"groups": ["devs", "admins"], "azp": client}));
        assert_eq!(roles(&server, &token), "developer");
        server.client(&token).get(&format!("{API}/grants")).is(status);
    }
}

#[test]
fn a_dn_reaches_another_directory_only_if_the_issuer_has_no_provider() {
    let issuer = Issuer::start();
    let directories = "[[directory]]\nldif = 'a.ldif'\n[[directory]]\nid = 'b'\nldif = 'b.ldif'";
    let ldif = |base: &str| {
        format!(
            "dn: uid=ana,dc={base}\nobjectClass: inetOrgPerson\nuid: ana\n\n\
             dn: cn=devs,dc={base}\nobjectClass: groupOfNames\ncn: devs\nmember: uid=ana,dc={base}\n"
        )
    };
    for (provider, held) in [("", "owner"), ("provider = 'ldapmain'", "")] {
        let server = issuer.setup(directories, provider).file("a.ldif", ldif("a")).file("b.ldif", ldif("b")).start();
        let grant = json!({"group": "devs", "role": "owner", "provider": "b"});
        server.admin().post(&format!("{API}/grants"), grant).is(201);
        assert_eq!(roles(&server, &issuer.token(json!({"groups": ["cn=devs,dc=b"]}))), held);
    }
}
