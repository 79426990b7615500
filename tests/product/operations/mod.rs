//! Running the server: crashes, outages, backups, several servers, and what it takes to expose one.

mod backup;
mod checkpoints;
mod failing_store;
mod fixtures;
mod history;
mod kills;
mod limits;
mod lost_history;
mod observing;
mod pgbouncer;
mod postgres;
mod slow_clients;
mod stopping;
mod tls;
mod verify;
mod writers;

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{Client, Cluster, Reply, Server, Setup, assert_has, encode, eventually, run};

const API: &str = "/api/rolebridge/v1";

fn grant(client: &Client, group: &str) -> Reply {
    client.post(&format!("{API}/grants"), json!({"group": group, "role": "developer"}))
}

/// The revision, and every grant with the dialects that show it.
fn grants(server: &Server) -> Value {
    server.admin().get(&format!("{API}/grants")).is(200).json()
}

fn has_role(server: &Server, group: &str) -> bool {
    let reply = server.admin().post(&format!("{API}/resolve"), json!({"groups": [group]})).is(200);
    reply.json()["access"] != json!([])
}

/// The value of one series, named with its labels.
fn metric(server: &Server, series: &str) -> Option<f64> {
    let page = server.admin().get("/metrics").is(200).text();
    page.lines().find_map(|line| line.strip_prefix(series)?.strip_prefix(' ')?.parse().ok())
}

/// A connection on which `text` has been sent, for what no HTTP client would do.
fn send_raw(server: &Server, text: &str) -> TcpStream {
    let mut connection = TcpStream::connect(server.url.split_once("://").unwrap().1).unwrap();
    connection.set_read_timeout(Some(Duration::from_secs(90))).unwrap();
    connection.write_all(text.as_bytes()).unwrap();
    connection
}

/// The head of an admin's POST, with more headers.
fn post_head(server: &Server, path: &str, headers: &str) -> String {
    let token = &server.admin_token;
    let usual = "host: localhost\r\nconnection: close\r\ncontent-type: application/json";
    format!("POST {path} HTTP/1.1\r\n{usual}\r\nauthorization: Bearer {token}\r\n{headers}\r\n\r\n")
}

/// What the server sends until it hangs up.
fn read_to_close(mut connection: TcpStream) -> String {
    let mut bytes = Vec::new();
    if let Err(error) = connection.read_to_end(&mut bytes) {
        assert_eq!(error.kind(), std::io::ErrorKind::ConnectionReset, "the server kept the connection open");
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Runs SQL on a server's SQLite file, behind its back.
fn tamper(server: &Server, sql: &str) {
    let database = rusqlite::Connection::open(server.setup.path("data/rolebridge.db")).unwrap();
    database.execute_batch(&format!("BEGIN IMMEDIATE; {sql}; COMMIT")).unwrap();
}

fn terminate(server: &Server) {
    run(Command::new("sh").args(["-c", &format!("kill -TERM {}", server.process.id())])).exits(0);
}

fn exit_code(server: &mut Server) -> Option<i32> {
    eventually("the server to end", || server.process.try_wait().unwrap()).code()
}

/// What each dialect and the native API list.
fn everything(server: &Server) -> Vec<Value> {
    let native = ["grants", "roles", "scopes", "tokens"].map(|list| format!("{API}/{list}"));
    let dialects = ["/api/v4/groups/1/ldap_group_links", "/api/v1/ldap/mapping", "/api/groupsync/groups"];
    native.iter().map(String::as_str).chain(dialects).map(|path| server.admin().get(path).is(200).json()).collect()
}
