use super::*;

#[test]
fn sigterm_finishes_the_request_in_flight_and_leaves_one_whole_file() {
    let mut server = Server::empty();
    let body = json!({"group": "in-flight", "role": "developer"}).to_string();
    let headers = format!("content-length: {}\r\nexpect: 100-continue\r\nx-request-id: last", body.len());
    let mut connection = send_raw(&server, &post_head(&server, &format!("{API}/grants"), &headers));
    let mut go_ahead = [0; 25];
    connection.read_exact(&mut go_ahead).unwrap();
    assert_eq!(&go_ahead, b"HTTP/1.1 100 Continue\r\n\r\n");

    terminate(&server);
    eventually("the server to stop accepting", || server.anonymous().try_send("GET", "/healthz", None, &[]).err());
    connection.write_all(body.as_bytes()).unwrap();
    assert_has(&read_to_close(connection), "HTTP/1.1 201");
    assert_eq!(exit_code(&mut server), Some(0));
    assert_has(&server.setup.log(), "id=last status=201");

    for side_file in ["data/rolebridge.db-wal", "data/rolebridge.db-shm"].map(|name| server.setup.path(name)) {
        if side_file.exists() {
            std::fs::remove_file(side_file).unwrap();
        }
    }
    server.restart();
    assert!(has_role(&server, "in-flight"));
}

#[test]
fn a_token_is_not_signed_with_a_key_that_the_server_lacks() {
    let key = "0123456789abcdef0123456789abcdef";
    let mut server = Setup::new("").variable("ROLEBRIDGE_SIGNING_KEY", key).start();
    server.kill();
    let create = || server.setup.command(&["token", "create", "rescue", "--permission", "admin"]);
    assert_has(&run(create().env_remove("ROLEBRIDGE_SIGNING_KEY")).exits(1).stderr, "set ROLEBRIDGE_SIGNING_KEY");
    let token = run(&mut create()).exits(0).stdout;
    server.restart();
    grant(&server.client(token.trim()), "devs").is(201);
}
