//! Making scopes, roles and tokens.

use super::*;

#[test]
fn a_new_scope_shows_who_will_inherit_a_role_in_it() {
    let server = server();
    grant(&server, "開発部", "owner", "acme");
    let (admin, before) = (Visitor::admin(&server), server.revision());
    let preview = admin.page("/scope/add?path=acme/pay/eu");
    assert_has(&words(&preview), "To be made acme/pay acme/pay/eu");
    assert_has(&words(&preview), "1 person Person Roles 山田 山田 太郎 owner from acme");
    assert_eq!(server.revision(), before);

    let added = admin.submit(&preview, "/scope/add", &[]).is(303);
    assert_has(&admin.reads(added.header("location").unwrap()), "The scope was added.");
    assert_has(&admin.submit(&preview, "/scope/add", &[]).is(409).text(), "exists already");
    assert_has(&admin.client.get("/scope/add?path=acme/a+b").is(400).text(), "value=\"acme/a b\"");
    assert_eq!(server.revision(), before + 1);
}

#[test]
fn a_scope_can_be_made_while_a_directory_has_never_been_read() {
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let directory = format!("[[directory]]\nurl = 'ldap://{}'\nbase = 'dc=x'", silent.local_addr().unwrap());
    let server = Setup::new(&directory).start();
    let admin = Visitor::admin(&server);
    let preview = admin.page("/scope/add?path=acme");
    assert_has(&words(&preview), "Who will hold a role in it This cannot be told");
    admin.submit(&preview, "/scope/add", &[]).is(303);
}

#[test]
fn a_role_is_made_and_never_overwrites_another() {
    let server = server();
    let admin = Visitor::admin(&server);
    let form = admin.page("/role/new");
    let add =
        |level| admin.submit(&form, "/role/add", &[("name", "auditor"), ("level", level), ("description", MARKUP)]);
    assert_has(&add("21").is(400).text(), "value=\"auditor\"");
    let list = admin.page(add("20").is(303).header("location").unwrap());
    assert_has(&words(&list), &format!("auditor 20 0 {MARKUP}"));
    assert_lacks(&list, MARKUP);

    add("50").is(409);
    assert_has(&admin.reads("/roles"), "auditor 20 ");
}

#[test]
fn a_tokens_secret_is_shown_once_and_works_until_it_is_revoked() {
    let server = server();
    let admin = Visitor::admin(&server);
    let form = admin.page("/token/new");
    let fields = [("name", "web"), ("permission", "rolebridge:read"), ("permission", "api"), ("scope", "acme/web")];
    let made = admin.submit(&form, "/token/add", &fields).is(200);
    assert_eq!([made.header("cache-control"), made.header("location")], [Some("no-store"), None]);
    let page = made.text();
    let secret = page.split_once("class=\"secret\">").unwrap().1.split('<').next().unwrap();
    let scopes = || server.client(secret).get(&format!("{API}/scopes"));
    assert_eq!(scopes().is(200).json()["scopes"].as_array().unwrap().len(), 1);

    let again = admin.submit(&form, "/token/add", &fields).is(400).text();
    assert_has(&again, "exists: revoke it first");
    assert_has(&again, "value=\"api\" checked");
    assert_has(&admin.reads("/tokens"), "web api rolebridge:read acme/web");
    for elsewhere in [again, admin.page("/tokens"), admin.page("/history"), server.setup.log()] {
        assert_lacks(&elsewhere, secret);
    }

    admin.submit(&admin.page("/token/revoke?name=web"), "/token/revoke", &[]).is(303);
    scopes().is(401);
    assert_has(&admin.reads("/tokens"), "web revoked");
    assert_lacks(&Visitor::signed_in(&server, &server.token(READ_WRITE, None)).page("/"), "/tokens");
}
