use crate::support::Server;

#[test]
fn a_revoked_token_stops_working_at_once() {
    let server = Server::empty();
    let token = server.run(&["token", "create", "ci", "--permission", "rolebridge:read"]).exits(0).stdout;
    let client = server.client(token.trim());
    client.get("/api/rolebridge/v1/grants").is(200);
    server.admin().delete("/api/rolebridge/v1/tokens/ci").is(200);
    let refusal = client.get("/api/rolebridge/v1/grants").is(401);
    assert_eq!(refusal.header("content-type"), Some("application/problem+json"));
    assert_eq!(refusal.json()["detail"], "the token has been revoked");
}

#[test]
fn the_data_directory_always_gives_a_new_token() {
    let mut server = Server::empty();
    server.run(&["token", "revoke", "admin"]).exits(0);
    let while_running = server.run(&["token", "create", "rescue", "--permission", "admin"]).exits(0).stdout;
    server.client(while_running.trim()).get("/api/rolebridge/v1/tokens").is(200);

    server.kill();
    let while_stopped = server.run(&["token", "create", "offline", "--permission", "admin"]).exits(0).stdout;
    server.restart();
    server.client(while_stopped.trim()).get("/api/rolebridge/v1/tokens").is(200);
    server.admin().get("/api/rolebridge/v1/tokens").is(401);
}

#[test]
fn a_refused_write_makes_no_revision() {
    let server = Server::empty();
    let reader = server.client(&server.token(&["rolebridge:read"], None));
    let before = server.revision();
    reader.post("/api/rolebridge/v1/grants", serde_json::json!({"group": "devs", "role": "owner"})).is(403);
    assert_eq!(server.revision(), before);
}
