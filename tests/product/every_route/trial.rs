//! Sending the table's requests, and gathering every fault so that one run names them all.

use std::collections::{BTreeMap, HashMap};

use serde_json::json;

use super::allows;
use super::caller::Caller;
use super::document::Document;
use super::request::Request;
use super::table::Row;
use super::world::World;
use crate::support::Reply;

/// Whose tokens the callers have.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tokens {
    Ours,
    /// Each fits an `allow` with the rights that ours would have.
    AnIssuers,
}

pub(super) struct Trial {
    source: Tokens,
    pub(super) world: World,
    pub(super) document: Document,
    tokens: HashMap<String, String>,
    callers: HashMap<(String, String), Caller>,
    /// As [`World::state`] last gave it, unless the trial itself has written since.
    state: Option<(u64, bool)>,
    /// The first example of each fault of each row.
    faults: BTreeMap<String, String>,
    last_exchange: (String, String),
}

impl Trial {
    pub(super) fn new() -> Self {
        Self::with(Tokens::Ours)
    }

    pub(super) fn with(source: Tokens) -> Self {
        let world = World::new();
        let (tokens, callers, faults, last_exchange) = Default::default();
        Self {
            source,
            document: Document::of(&world.server),
            world,
            tokens,
            callers,
            state: None,
            faults,
            last_exchange,
        }
    }

    pub(super) fn anonymous(&self, row: &Row) -> Caller {
        Caller::new(&self.world.server, &row.surface, None, "no token")
    }

    pub(super) fn caller(&mut self, row: &Row, permissions: &[&str], scope: Option<&str>) -> Caller {
        let (label, server) = (allows::label(permissions, scope), &self.world.server);
        let token = self.tokens.entry(label.clone()).or_insert_with(|| {
            self.state = None;
            match self.source {
                Tokens::Ours => server.token(permissions, scope),
                Tokens::AnIssuers => self.world.issuer.token(json!({"rights": label})),
            }
        });
        let key = (row.surface.clone(), label.clone());
        self.callers.entry(key).or_insert_with(|| Caller::new(server, &row.surface, Some(token), &label)).clone()
    }

    /// Whoever may do all that a row asks.
    pub(super) fn rightful(&mut self, row: &Row) -> Caller {
        if row.has("nothing") { self.anonymous(row) } else { self.caller(row, &["admin"], None) }
    }

    pub(super) fn send_sample(&mut self, row: &Row, caller: &Caller) -> Reply {
        self.send(row, caller, &Request::sample(row, &self.world))
    }

    /// Checks what holds for every reply, and undoes what the request did.
    pub(super) fn send(&mut self, row: &Row, caller: &Caller, request: &Request) -> Reply {
        let before = self.state.unwrap_or_else(|| self.world.state());
        let reply = caller.send(&row.method, request);
        let (address, body, text) = (request.address(), String::from_utf8_lossy(&request.body), reply.text());
        let sent =
            format!("{address:.200} {:?} {:?} by {:.80}", request.content_type, format!("{body:.200}"), caller.label);
        self.last_exchange =
            (format!("{} {}", row.method, row.address), format!("{sent}\n    {} {text:.300}", reply.status));
        if let Err(fault) = self.document.check_reply(row, &reply) {
            self.expect(false, &format!("the reply is not as described: {fault:.200}"));
        }
        self.expect(reply.status < 500, "the server failed");
        let after = self.world.state();
        let may_change = row.method != "GET" && reply.status < 400 && !asks_to_sign_in(&reply);
        self.expect(after == before || may_change, "a refusal or a GET changed the store");
        self.state = Some(after);
        if row.address == "/sign-out" && may_change {
            self.callers.remove(&(row.surface.clone(), caller.label.clone()));
        }
        if after != before || may_change {
            self.world.go_back_to(before.0);
            self.state = None;
        }
        reply
    }

    /// Notes a fault of the last request unless this holds.
    pub(super) fn expect(&mut self, holds: bool, fault: &str) {
        let (row, exchange) = &self.last_exchange;
        if !holds {
            self.faults.entry(format!("{row}: {fault}")).or_insert_with(|| exchange.clone());
        }
    }

    pub(super) fn expect_served(&mut self, row: &Row, reply: &Reply) {
        // Some routes refuse everyone, for a reason that is not the token.
        let blames_token = reply.status == 403 && reply.text().contains("token");
        self.expect(reply.status == row.status && !asks_to_sign_in(reply) && !blames_token, "it is not served");
    }

    #[track_caller]
    pub(super) fn finish(self) {
        let faults = String::from_iter(self.faults.iter().map(|(fault, example)| format!("\n{fault}\n    {example}")));
        assert!(faults.is_empty(), "{faults}");
    }
}

/// The console's 401.
pub(super) fn asks_to_sign_in(reply: &Reply) -> bool {
    reply.header("location").is_some_and(|to| to.starts_with("/?next=") || to.contains("because=ended"))
}
