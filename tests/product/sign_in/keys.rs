//! Fetching an issuer's keys: rotation, outages, and what may be contacted.

use super::stand_in::Key;
use super::*;
use crate::migration::script::answer;
use crate::support::run;

fn devs(issuer: &Issuer) -> String {
    issuer.token(json!({"groups": ["devs", "admins"]}))
}

fn metrics(server: &Server) -> String {
    server.admin().get("/metrics").is(200).text()
}

/// What `serve --check` prints.
#[track_caller]
fn check(setup: &Setup, exit_code: i32) -> String {
    run(&mut setup.command(&["serve", "--check"])).exits(exit_code).stdout
}

#[test]
fn a_new_key_works_at_once_and_the_old_one_while_it_is_published() {
    let issuer = Issuer::start();
    let server = server(&issuer, "");
    let old = devs(&issuer);
    assert_eq!(roles(&server, &old), "developer");
    issuer.state().keys.push(Key::new("second"));
    assert_eq!([roles(&server, &devs(&issuer)), roles(&server, &old)], ["developer"; 2]);
    assert_eq!(issuer.requests("/keys"), 2);
}

#[test]
fn a_withdrawn_key_ends_the_tokens_that_were_seen_before_and_their_sessions() {
    for replacement in [vec![Key::new("second")], vec![Key::new("first")], Vec::new()] {
        let issuer = Issuer::start();
        let server = server(&issuer, &format!("interval = '100ms'\n{ADMINS}"));
        let token = devs(&issuer);
        assert_eq!(roles(&server, &token), "developer");
        let browser = browser::Browser::with_token(&server, &token);
        browser.get(&server, "/people").is(200);

        issuer.state().keys = replacement;

        eventually("the token to be refused", || (resolve(&server, &token).status == 400).then_some(()));
        server.client(&token).get(&format!("{API}/grants")).is(401);
        browser.get(&server, "/people").is(303);
    }
}

#[test]
fn a_flood_of_unknown_keys_is_no_flood_of_fetches() {
    let issuer = Issuer::start();
    let server = server(&issuer, "");
    assert_eq!(roles(&server, &devs(&issuer)), "developer");
    let (forger, claims, started) = (Key::new("forger"), issuer.claims(json!({})), std::time::Instant::now());
    for number in 0..200 {
        let token = forger.sign_with_header(&json!({"kid": format!("unknown-{number}")}), &claims);
        server.client(&token).get(&format!("{API}/grants")).is(401);
    }
    let allowed = 2 + started.elapsed().as_secs() as usize / 10;
    assert!((2..=allowed).contains(&issuer.requests("/keys")), "{}", issuer.requests("/keys"));
    assert!(whole_log(&server).matches("refused a caller's token").count() < 200);
}

#[test]
fn tokens_that_wait_for_a_hanging_issuer_hold_up_no_other_request() {
    let issuer = Issuer::start();
    let server = server(&issuer, "");
    let known = devs(&issuer);
    assert_eq!(roles(&server, &known), "developer");
    issuer.state().hangs = true;
    let unknown = Key::new("unknown").sign(&issuer.claims(json!({})));
    std::thread::scope(|scope| {
        // Many more than the server has workers.
        let waiting = Vec::from_iter((0..32).map(|_| scope.spawn(|| resolve(&server, &unknown))));
        eventually("the fetch", || (issuer.requests("/openid-configuration") == 2).then_some(()));
        assert_eq!(roles(&server, &known), "developer");
        assert!(waiting.iter().filter(|request| !request.is_finished()).count() > 16);
        for request in waiting {
            assert_has(&detail(request.join().unwrap(), 503), "cannot be checked");
        }
    });
}

