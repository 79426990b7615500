//! Signing in to the console through an issuer.

use super::browser::{Browser, beside, between, path_of};
use super::stand_in::{CLIENT, Key, SECRET, fields};
use super::*;
use crate::console::visitor::words;

const SESSION: &str = "rolebridge_session";
const TICKET: &str = "rolebridge_sign_in";

fn admin() -> Value {
    json!({"groups": ["admins"]})
}

fn console(issuer: &Issuer) -> Server {
    issuer.setup("", &format!("{CLIENT}{ADMINS}")).variable("RUST_LOG", "debug").start()
}

#[track_caller]
fn assert_refused(server: &Server, browser: &Browser, reply: Reply, cause: &str) {
    assert_has(&words(&reply.is(400).text()), cause);
    assert_eq!(browser.cookie(SESSION), None);
    assert_has(&server.setup.log(), cause);
}

#[test]
fn a_person_signs_in_behind_a_proxy_over_two_servers_and_history_names_them() {
    let issuer = Issuer::start();
    let setup = || issuer.setup("public_url = 'https://roles.example.com/'", &format!("{CLIENT}{ADMINS}"));
    let first = setup().variable("RUST_LOG", "debug").start();
    let second = beside(&first, setup().variable("RUST_LOG", "debug"));
    let browser = Browser::default();
    assert_has(
        &browser.get(&first, "/").text(),
        "href=\"https://roles.example.com/sign-in/start?issuer=acme\">Sign in with acme",
    );
    let attributes = "; Path=/; HttpOnly; SameSite=Lax; Secure; Max-Age=900";
    assert_has(browser.get(&first, "/sign-in/start?issuer=acme").header("set-cookie").unwrap(), attributes);

    let address = browser.depart(&first, "/scopes?q=a");
    let asked = fields(&address);
    assert_eq!(asked["redirect_uri"], "https://roles.example.com/sign-in/callback");
    assert_eq!(asked["scope"], "openid profile email");
    let back = issuer.authorise(&address, admin(), &issuer.key());
    assert_eq!(browser.get(&second, path_of(&back)).is(303).header("location"), Some("/scopes?q=a"));
    assert_eq!(browser.cookie(TICKET), None);

    assert_has(&browser.get(&first, "/scopes").is(200).text(), "<bdi>oidc:acme:ana</bdi>");
    browser.submit(&first, "/", "/mapping/add", "group=devs&role=guest&scope=main").is(303);
    assert_eq!(latest_author(&first), "oidc:acme:ana (id-7)");

    let session = browser.cookie(SESSION).unwrap();
    first.client(&session).get(&format!("{API}/grants")).is(401);
    let log = whole_log(&first) + &whole_log(&second);
    assert_has(&log, "path=\"/sign-in/callback\"");
    for secret in [SECRET, "eyJ", between(&back, "code=", "&"), &asked["state"], &asked["nonce"]] {
        assert!(!log.contains(secret), "{secret} in {log}");
    }
}

#[test]
fn the_secret_goes_in_the_form_if_the_issuer_takes_nothing_else_and_no_link_leads_elsewhere() {
    let issuer = Issuer::start();
    issuer.state().discovery = json!({"token_endpoint_auth_methods_supported": ["client_secret_post"]});
    let (server, browser) = (console(&issuer), Browser::default());
    let back = issuer.authorise(&browser.depart(&server, "//example.com"), admin(), &issuer.key());
    assert!(back.starts_with(&format!("{}/sign-in/callback?", server.url)));
    assert_eq!(browser.get(&server, path_of(&back)).is(303).header("location"), Some("/"));
    browser.get(&server, "/people").is(200);
}

#[test]
fn someone_without_rights_gets_a_clear_page_and_no_session() {
    let issuer = Issuer::start();
    let more = "[[issuer.allow]]\ngroup = 'robots'\npermissions = ['api']\n\
                [[issuer.allow]]\ngroup = 'leads'\npermissions = ['rolebridge:read']\nscope = 'gone'";
    let server = server(&issuer, &format!("{CLIENT}{ADMINS}{more}"));
    for (claims, cause) in [
        (json!({"groups": ["devs"]}), "No [[issuer.allow]] fits"),
        (json!({"groups": ["robots"]}), "lacks the permission rolebridge:read"),
        (json!({"groups": ["leads"]}), "which does not exist"),
        (json!({"hasgroups": true}), "too many groups"),
    ] {
        let browser = Browser::default();
        let page = browser.sign_in(&server, &issuer, claims).is(403).text();
        for part in ["No access", "oidc:acme:ana (id-7)", cause] {
            assert_has(&words(&page), part);
        }
        assert_eq!(browser.cookie(SESSION), None);
        assert_has(&page, "/sign-in/start?issuer=acme&amp;again=true");
    }
    let again = server.anonymous().get("/sign-in/start?issuer=acme&again=true");
    assert_eq!(fields(again.header("location").unwrap())["prompt"], "login");
}

