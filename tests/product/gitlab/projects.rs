use serde_json::json;

use super::{column, group};
use crate::support::Server;

const PROJECTS: &str = "/api/v4/projects";

/// Projects 1 to 3 in the public `acme` 2, and 4 in `acme/web` 3.
fn company() -> Server {
    let server = Server::empty();
    let admin = server.admin();
    group(&admin, "web", Some(group(&admin, "acme", None, "public")), "private");
    for project in [
        json!({"name": "Pay Roll", "namespace_id": 2, "visibility": "public"}),
        json!({"path": "api", "namespace_id": 2, "issues_enabled": false, "archived": true}),
        json!({"name": "Books", "path": "zeta", "namespace_id": 2, "merge_requests_enabled": false}),
        json!({"name": "api", "namespace_id": 3}),
    ] {
        admin.post(PROJECTS, project).is(201);
    }
    server
}

#[test]
fn each_parameter_narrows_or_orders_the_list() {
    let server = company();
    let admin = server.admin();
    admin.put("/api/v4/projects/acme%2Fpay-roll", json!({"description": "wages"})).is(200);
    for (query, expected) in [
        ("", json!([3, 2, 1])),
        ("include_subgroups=true&sort=asc", json!([1, 2, 3, 4])),
        ("order_by=name&sort=asc", json!([2, 3, 1])),
        ("order_by=path", json!([3, 1, 2])),
        ("order_by=updated_at", json!([1, 3, 2])),
        ("archived=true", json!([2])),
        ("archived=false&with_shared=false", json!([3, 1])),
        ("visibility=public", json!([1])),
        ("search=WAGE", json!([1])),
        ("with_issues_enabled=true", json!([3, 1])),
        ("with_merge_requests_enabled=true", json!([2, 1])),
        ("starred=true", json!([])),
        ("with_security_reports=true", json!([])),
    ] {
        assert_eq!(column(&admin, &format!("/api/v4/groups/2/projects?{query}"), "id"), expected, "{query}");
    }
    let simple = &admin.get("/api/v4/groups/3/projects?simple=true").json()[0];
    assert_eq!((&simple["path_with_namespace"], simple.get("namespace")), (&json!("acme/web/api"), None));
}

#[test]
fn callers_see_only_the_projects_within_their_reach() {
    let server = company();
    let (anyone, limited) = (server.anonymous(), server.client(&server.token(&["api"], Some("acme/web"))));
    assert_eq!(column(&anyone, PROJECTS, "id"), json!([1]));
    assert_eq!(anyone.get("/api/v4/groups/2").json()["projects"].as_array().unwrap().len(), 1);
    anyone.get("/api/v4/projects/2").is(404);
    assert_eq!(column(&limited, PROJECTS, "id"), json!([4]));
    limited.delete("/api/v4/projects/1").is(404);
    limited.post(PROJECTS, json!({"name": "x", "namespace_id": 2})).is(403);
}

#[test]
fn a_transfer_needs_a_free_name_and_never_leaves_a_project_too_visible() {
    let server = company();
    let admin = server.admin();
    let transfer = |project: &str| admin.post(&format!("/api/v4/groups/3/projects/{project}"), json!({}));
    assert_eq!(transfer("9").is(404).json(), json!({"message": "404 Project Not Found"}));
    transfer("4").is(400);
    transfer("acme%2Fapi").is(400);
    admin.put("/api/v4/groups/2", json!({"visibility": "internal"})).is(400);
    assert_eq!(transfer("acme%2Fpay-roll").is(201).json()["id"], 3);
    assert_eq!(column(&admin, "/api/v4/groups/3/projects", "visibility"), json!(["private", "private"]));
    admin.put("/api/v4/projects/1", json!({"visibility": "public"})).is(400);
    admin.delete("/api/v4/projects/1").is(202);
    assert_eq!(column(&admin, PROJECTS, "id"), json!([4, 3, 2]));
}