#[test]
fn keys_outlast_an_outage_and_a_restart_within_it() {
    let issuer = Issuer::start();
    let mut server = server(&issuer, "interval = '100ms'");
    // By the second fetch, the keys of the first are stored.
    eventually("two fetches", || (issuer.requests("/keys") >= 2).then_some(()));
    assert_has(&metrics(&server), "rolebridge_issuer_failing{issuer=\"acme\"} 0");
    server.run(&["doctor"]).exits(0);

    issuer.go_down();
    let findings = server.run(&["doctor"]).exits(3).stdout;
    assert_has(&findings, "openid-configuration answered 503. Its keys of 20");
    assert_has(&metrics(&server), "rolebridge_issuer_failing{issuer=\"acme\"} 1");
    assert_eq!(roles(&server, &devs(&issuer)), "developer");
    server.restart();
    assert_eq!(roles(&server, &devs(&issuer)), "developer");
}

#[test]
fn an_issuer_that_is_down_stops_no_start_and_is_used_once_it_is_up() {
    let issuer = Issuer::start();
    issuer.go_down();
    let server = server(&issuer, "interval = '100ms'");
    server.anonymous().get("/readyz").is(200);
    assert_has(&detail(resolve(&server, &devs(&issuer)), 503), "cannot be checked");
    server.client(&devs(&issuer)).get(&format!("{API}/grants")).is(503);
    assert_has(&metrics(&server), "rolebridge_issuer_keys_age_seconds{issuer=\"acme\"} +Inf");
    assert_has(&server.run(&["doctor"]).exits(3).stdout, "Its tokens are refused");
    assert_has(&check(&server.setup, 3), "answered 503");

    issuer.state().reply = None;
    eventually("the keys", || (resolve(&server, &devs(&issuer)).status == 200).then_some(()));
    assert_has(&check(&server.setup, 0), "Keys     1");
    assert_eq!(server.setup.log().matches("answered 503").count(), 1);
}

#[test]
fn a_discovery_document_leads_only_to_configured_servers() {
    let (issuer, other) = (Issuer::start(), Issuer::start());
    let setup = issuer.setup("", &format!("{}{ADMINS}", stand_in::CLIENT));
    for field in ["authorization_endpoint", "token_endpoint", "jwks_uri"] {
        issuer.state().discovery = json!({field: format!("{}/keys", other.url)});
        assert_has(&check(&setup, 3), &format!("its {field} is \"{}/keys\", on another server", other.url));
    }
    issuer.state().reply = Some(answer(302, &format!("location: {}/keys\r\n", other.url), ""));
    assert_has(&check(&setup, 3), "answered 302, and redirects are not followed");
    assert_eq!(other.requests(""), 0);

    issuer.state().reply = None;
    let server = server(&issuer, &format!("other_origins = ['{}']", other.url.trim_end_matches("/acme")));
    assert_eq!(roles(&server, &other.key().sign(&issuer.claims(json!({"groups": "devs"})))), "developer");
}

#[test]
fn a_bad_reply_is_named() {
    let issuer = Issuer::start();
    let setup = issuer.setup("", "");
    issuer.state().keys.clear();
    assert_has(&check(&setup, 3), "publishes no signing key");
    issuer.state().discovery = json!({"issuer": format!("{}/", issuer.url)});
    assert_has(&check(&setup, 3), "/acme/\", and url must be exactly that");
    for (body, cause) in
        [("<html>".into(), "discovery document is not valid"), (" ".repeat(2 << 20), "larger than 1 MiB")]
    {
        issuer.state().reply = Some(answer(200, "", body));
        assert_has(&check(&setup, 3), cause);
    }
}

#[test]
fn an_issuers_certificate_is_checked_against_its_ca_file() {
    let [own, other] = [(); 2].map(|()| rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap());
    // Any server with TLS will do: a 404 shows that it was trusted.
    let with_tls = Setup::new("[tls]\ncert_file = 'cert.pem'\nkey_file = 'key.pem'");
    let with_tls = with_tls.file("cert.pem", own.cert.pem()).file("key.pem", own.signing_key.serialize_pem()).start();
    let config = format!("[[issuer]]\nurl = '{}'\naudience = 'a'\nca_file = 'ca.pem'", with_tls.url);
    assert_has(&check(&Setup::new(&config).file("ca.pem", own.cert.pem()), 3), "answered 404");
    assert_has(&check(&Setup::new(&config).file("ca.pem", other.cert.pem()), 3), "certificate");
}
