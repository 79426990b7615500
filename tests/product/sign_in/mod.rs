//! Company sign-in: issuers' tokens at a login, on the APIs and in the console.

mod browser;
mod callers;
mod configuration;
mod console;
mod keycloak;
mod keys;
mod logins;
mod sign_out;
pub(crate) mod stand_in;

use serde_json::{Value, json};
use stand_in::Issuer;

use crate::support::{Reply, Server, Setup, assert_has, encode, eventually};

const API: &str = "/api/rolebridge/v1";
const ADMINS: &str = "[[issuer.allow]]\ngroup = 'admins'\npermissions = ['rolebridge:read', 'rolebridge:write']\n";

/// A server that trusts the issuer, with more keys and tables for it. `devs` are developers there.
fn server(issuer: &Issuer, more: &str) -> Server {
    let server = issuer.setup("", more).start();
    grant(&server, "devs", "developer");
    server
}

fn grant(server: &Server, group: &str, role: &str) {
    server.admin().post(&format!("{API}/grants"), json!({"group": group, "role": role})).is(201);
}

fn resolve(server: &Server, token: &str) -> Reply {
    server.admin().post(&format!("{API}/resolve"), json!({"token": token}))
}

/// The roles that a login with this token gets.
#[track_caller]
fn roles(server: &Server, token: &str) -> String {
    let answer = resolve(server, token).is(200).json();
    Vec::from_iter(answer["access"].as_array().unwrap().iter().map(|held| held["role"].as_str().unwrap())).join(" ")
}

fn latest_author(server: &Server) -> String {
    server.admin().get(&format!("{API}/history")).json()["entries"][0]["author"].as_str().unwrap().into()
}

#[track_caller]
fn detail(reply: Reply, status: u16) -> String {
    reply.is(status).json()["detail"].as_str().unwrap().into()
}

/// The log, once the access log has caught up.
fn whole_log(server: &Server) -> String {
    server.anonymous().get("/the-end");
    eventually("the access log", || Some(server.setup.log()).filter(|log| log.contains("/the-end")))
}
