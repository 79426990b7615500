//! Every route with no token, with each wrong permission, and with a token limited to another scope.
//!
//! An issuer's tokens are held to the same as ours.

use serde_json::json;

use super::allows;
use super::table::{Row, rows};
use super::trial::{Tokens, Trial, asks_to_sign_in};
use super::world::API;
use crate::support::{Reply, Server};

fn tells_of_the_vault(reply: &Reply) -> bool {
    reply.text().contains("vault")
}

fn guarded() -> impl Iterator<Item = Row> {
    rows().into_iter().filter(|row| !row.has("nothing"))
}

#[test]
fn without_a_token_only_what_is_public_is_served() {
    let mut trial = Trial::new();
    for row in rows() {
        let reply = trial.send_sample(&row, &trial.anonymous(&row));
        match (row.has("public"), &*row.limit) {
            _ if row.has("nothing") => trial.expect_served(&row, &reply),
            (true, "filtered") => trial.expect(reply.status == 200 && !tells_of_the_vault(&reply), "it is not empty"),
            (true, _) => trial.expect(reply.status == 404, "what is private is not hidden"),
            (false, _) if row.is_console() => {
                let is_sent_home = asks_to_sign_in(&reply) || reply.header("location") == Some("/");
                trial.expect(is_sent_home, "no sign-in is asked for");
            }
            (false, _) => trial.expect(reply.status == 401, "no token is asked for"),
        }
    }
    trial.finish();
}

#[test]
fn each_right_permission_is_served_and_each_wrong_one_refused() {
    try_permissions(Tokens::Ours);
}

#[test]
fn an_issuers_token_has_the_permissions_of_its_allow() {
    try_permissions(Tokens::AnIssuers);
}

fn try_permissions(tokens: Tokens) {
    let mut trial = Trial::with(tokens);
    for row in guarded() {
        for permissions in row.not_enough() {
            let caller = trial.caller(&row, &permissions, None);
            let reply = trial.send_sample(&row, &caller);
            let names_one = row.needs.iter().any(|need| reply.text().contains(need.as_str()));
            let says_why = names_one || tokens == Tokens::AnIssuers && reply.text().contains("has no permissions");
            trial.expect(reply.status == 403 && says_why || asks_to_sign_in(&reply), "a wrong permission will do");
        }
        for permissions in allows::enough(&row, tokens) {
            let caller = trial.caller(&row, &permissions, None);
            let reply = trial.send_sample(&row, &caller);
            if tokens == Tokens::AnIssuers && row.issues_a_token() {
                trial.expect(reply.status == 403, "an issuer's token gets a lasting one");
            } else {
                trial.expect_served(&row, &reply);
            }
        }
    }
    trial.finish();
}

#[test]
fn a_limited_token_reaches_its_own_subtree_and_nothing_else() {
    try_limits(Tokens::Ours);
}

#[test]
fn an_issuers_token_has_the_limit_of_its_allow() {
    try_limits(Tokens::AnIssuers);
}

fn try_limits(tokens: Tokens) {
    let mut trial = Trial::with(tokens);
    for row in guarded().filter(|row| !row.has("admin")) {
        for (scope, is_inside) in [("other", false), ("vault", true)] {
            let caller = trial.caller(&row, allows::enough(&row, tokens).last().unwrap(), Some(scope));
            let reply = trial.send_sample(&row, &caller);
            match (&*row.limit, is_inside) {
                ("never", _) => trial.expect(reply.status == 403, "a limited token is not refused"),
                ("within", false) => trial.expect([403, 404].contains(&reply.status), "another scope is not refused"),
                ("within" | "filtered" | "served", _) => trial.expect_served(&row, &reply),
                (other, _) => panic!("{other:?} is no limit, for {}", row.route()),
            }
            trial.expect(!is_inside || !reply.text().contains("other-squad"), "it tells of another org's team");
            if !is_inside {
                // A refusal may name the scope that it is about, but nothing in it.
                let text = reply.text();
                let leaks = if reply.status < 400 { tells_of_the_vault(&reply) } else { text.contains("vault-") };
                trial.expect(!leaks, "it tells of another scope");
            } else if row.limit == "filtered" {
                trial.expect(tells_of_the_vault(&reply), "there is nothing to filter");
            }
        }
    }
    trial.finish();
}

#[test]
fn a_limit_follows_its_scope_through_a_rename_that_the_token_itself_may_not_make() {
    let server = Server::empty();
    let id = server.admin().put(&format!("{API}/scopes/acme%2Fweb"), json!({})).is(201).json()["id"].take();
    let (limited, group) = (server.client(&server.token(&["api"], Some("acme/web"))), format!("/api/v4/groups/{id}"));
    let before = server.revision();
    limited.put(&group, json!({"path": "site"})).is(403);
    limited.delete(&group).is(403);
    assert_eq!(server.revision(), before);
    server.admin().put(&group, json!({"path": "site"})).is(200);
    server.admin().put(&format!("{API}/scopes/acme%2Fweb"), json!({})).is(201);
    limited.get("/api/v4/groups/acme%2Fsite").is(200);
    limited.get("/api/v4/groups/acme%2Fweb").is(403);
}

#[test]
fn admin_takes_no_limit() {
    let limited = json!({"name": "half", "permissions": ["admin"], "scope": "main"});
    assert!(Server::empty().admin().post(&format!("{API}/tokens"), limited).is(400).text().contains("no scope limit"));
}
