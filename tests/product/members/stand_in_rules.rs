//! The stand-ins do the harm that the products do. Otherwise a test that rolebridge avoids it could not fail.

use serde_json::{Value, json};

use super::fixture::Products;
use super::stand_in::grafana::token;
use crate::migration::gitlab::stand_in::TOKEN;
use crate::support::Client;

/// In both products, ann has the id 2, and bob a higher one.
fn products() -> (Products, Client, Client) {
    let products = Products::start(&["ann", "bob"]);
    let gitlab = Client::new(&format!("{}/api/v4", products.gitlab.url())).with_header("private-token", TOKEN);
    let grafana = Client::new(&format!("{}/api", products.grafana.url()));
    (products, gitlab, grafana.with_header("authorization", &format!("Bearer {}", token(1))))
}

fn patch(client: &Client, path: &str, body: Value) -> u16 {
    client.send("PATCH", path, Some("application/json"), body.to_string().as_bytes()).status
}

#[test]
fn gitlab_clears_all_below_a_removed_member_unless_told_not_to() {
    let (products, gitlab, _) = products();
    for person in ["ann", "bob"] {
        let mut state = products.gitlab.state();
        state.group("acme").member(person, 20);
        state.group("acme/web").member(person, 40).invitations_from.push(person.into());
        state.project_members.entry("acme/site".into()).or_default().insert(person.into());
    }
    gitlab.delete("/groups/acme/members/2").is(204);
    gitlab.delete("/groups/acme/members/3?skip_subresources=true").is(204);

    let state = products.gitlab.state();
    assert_eq!(state.members(), ["acme/web bob 40"]);
    assert_eq!(state.groups["acme/web"].invitations_from, ["bob"]);
    assert_eq!(Vec::from_iter(&state.project_members["acme/site"]), ["bob"]);
}

#[test]
fn gitlab_refuses_what_its_rules_forbid() {
    let (products, gitlab, _) = products();
    products.gitlab.state().add_local("group_100_bot_a1").is_bot = true;
    products.gitlab.state().group("acme").member("ann", 30).member("group_100_bot_a1", 50);
    products.gitlab.state().group("acme/web");
    let add = |group: &str, user: Value, level: u8| {
        gitlab.post(&format!("/groups/{group}/members"), json!({"user_id": user, "access_level": level}))
    };

    assert!(add("acme%2Fweb", json!(2), 20).is(400).json()["message"]["access_level"].is_array());
    for level in [0, 5, 25] {
        add("acme", json!(3), level).is(400);
    }
    add("acme", json!(2), 40).is(409);
    add("acme", json!(99), 40).is(404);
    assert_eq!(add("acme", json!("2,99"), 40).is(201).json()["status"], "error");
    gitlab.delete("/groups/acme%2Fweb/members/2").is(404);
    gitlab.delete("/groups/acme/members/1").is(403);
    gitlab.delete("/groups/acme/members/4").is(403);
    gitlab.put("/groups/acme/members/2", json!({"access_level": 30, "expires_at": "2001-01-01"})).is(400);
    add("acme%2Fweb", json!(2), 30).is(201);
}

#[test]
fn gitlab_hides_identities_and_blocked_users_from_a_token_without_admin_mode() {
    let (products, gitlab, _) = products();
    products.gitlab.state().account("bob").state = "ldap_blocked";
    assert_eq!(gitlab.get("/users").json()[2]["identities"][0]["provider"], "ldapmain");

    products.gitlab.state().has_admin_mode = true;
    assert_eq!(gitlab.get("/user").json()["is_admin"], true);
    assert_eq!(gitlab.get("/users?username=ANN").json(), json!([{"id": 2, "username": "ann", "state": "active"}]));
    assert_eq!(gitlab.get("/users?username=bob").json(), json!([]));
    gitlab.get("/users?provider=ldapmain&extern_uid=x").is(403);
    gitlab.get("/users?per_page=100&page=500").is(405);
}

#[test]
fn grafana_deletes_an_account_that_leaves_its_last_org() {
    let (products, _, grafana) = products();
    grafana.delete("/org/users/2").is(200);
    grafana.delete("/orgs/1/users/3").is(200);
    assert_eq!(Vec::from_iter(products.grafana.state().users.iter().map(|user| &user.login)), ["admin", "bob"]);
}

#[test]
fn grafana_refuses_what_its_rules_forbid() {
    let (products, _, grafana) = products();
    grafana.get("/users/lookup?loginOrEmail=ann").is(403);
    grafana.clone().with_header("x-grafana-org-id", "2").get("/org").is(401);
    grafana.post("/org/users", json!({"loginOrEmail": "cy", "role": "Viewer"})).is(404);
    grafana.post("/org/users", json!({"loginOrEmail": "ann", "role": "Viewer"})).is(409);
    assert_eq!(patch(&grafana, "/org/users/2", json!({"role": "Owner"})), 400);
    assert_eq!(patch(&grafana, "/org/users/1", json!({"role": "None"})), 200, "the service account is an admin too");

    products.grafana.state().skip_org_role_sync = false;
    assert_eq!(patch(&grafana, "/org/users/2", json!({"role": "Editor"})), 403);
    products.grafana.state().team(1, "ops").is_provisioned = true;
    grafana.post("/teams/4/members", json!({"userId": 2})).is(400);
}

#[test]
fn grafana_shortens_pages_and_empties_teams_silently() {
    let (products, _, grafana) = products();
    products.grafana.state().team(1, "ops").members.extend([("ann".into(), 4), ("bob".into(), 0)]);
    grafana.put("/teams/4/members", json!({"members": ["Bob@example.com"]})).is(200);
    assert_eq!(products.grafana.state().members(), [""; 0]);

    products.grafana.state().hidden_users.insert("admin".into());
    let page = grafana.get("/org/users/search?perpage=2").json();
    assert_eq!((&page["totalCount"], page["orgUsers"].as_array().unwrap().len()), (&json!(3), 1));
}
