use serde_json::json;

use crate::support::{Server, encode};

#[test]
fn bad_input_names_its_cause_and_changes_nothing() {
    let server = Server::empty();
    let before = server.revision();
    let too_deep = format!("scopes/{}", encode(&["a"; 22].join("/")));
    let cases = [
        ("POST", "grants", json!({"group": "devs"}), 400, "missing field `role`"),
        ("POST", "grants", json!({"group": 7, "role": "guest"}), 400, "expected a string"),
        ("POST", "grants", json!({"group": "devs", "role": "guest", "scop": "x"}), 400, "unknown field `scop`"),
        ("POST", "grants", json!({"group": " ", "role": "guest"}), 400, "blank"),
        ("POST", "grants", json!({"group": "x".repeat(256), "role": "guest"}), 400, "255"),
        ("POST", "grants", json!({"group": format!("cn={}", "x".repeat(1_022)), "role": "guest"}), 400, "1024"),
        ("POST", "grants", json!({"group": "(a=b", "role": "guest"}), 400, "filter"),
        ("POST", "grants", json!({"group": "devs", "role": "boss"}), 404, "boss"),
        ("POST", "grants", json!({"group": "devs", "role": "guest", "scope": "nowhere"}), 404, "nowhere"),
        ("POST", "resolve", json!({"groups": "devs"}), 400, "expected a sequence"),
        ("PUT", "roles/x", json!({"level": 11}), 400, "11 is not an access level"),
        ("PUT", "roles/x", json!({"level": 0}), 400, "no_access"),
        ("PUT", "roles/x", json!({"aliases": {"jira": "y"}}), 400, "jira"),
        ("PUT", "roles/%FF", json!({}), 400, "UTF-8"),
        ("PUT", "scopes/a%2F%2Fb", json!({}), 400, "blank"),
        ("PUT", "scopes/a%2Fb.git", json!({}), 400, ".git"),
        ("PUT", &too_deep, json!({}), 400, "21"),
        ("POST", "tokens", json!({"name": "x", "permissions": ["root"]}), 400, "root"),
        ("POST", "tokens", json!({"name": "x", "permissions": ["admin"], "scope": "main"}), 400, "no scope limit"),
        ("POST", "tokens", json!({"name": "x", "expires": "99999years"}), 400, "too long"),
        ("POST", "tokens", json!({"name": "admin"}), 400, "exists"),
        ("PATCH", "grants", json!({}), 405, "method"),
        ("POST", "nothing", json!({}), 404, "no such route"),
    ];
    for (method, route, body, status, cause) in cases {
        let (path, body) = (format!("/api/rolebridge/v1/{route}"), body.to_string());
        let problem = server.admin().send(method, &path, Some("application/json"), body.as_bytes()).is(status).json();
        assert!(problem["detail"].as_str().unwrap().contains(cause), "{method} {route}: {problem}");
    }
    assert_eq!(server.revision(), before);
}
