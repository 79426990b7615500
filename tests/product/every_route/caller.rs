//! Presenting a token in each surface's own way.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::request::{FORM, Request};
use crate::support::{Client, Reply, Server};

#[derive(Clone)]
pub(super) struct Caller {
    /// For a failure's message.
    pub(super) label: String,
    client: Client,
    /// The field that the console's forms carry.
    proof: Option<String>,
}

impl Caller {
    pub(super) fn new(server: &Server, surface: &str, token: Option<&str>, label: &str) -> Self {
        let with = |name, value: &str| server.anonymous().with_header(name, value);
        let client = match (surface, token) {
            ("console", _) => return Self::in_browser(server, token, label),
            (_, None) => server.anonymous(),
            ("gitlab", Some(token)) => with("private-token", token),
            ("concord", Some(token)) => with("authorization", token),
            ("grafana", Some(token)) => {
                with("authorization", &format!("Basic {}", BASE64_STANDARD.encode(format!("api_key:{token}"))))
            }
            (_, Some(token)) => server.client(token),
        };
        Self { label: label.into(), client, proof: None }
    }

    /// Signs in. A token that cannot do so is tried as the cookie itself.
    fn in_browser(server: &Server, token: Option<&str>, label: &str) -> Self {
        let cookie = |reply: &Reply| reply.header("set-cookie").unwrap().split(';').next().unwrap().to_owned();
        let with = |cookie: &str, page: Option<Reply>| {
            let client = server.anonymous().with_header("cookie", cookie);
            let page = page.unwrap_or_else(|| client.get("/")).text();
            let proof = page.split_once("name=\"csrf\" value=\"").and_then(|(_, rest)| rest.split('"').next());
            Self { label: label.into(), proof: proof.map(|proof| format!("&csrf={proof}")), client }
        };
        let page = server.anonymous().get("/").is(200);
        let visitor = with(&cookie(&page), Some(page));
        let Some(token) = token else { return visitor };
        let form = format!("token={token}{}", visitor.proof.unwrap());
        let reply = visitor.client.send("POST", "/sign-in", Some(FORM), form.as_bytes());
        with(&if reply.status == 303 { cookie(&reply) } else { format!("rolebridge_session={token}") }, None)
    }

    pub(super) fn send(&self, method: &str, request: &Request) -> Reply {
        let proof = self.proof.as_deref().filter(|_| method == "POST").unwrap_or_default();
        self.client.send(method, &request.address(), request.content_type, &[&request.body, proof.as_bytes()].concat())
    }
}