#[test]
fn an_id_token_that_is_not_for_this_sign_in_is_refused() {
    let issuer = Issuer::start();
    let server = console(&issuer);
    for (name, value, key, cause) in [
        ("nonce", json!("another"), issuer.key(), "nonce is not that of this sign-in"),
        ("nonce", json!(null), issuer.key(), "nonce is not that of this sign-in"),
        ("aud", json!("rolebridge"), issuer.key(), "audience is \"rolebridge\", and not \"console\""),
        ("azp", json!("wiki"), issuer.key(), "issued to the client \"wiki\""),
        ("iss", json!(server.url), issuer.key(), "does not name the issuer"),
        ("exp", json!(1), issuer.key(), "token expired at"),
        ("sub", json!("id-7"), Key::new("first"), "signature is wrong"),
    ] {
        let browser = Browser::default();
        let back = issuer.authorise(&browser.depart(&server, ""), json!({"groups": ["admins"], name: value}), &key);
        assert_refused(&server, &browser, browser.get(&server, path_of(&back)), cause);
    }
}

#[test]
fn a_callback_that_this_browser_did_not_ask_for_is_refused_before_the_issuer_is_asked() {
    let issuer = Issuer::start();
    let (server, browser, victim) = (console(&issuer), Browser::default(), Browser::default());
    let back = issuer.authorise(&browser.depart(&server, ""), admin(), &issuer.key());
    let back = path_of(&back);
    assert_refused(&server, &victim, victim.get(&server, back), "has no sign-in under way");
    victim.set_cookie(TICKET, &format!("A{}", browser.cookie(TICKET).unwrap()));
    assert_refused(&server, &victim, victim.get(&server, back), "has no sign-in under way");
    victim.depart(&server, "");
    assert_refused(&server, &victim, victim.get(&server, back), "state is not that of");
    for (altered, cause) in [
        (back.replace("state=", "other="), "state is not that of"),
        (format!("{back}2"), "does not name the issuer"),
        (back.replace("iss=", "other="), "does not name the issuer"),
        (back.replace("code=", "other="), "it sent no code"),
        (format!("{back}&error=access_denied&error_description=%3Cb%3Eno"), "refused: \"access_denied: <b>no\""),
    ] {
        assert_refused(&server, &browser, browser.get(&server, &altered), cause);
    }
    assert_eq!(issuer.requests("/token"), 0);

    // With the victim's own state, the code still lacks its verifier.
    let state = &fields(&victim.depart(&server, ""))["state"];
    assert_refused(&server, &victim, victim.get(&server, &format!("{back}&state={state}")), "invalid_grant");
}

#[test]
fn a_wrong_secret_and_an_outage_are_named_and_a_token_still_signs_in() {
    let issuer = Issuer::start();
    let (server, browser) = (console(&issuer), Browser::default());
    std::fs::write(server.setup.path("client.secret"), "an-old-secret").unwrap();
    let refused = browser.sign_in(&server, &issuer, admin());
    assert_refused(&server, &browser, refused, "invalid_client: (hidden) is not the secret");

    issuer.go_down();
    assert_has(&browser.sign_in(&server, &issuer, admin()).is(503).text(), "/token answered 503");
    let without_keys = console(&issuer);
    assert_has(&without_keys.anonymous().get("/sign-in/start?issuer=acme").is(503).text(), "cannot be reached");
    Browser::with_token(&without_keys, &without_keys.admin_token).get(&without_keys, "/people").is(200);
}

#[test]
fn an_issuer_without_a_client_has_no_button() {
    let issuer = Issuer::start();
    let server = server(&issuer, ADMINS);
    assert!(!server.anonymous().get("/").text().contains("/sign-in/start"));
    assert_has(&server.anonymous().get("/sign-in/start?issuer=acme").is(400).text(), "no issuer");
}

#[test]
fn a_session_outlasts_its_id_token_and_its_key_but_not_its_lifetime() {
    let issuer = Issuer::start();
    let server = server(&issuer, &format!("{CLIENT}interval = '100ms'\n{ADMINS}"));
    let browser = Browser::default();
    let end = stand_in::now() + 8;
    browser.sign_in(&server, &issuer, json!({"groups": ["admins"], "exp": end})).is(303);
    issuer.state().keys = vec![Key::new("second")];

    let brief = beside(&server, issuer.setup("", &format!("{CLIENT}session_lifetime = '8s'\n{ADMINS}")));
    let passing = Browser::default();
    passing.sign_in(&brief, &issuer, admin()).is(303);
    passing.get(&brief, "/people").is(200);
    eventually("the session to end", || (passing.get(&brief, "/people").status == 303).then_some(()));
    assert!(stand_in::now() >= end);
    browser.get(&server, "/people").is(200);
}

#[test]
fn a_session_ends_when_the_allows_change_or_its_scope_goes() {
    let issuer = Issuer::start();
    let limited = format!("{CLIENT}{ADMINS}scope = 'web'\n");
    let server = server(&issuer, &limited);
    server.admin().put(&format!("{API}/scopes/web"), json!({})).is(201);
    let browser = Browser::default();
    browser.sign_in(&server, &issuer, admin()).is(303);
    browser.get(&server, "/scope?path=main").is(403);

    for (config, status) in [(limited.clone(), 200), (limited.replace("'admins'", "'owners'"), 303)] {
        browser.copy().get(&beside(&server, issuer.setup("", &config)), "/people").is(status);
    }
    server.admin().delete(&format!("{API}/scopes/web")).is(200);
    assert_has(browser.get(&server, "/").is(303).header("location").unwrap(), "because=ended");
}
