use std::thread;

use super::*;

/// One test, so that the waits overlap.
#[test]
fn slow_clients_are_cut_off_while_others_are_served() {
    let server = Server::empty();
    let head = post_head(&server, &format!("{API}/grants"), "content-length: 1000");
    let drip = |start: &str| {
        let connection = send_raw(&server, start);
        let mut sender = connection.try_clone().unwrap();
        let dripping = thread::spawn(move || {
            (0..120).all(|_| sender.write_all(b" ").map(|()| thread::sleep(Duration::from_millis(500))).is_ok())
        });
        let answer = read_to_close(connection);
        assert!(!dripping.join().unwrap(), "the server took every byte");
        answer
    };
    thread::scope(|threads| {
        threads.spawn(|| assert_has(&read_to_close(send_raw(&server, "")), "408"));
        threads.spawn(|| assert_has(&drip("GET /healthz HTTP/1.1\r\nx-slow: a"), "408"));
        threads.spawn(|| {
            let second_is_partial = "GET /healthz HTTP/1.1\r\nhost: localhost\r\n\r\nGET /hea";
            assert_has(&read_to_close(send_raw(&server, second_is_partial)), "408");
        });
        threads.spawn(|| assert_has(&read_to_close(send_raw(&server, &head)), "arrived too slowly"));
        threads.spawn(|| assert_has(&drip(&head), "arrived too slowly"));
        #[cfg(target_os = "linux")]
        threads.spawn(|| a_client_that_never_reads_is_dropped(&server));
        grant(&server.admin(), "devs").is(201);
    });
}

#[test]
fn a_refused_chunked_body_ends_its_connection_and_a_whole_one_does_not() {
    let server = Server::empty();
    let chunked =
        |line: &str| format!("{line} HTTP/1.1\r\nhost: localhost\r\ntransfer-encoding: chunked\r\n\r\n1\r\nx\r\n");
    for line in ["POST /nowhere", "POST /api/rolebridge/v1/grants", "HEAD /api/rolebridge/v1/grants"] {
        assert_has(&read_to_close(send_raw(&server, &chunked(line))), "connection: close");
    }
    let two = format!(
        "{}0\r\n\r\nGET /healthz HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\n\r\n",
        chunked("GET /healthz")
    );
    assert_eq!(read_to_close(send_raw(&server, &two)).matches("200 OK").count(), 2);
}

#[cfg(target_os = "linux")]
fn a_client_that_never_reads_is_dropped(server: &Server) {
    (0..100).for_each(|number| drop(grant(&server.admin(), &format!("{number:x>255}")).is(201)));
    let token = &server.admin_token;
    let request = format!("GET {API}/grants HTTP/1.1\r\nhost: localhost\r\nauthorization: Bearer {token}\r\n\r\n");
    let mut connection = send_raw(server, &request.repeat(20));
    // A dropped connection shows only once something is sent on it. Whole requests start no other timer.
    eventually("the server to drop the connection", || {
        thread::sleep(Duration::from_millis(500));
        connection.write_all(request.as_bytes()).err()
    });
}
