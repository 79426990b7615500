//! `[[issuer]]` in the configuration, and in the manual.

use super::*;
use crate::support::{repository, run};

fn manual() -> String {
    std::fs::read_to_string(repository("docs/sign-in.md")).unwrap()
}

fn examples() -> Vec<String> {
    manual().split("```toml\n").skip(1).map(|rest| rest.split("```").next().unwrap().into()).collect()
}

/// The one example of the manual that has this text.
pub(super) fn in_manual(text: &str) -> String {
    let [example] = Vec::from_iter(examples().into_iter().filter(|example| example.contains(text))).try_into().unwrap();
    example
}

#[test]
fn every_example_of_the_manual_is_valid() {
    assert!(examples().len() >= 3);
    for example in examples() {
        // This command opens a gateway, which checks the permissions too. It contacts no issuer.
        let setup = Setup::new(&example);
        drop(rolebridge_store::open(&rolebridge_store::Location::Sqlite(setup.path("rolebridge.db"))).unwrap());
        run(&mut setup.command(&["token", "create", "first", "--data-dir", "."])).exits(0);
    }
}

#[test]
fn entras_tokens_work_under_the_manuals_configuration() {
    let (issuer, example) = (Issuer::start(), in_manual("microsoftonline"));
    let value = |key: &str| browser::between(&example, &format!("\n{key} = \""), "\"");
    let setup = Setup::new(&example.replace(value("url"), &issuer.url)).file(value("client_secret_file"), "secret");
    let server = setup.start();
    let token = issuer.token(json!({
        "aud": value("audience"), "groups": [value("group")], "tid": "tenant", "oid": "object",
        "preferred_username": "ana@example.com",
    }));
    server.client(&token).post(&format!("{API}/grants"), json!({"group": value("group"), "role": "guest"})).is(201);
    assert_eq!(latest_author(&server), "oidc:Entra:ana@example.com (object)");
    assert_eq!(roles(&server, &token), "guest");
}

#[test]
fn tokens_work_without_a_directory_or_a_client_secret_and_the_missing_button_is_explained() {
    let issuer = Issuer::start();
    let server = server(&issuer, &format!("provider = 'ldapmain'\nclient_id = 'console'\n{ADMINS}"));
    let token = issuer.token(json!({"groups": ["devs", "admins"]}));
    assert_eq!(roles(&server, &token), "developer");
    server.client(&token).get(&format!("{API}/grants")).is(200);

    assert!(!server.anonymous().get("/").text().contains("/sign-in/start"));
    server.anonymous().get("/sign-in/start?issuer=acme").is(400);
    let checked = run(&mut server.setup.command(&["serve", "--check"])).exits(0).stdout;
    for text in [checked, server.setup.log()] {
        assert_has(&text, "no button for it until client_secret_file is set");
    }
}

#[test]
fn the_manual_names_every_key() {
    for table in ["[[issuer]]", "[[issuer]]\n[[issuer.allow]]"] {
        // The refusal of an unknown key lists the known ones.
        let refusal = Setup::new(&format!("{table}\nunheard_of = 1")).refusal();
        let keys = Vec::from_iter(refusal.split('`').skip(3).step_by(2).filter(|key| *key != "allow"));
        assert!(keys.len() >= 4, "{refusal}");
        keys.iter().for_each(|key| assert_has(&manual(), &format!("`{key}`")));
    }
}

#[test]
fn a_mistake_stops_the_start_with_its_cause() {
    let issuer = Issuer::start();
    let allow = |keys: &str| format!("[[issuer.allow]]\n{keys}");
    let second = |keys: &str| format!("[[issuer]]\nurl = '{}'\n{keys}", issuer.url);
    for (more, cause) in [
        (
            allow("permissions = ['admin']"),
            "rolebridge.toml:2: issuer \"acme\": allow number 1 needs a group or claims",
        ),
        (allow("claims = { ref_protected = 'true' }\npermissions = []"), "would fit a job of any project"),
        (allow("claims = { deployment_tier = 'production' }\npermissions = []"), "would fit a job of any project"),
        (allow("group = 'a'"), "missing field `permissions`"),
        (allow("group = 'a'\npermissions = ['owner']"), "allow number 1: there is no permission \"owner\""),
        (allow("group = 'a'\npermissions = ['admin']\nscope = 'main'"), "admin takes no scope limit"),
        ("client_secret_file = 'client.secret'".into(), "client_secret_file needs a client_id"),
        ("client_id = 'console'\nclient_secret_file = 'absent'".into(), "client_secret_file"),
        ("client_secret = 'hunter2'".into(), "unknown field `client_secret`"),
        ("ca_file = 'absent'".into(), "ca_file: cannot read"),
        ("provider = 'absent'".into(), "not the id of a [[directory]]"),
        ("interval = '2d'".into(), "from 100ms to 12h"),
        (
            second("name = 'acme'\naudience = 'other'"),
            "rolebridge.toml:6: issuer \"acme\": another issuer has this name",
        ),
        (second("audience = ['rolebridge']"), "the same url and the audience \"rolebridge\""),
        (second("audience = []"), "audience is empty"),
        (second("audience = 'other'\nname = 'a:b'"), "name must be"),
    ] {
        let refusal = issuer.setup("", &more).refusal();
        assert_has(&refusal, cause);
        assert!(!refusal.contains("hunter2"), "{refusal}");
    }
    assert_eq!(issuer.requests(""), 0);
}
