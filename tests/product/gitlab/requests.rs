use serde_json::json;

use super::{FORM, LINKS, column};
use crate::support::Server;

#[test]
fn parameters_come_in_every_encoding_on_every_method() {
    let server = Server::empty();
    let admin = server.admin();
    let query = "cn=caf%C3%A9+1&provider=p&group_access=30&unknown=1";
    let json = r#"{"cn": "café 1", "filter": "", "provider": "p", "group_access": "30"}"#;
    let part = |name, value| format!("--b\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n{value}\r\n");
    let multipart =
        [part("cn", "café 1"), part("provider", "p"), part("group_access", "30"), "--b--\r\n".into()].concat();
    let encodings = [
        (format!("?{query}"), None, ""),
        (format!("/?{query}"), Some("application/json"), ""),
        ("?cn=beaten".into(), FORM, query),
        (String::new(), Some("application/json; charset=utf-8"), json),
        (String::new(), Some("multipart/form-data; boundary=b"), &multipart),
    ];
    for (query, content_type, body) in encodings {
        let send = |method| admin.send(method, &format!("{LINKS}{query}"), content_type, body.as_bytes());
        send("POST").is(201);
        assert_eq!(column(&admin, LINKS, "cn"), json!(["café 1"]));
        send("DELETE").is(204);
    }
}

#[test]
fn an_unreadable_body_is_refused_with_its_cause() {
    let server = Server::empty();
    for (content_type, body, status, cause) in [
        (Some("text/plain"), "cn=a", 415, "text/plain"),
        (Some("application/json"), "{", 400, "not valid JSON"),
        (Some("application/json"), "[]", 400, "not a JSON object"),
        (Some("multipart/form-data"), "x", 400, "multipart"),
        (Some("multipart/form-data; boundary=b"), "--b\r\nx", 400, "multipart"),
        (FORM, "cn=%ff", 400, "UTF-8"),
    ] {
        let refusal = server.admin().send("POST", LINKS, content_type, body.as_bytes()).is(status).json();
        assert!(refusal["error"].as_str().unwrap().contains(cause), "{refusal}");
    }
}

#[test]
fn the_token_comes_in_a_header_or_the_query() {
    let server = Server::empty();
    let token = &server.admin_token;
    server.anonymous().with_header("private-token", token).get("/api/v4/version").is(200);
    server.admin().with_header("private-token", token).get("/api/v4/metadata").is(200);
    let user = server.anonymous().get(&format!("/api/v4/user?private_token={token}")).is(200).json();
    assert_eq!((&user["username"], &user["is_admin"]), (&json!("admin"), &json!(true)));
    assert!(
        !server
            .anonymous()
            .get(&format!("/api/v4/groups?private_token={token}"))
            .header("link")
            .unwrap()
            .contains(token)
    );
}

#[test]
fn checks_run_in_the_order_token_parameters_permission_model() {
    let server = Server::empty();
    let (reader, path) = (server.client(&server.token(&["read_api"], None)), "/api/v4/groups/9/ldap_group_links");
    let good = json!({"cn": "devs", "provider": "p", "group_access": 30});
    assert_eq!(server.anonymous().post(path, json!({})).is(401).json(), json!({"message": "401 Unauthorized"}));
    reader.post(path, json!({})).is(400);
    assert_eq!(reader.post(path, good.clone()).is(403).json()["message"], "403 Forbidden");
    assert_eq!(server.admin().post(path, good).is(404).json(), json!({"message": "404 Group Not Found"}));
}

#[test]
fn badges_import_and_export_are_absent() {
    let server = Server::empty();
    for (method, path) in [("GET", "1/badges"), ("POST", "1/export"), ("POST", "import")] {
        let reply = server.admin().send(method, &format!("/api/v4/groups/{path}"), None, b"").is(404);
        assert_eq!(reply.json(), json!({"error": "404 Not Found"}));
    }
}
