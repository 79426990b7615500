use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use serde_json::json;

use crate::support::{Server, Setup, encode};

#[test]
fn a_first_start_makes_main_and_private_secrets() {
    let server = Server::empty();
    server.anonymous().get("/healthz").is(200);
    server.anonymous().get("/readyz").is(200);
    let scopes = server.run(&["scope", "list", "--json"]).exits(0).json();
    assert_eq!((&scopes["scopes"][0]["id"], &scopes["scopes"][0]["path"]), (&json!(1), &json!("main")));
    for secret in ["data/admin.token", "data/signing.key"] {
        assert_eq!(server.setup.path(secret).metadata().unwrap().permissions().mode() & 0o777, 0o600, "{secret}");
    }
    assert!(!server.setup.log().contains(&server.admin_token));
}

#[test]
fn what_was_acknowledged_survives_a_kill() {
    let mut server = Server::empty();
    let scope = format!("/api/rolebridge/v1/scopes/{}", encode("acme/payments"));
    server.admin().put(&scope, json!({})).is(201);
    server.run(&["grant", "devs", "developer", "--scope", "acme/payments"]).exits(0);
    let before = server.admin().get("/api/rolebridge/v1/grants").is(200).json();
    server.restart();
    assert_eq!(server.admin().get("/api/rolebridge/v1/grants").is(200).json(), before);
    assert_eq!(before["grants"][0]["scope"], "acme/payments");
}

#[test]
fn an_unknown_key_stops_the_start_with_its_line() {
    let refusal = Setup::new("# comment\n\nlisen = \"secret-looking\"\n").refusal();
    assert!(refusal.contains("rolebridge.toml:3: unknown field `lisen`"), "{refusal}");
    assert!(!refusal.contains("secret-looking"), "{refusal}");
}

#[test]
fn a_short_signing_key_stops_the_start() {
    let refusal = Setup::new("").variable("ROLEBRIDGE_SIGNING_KEY", "short").refusal();
    assert!(refusal.contains("at least 32 bytes"), "{refusal}");
}

#[test]
fn with_json_the_start_prints_one_line_for_a_script() {
    let setup = Setup::new("");
    let mut command = setup.command(&["serve", "--json", "--listen", "127.0.0.1:0"]);
    let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
    let line = BufReader::new(process.stdout.take().unwrap()).lines().next();
    process.kill().and_then(|()| process.wait()).unwrap();
    let announced: serde_json::Value = serde_json::from_str(&line.unwrap().unwrap()).unwrap();
    assert!(announced["url"].as_str().unwrap().starts_with("http://127.0.0.1:"));
    assert_eq!(announced["admin_token_file"], setup.path("data/admin.token").to_str().unwrap());
}
