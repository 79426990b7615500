use super::*;

fn log_line(server: &Server, id: &str) -> String {
    let wanted = format!("id={id} ");
    eventually("the line", || server.setup.log().lines().find(|line| line.contains(&wanted)).map(String::from))
}

#[test]
fn metrics_need_an_unlimited_token_that_may_read() {
    let server = Server::empty();
    server.anonymous().get("/metrics").is(401);
    server.client(&server.token(&["read_api"], None)).get("/metrics").is(403);
    server.client(&server.token(&["rolebridge:read"], Some("main"))).get("/metrics").is(403);
    server.client(&server.token(&["rolebridge:read"], None)).get("/metrics").is(200);
}

#[test]
fn metrics_count_requests_by_dialect_across_workers() {
    let server = Server::empty();
    for (dialect, path) in
        [("gitlab", "/api/v4/version"), ("concord", "/api/v1/role"), ("grafana", "/api/groupsync/groups")]
    {
        (0..5).for_each(|_| drop(server.admin().get(path).is(200)));
        server.anonymous().get(path).is(401);
        let value =
            |name: &str, more: &str| metric(&server, &format!("rolebridge_{name}{{dialect=\"{dialect}\"{more}}}"));
        assert_eq!(value("requests_total", ",status=\"200\""), Some(5.0));
        assert_eq!(value("requests_total", ",status=\"401\""), Some(1.0));
        assert_eq!(value("request_duration_seconds_count", ""), Some(6.0));
        assert_eq!(value("request_duration_seconds_bucket", ",le=\"10\""), Some(6.0));
        assert!(value("request_duration_seconds_sum", "") > Some(0.0));
    }
    grant(&server.admin(), "devs").is(201);
    assert_eq!(metric(&server, "rolebridge_revision"), Some(server.revision() as f64));
}

#[test]
fn metrics_show_a_snapshots_age_and_a_held_read() {
    let server = Server::awkward("");
    let gauge = |name| metric(&server, &format!("rolebridge_{name}{{directory=\"ldapmain\"}}")).unwrap();
    grant(&server.admin(), "(uid=*)").is(201);
    assert_eq!(gauge("held_reads"), 0.0);
    std::fs::write(
        server.setup.path("people.ldif"),
        "dn: uid=new,dc=example,dc=com\nobjectClass: inetOrgPerson\nuid: new\n",
    )
    .unwrap();
    server.run(&["sync"]).exits(3);
    assert_eq!(gauge("held_reads"), 1.0);
    eventually("the snapshot to age", || (1.0..100.0).contains(&gauge("snapshot_age_seconds")).then_some(()));
}

#[test]
fn each_response_has_the_id_of_its_line_in_the_access_log() {
    let server = Server::empty();
    let replies = [grant(&server.admin(), "devs"), server.anonymous().get("/nowhere")];
    let [granted, lost] = replies.map(|reply| log_line(&server, reply.header("x-request-id").unwrap()));
    assert_has(&granted, "status=201 method=POST path=\"/api/rolebridge/v1/grants\" micros=");
    assert!(granted.ends_with(" client=127.0.0.1 token=\"admin\""), "{granted}");
    assert_has(&lost, "status=404 method=GET path=\"/nowhere\"");

    let id_for =
        |given| server.anonymous().with_header("x-request-id", given).get("/healthz").headers["x-request-id"].clone();
    assert_eq!(id_for("from-the.proxy_1"), "from-the.proxy_1");
    assert_ne!(id_for("x status=500"), "x status=500");
}

#[test]
fn no_secret_is_logged_even_at_the_finest_level() {
    let server = Setup::new("").variable("RUST_LOG", "trace").start();
    let token = &server.admin_token;
    server.anonymous().get(&format!("/api/v4/user?private_token={token}")).is(200);
    server.anonymous().get(&format!("/api/v4/user&private_token={token}"));
    server.anonymous().get("/console/?code=hunter2");
    server.admin().with_header("x-request-id", token).get("/api/v4/user").is(200);
    server.admin().post(&format!("{API}/resolve"), json!({"groups": ["hunter2"]})).is(200);
    eventually("all five lines", || (server.setup.log().matches(" access] ").count() == 5).then_some(()));
    let log = server.setup.log();
    assert!(!log.contains("hunter2") && token.split('.').all(|part| !log.contains(part)), "{log}");
}

#[test]
fn the_access_log_can_be_switched_off() {
    let mut server = Setup::new("").variable("RUST_LOG", "access=off").start();
    server.anonymous().get("/healthz").is(200);
    terminate(&server);
    assert_eq!(exit_code(&mut server), Some(0));
    assert!(!server.setup.log().contains("healthz"));
}
