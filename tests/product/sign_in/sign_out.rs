//! Signing out ends a session everywhere.

use super::browser::{Browser, beside};
use super::stand_in::CLIENT;
use super::*;

fn sign_out(server: &Server, browser: &Browser) -> String {
    browser.submit(server, "/", "/sign-out", "").is(303).header("location").unwrap().into()
}

#[test]
fn a_copy_of_the_cookie_is_dead_on_every_server_and_after_a_restart() {
    let issuer = Issuer::start();
    let setup = || issuer.setup("", &format!("{CLIENT}{ADMINS}"));
    let mut first = setup().start();
    let second = beside(&first, setup());
    let (person, bystander) = (Browser::default(), Browser::with_token(&first, &first.admin_token));
    person.sign_in(&first, &issuer, json!({"groups": ["admins"]})).is(303);
    let (browsers, revision) = ([person, Browser::with_token(&first, &first.admin_token)], first.revision());
    let copies = browsers.each_ref().map(Browser::copy);

    for (browser, copy) in browsers.iter().zip(&copies) {
        copy.get(&second, "/people").is(200);
        assert_eq!(sign_out(&first, browser), "/");
        copy.copy().get(&second, "/people").is(303);
        copy.copy().get(&first, "/people").is(303);
    }
    first.restart();
    for copy in &copies {
        copy.get(&first, "/people").is(303);
    }
    bystander.get(&first, "/people").is(200);
    assert_eq!(first.revision(), revision);
}

#[test]
fn a_sign_out_that_cannot_be_stored_says_so_and_reaches_the_others_later() {
    let first = Server::empty();
    let second = beside(&first, Setup::new(""));
    let browser = Browser::with_token(&first, &first.admin_token);
    let copy = browser.copy();
    let other_program = rusqlite::Connection::open(first.setup.path("data/rolebridge.db")).unwrap();
    other_program.execute_batch("BEGIN IMMEDIATE").unwrap();

    assert_has(&browser.get(&first, &sign_out(&first, &browser)).text(), "other servers will learn of it");
    copy.copy().get(&first, "/people").is(303);
    drop(other_program);

    eventually("the other server to learn of it", || (copy.get(&second, "/people").status == 303).then_some(()));
}
