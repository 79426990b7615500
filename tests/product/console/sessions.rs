use super::*;
use crate::support::{Client, eventually};

#[test]
fn a_stranger_gets_the_sign_in_page_and_is_led_back_to_the_page_asked_for() {
    let server = server();
    assert_has(&server.anonymous().get("/").is(200).text(), "action=\"/sign-in\"");
    let asked = server.anonymous().get("/scope?path=acme").is(303);
    assert_eq!(asked.header("location"), Some("/?next=%2Fscope%3Fpath%3Dacme"));
    for (next, location) in [
        ("/scope?path=acme", "/scope?path=acme"),
        ("//example.com", "/"),
        ("/\\example.com", "/"),
        ("/\t/example.com", "/"),
        ("https://example.com", "/"),
    ] {
        let reply = Visitor::try_signing_in(&server.url, &format!(" {}\n", server.admin_token), next).is(303);
        assert_eq!(reply.header("location"), Some(location));
    }
}

#[test]
fn only_a_token_that_may_read_signs_in() {
    let server = server();
    for (token, reason) in
        [("wrong".into(), "not one that this gateway issued"), (server.token(&["api"], None), "rolebridge:read")]
    {
        let reply = Visitor::try_signing_in(&server.url, &token, "").is(403);
        assert_has(&reply.text(), reason);
        assert_lacks(&reply.text(), &token);
        assert_lacks(reply.header("set-cookie").unwrap(), "session");
    }
}

#[test]
fn the_cookie_is_secure_when_the_public_url_is_https() {
    for (config, attributes) in [
        ("", "Path=/; HttpOnly; SameSite=Lax"),
        ("public_url = 'HTTPS://roles.example.com'", "Path=/; HttpOnly; SameSite=Lax; Secure"),
    ] {
        let server = Setup::new(config).start();
        let reply = Visitor::try_signing_in(&server.url, &server.admin_token, "").is(303);
        assert_eq!(reply.header("set-cookie").unwrap().split_once("; ").unwrap().1, attributes);
    }
}

#[test]
fn a_session_is_no_token_and_a_token_is_no_session() {
    let server = server();
    let visitor = Visitor::admin(&server);
    let (name, session) = visitor.cookie.split_once('=').unwrap();
    for path in ["/api/rolebridge/v1/grants", "/api/v4/user", "/api/v1/ldap/mapping", "/api/groupsync/groups"] {
        server.admin().get(path).is(200);
        visitor.client.get(path).is(401);
        server.client(session).get(path).is(401);
    }
    server.admin().get("/people").is(303);
    Visitor::with_cookie(&server.url, &format!("{name}={}", server.admin_token)).client.get("/people").is(303);
    assert_lacks(&server.setup.log(), session);
}

#[test]
fn a_session_holds_on_another_server_and_after_a_restart() {
    let mut first = server();
    let visitor = Visitor::admin(&first);
    let preview = visitor.page("/mapping/add?group=devs&role=guest");
    let setup = Setup::new("");
    std::os::unix::fs::symlink(first.setup.path("data"), setup.path("data")).unwrap();
    let second = setup.start();
    Visitor::with_cookie(&second.url, &visitor.cookie).submit(&preview, "/mapping/add", &[]).is(303);
    first.restart();
    assert_has(&Visitor::with_cookie(&first.url, &visitor.cookie).reads("/"), "devs guest main");
}

#[test]
fn a_session_ends_when_its_token_is_revoked_or_expires() {
    let server = server();
    let [revoked, expiring] = [("revoked", "1d"), ("expiring", "8s")].map(|(name, expires)| {
        let new = json!({"name": name, "permissions": READ, "expires": expires});
        let issued = server.admin().post(&format!("{API}/tokens"), new).is(201).json();
        Visitor::signed_in(&server, text_at(&issued, "/token"))
    });
    revoked.page("/people");
    server.admin().delete(&format!("{API}/tokens/revoked")).is(200);
    let ended = revoked.client.get("/people").is(303);
    assert_has(ended.header("set-cookie").unwrap(), "Max-Age=0");
    assert_has(&server.anonymous().get(ended.header("location").unwrap()).text(), "Your session has ended");
    eventually("the token to expire", || (expiring.client.get("/scopes").status == 303).then_some(()));
}

#[test]
fn the_demos_link_holds_no_token_and_signs_in_once() {
    let folder = tempfile::tempdir().unwrap();
    let demo = crate::support::Demo::start(folder.path());
    let link = demo.1.lines().find(|line| line.contains("/sign-in?code=")).unwrap();
    let (url, path) = link.split_at(link.find("/sign-in").unwrap());
    assert_lacks(link, "eyJ");
    assert_eq!(Client::new(url).send("HEAD", path, None, &[]).header("set-cookie"), None);
    let reply = Client::new(url).get(path).is(303);
    assert_eq!(reply.header("location"), Some("/"));
    assert_has(&Visitor::after(url, &reply).reads("/"), "payments-devs developer acme/payments");
    let again = Client::new(url).get(path).is(303);
    assert_eq!((again.header("location"), again.header("set-cookie")), (Some("/?because=used"), None));
}
