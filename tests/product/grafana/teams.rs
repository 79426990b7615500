use serde_json::{Value, json};

use super::{ROLES, grant, grants, group, in_org, mapped, set, with_two_orgs};
use crate::support::{Client, Server};

#[track_caller]
fn create(client: &Client, name: &str) -> (Value, String) {
    let id = client.post("/api/teams", json!({"name": name})).is(200).json()["teamId"].clone();
    (id.clone(), format!("/api/teams/{id}"))
}

fn found(client: &Client, query: &str) -> Value {
    let page = client.get(&format!("/api/teams/search?{query}")).is(200).json();
    json!([page["totalCount"], Vec::from_iter(page["teams"].as_array().unwrap().iter().map(|team| &team["name"]))])
}

#[test]
fn teams_are_found_by_name_by_part_and_by_page() {
    let server = Server::empty();
    let admin = server.admin();
    let [(id, path), ..] = ["ops", "DevOps", "web"].map(|name| create(&admin, name));
    admin.post("/api/teams", json!({"name": "ops"})).is(409);
    admin.post("/api/teams", json!({"name": " "})).is(400);
    let team = admin.get(&path).is(200).json();
    assert_eq!(team, json!({"id": id, "uid": team["uid"], "orgId": 1, "name": "ops", "email": ""}));
    assert_eq!(admin.get(&format!("/api/teams/{}", team["uid"].as_str().unwrap())).json(), team);

    assert_eq!(found(&admin, "name=ops"), json!([1, ["ops"]]));
    assert_eq!(found(&admin, "query=OPS"), json!([2, ["DevOps", "ops"]]));
    assert_eq!(found(&admin, "perpage=2&page=2"), json!([3, ["web"]]));
    assert_eq!(found(&admin, &format!("perpage={0}&page={0}", u64::MAX)), json!([3, []]));
    admin.delete(&path).is(200);
    admin.get(&path).is(404);
}

#[test]
fn a_teams_groups_give_a_role_in_its_org() {
    let server = Server::awkward("");
    let (admin, dn) = (server.admin(), "cn=ring-a,ou=groups,dc=example,dc=com");
    let (id, path) = create(&admin, "ops");
    let groups = format!("{path}/groups");
    assert_eq!(admin.post(&groups, json!({"groupId": "Ring-A"})).is(200).json()["message"], "Group added to Team");
    let again = admin.post(&groups, json!({"groupId": dn})).is(400).json();
    assert_eq!(again["message"], "Group is already added to this team");
    assert_eq!(admin.get(&groups).json(), json!([{"orgId": 1, "teamId": id, "groupId": "Ring-A"}]));
    assert_eq!(grants(&server)[0]["shown"]["grafana"], format!("{groups}?targetOrgId=1"));
    let access = admin.get("/api/rolebridge/v1/users/ana/access").json()["access"].clone();
    assert_eq!(access, json!([{"scope": "main", "role": "team:1:ops"}]));

    assert_eq!(admin.delete(&format!("{groups}?groupId={dn}")).is(200).json()["message"], "Team Group removed");
    admin.delete(&format!("{groups}/ring-a")).is(404);
    admin.delete(&groups).is(400);
    admin.post("/api/teams/1/groups", json!({"groupId": "devs"})).is(404);
}

#[test]
fn team_sync_and_group_sync_never_undo_each_other() {
    let server = Server::empty();
    let admin = server.admin();
    let groups = format!("{}/groups", create(&admin, "ops").1);
    admin.post(&groups, json!({"groupId": "devs"})).is(200);
    set(&admin, "DEVS", &["guest"]);
    assert_eq!(mapped(&admin), json!({"DEVS": {"1": ["guest"]}}));
    assert_eq!(admin.get(&groups).json()[0]["groupId"], "devs");
    admin.delete(&format!("{groups}/devs")).is(200);
    assert_eq!(mapped(&admin), json!({"DEVS": {"1": ["guest"]}}));

    admin.post(&group("devs"), json!({"roles": ["team:1:ops"]})).is(400);
    assert!(!admin.get(ROLES).text().contains("ops"));
}

#[test]
fn one_orgs_token_has_its_own_teams_and_no_others() {
    let server = with_two_orgs();
    let (_, other) = create(&server.admin(), "ops");
    server.admin().post(&format!("{other}/groups"), json!({"groupId": "staff"})).is(200);
    let limited = server.client(&server.token(&["teams:read", "teams:write"], Some("acme/payments")));
    assert_eq!(found(&limited, ""), json!([0, []]));
    for (query, status) in [("", 404), ("?targetOrgId=1", 403)] {
        limited.get(&format!("{other}{query}")).is(status);
        limited.get(&format!("{other}/groups{query}")).is(status);
        limited.post(&format!("{other}/groups{query}"), json!({"groupId": "devs"})).is(status);
        limited.delete(&format!("{other}/groups/staff{query}")).is(status);
        limited.delete(&format!("{other}{query}")).is(status);
    }
    let (_, own) = create(&limited, "ops");
    limited.post(&format!("{own}/groups"), json!({"groupId": "devs"})).is(200);
    assert_eq!(found(&in_org(&server, "3"), ""), json!([1, ["ops"]]));
    limited.delete(&own).is(200);
    assert_eq!(grants(&server).len(), 1);
}

#[test]
fn a_limited_token_grants_the_roles_of_its_own_teams_only() {
    let server = with_two_orgs();
    let (_, other) = create(&server.admin(), "ops");
    create(&in_org(&server, "3"), "ops");
    let limited = server.client(&server.token(&["rolebridge:write"], Some("acme/payments")));
    for (role, status) in [("team:1:ops", 403), ("team:3:ops", 201)] {
        let grant = json!({"group": "devs", "role": role, "scope": "acme/payments"});
        limited.post("/api/rolebridge/v1/grants", grant).is(status);
    }
    server.admin().delete(&other).is(200);
}

#[test]
fn a_team_neither_takes_over_nor_takes_along_other_grants() {
    let server = Server::empty();
    server.run(&["role", "set", "team:1:ops"]).exits(0);
    grant(&server, json!({"group": "devs", "role": "team:1:ops"}));
    let (_, path) = create(&server.admin(), "ops");
    assert_eq!(server.admin().get(&format!("{path}/groups")).json(), json!([]));
    grant(&server, json!({"group": "(cn=x)", "role": "team:1:ops:2"}));
    server.admin().delete(&path).is(400);
}
