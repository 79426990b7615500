//! Tokens that are expired, revoked, signed with another key, or not signed, and an issuer's that give no rights.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use jsonwebtoken::{EncodingKey, Header};
use serde_json::{Value, json};

use super::caller::Caller;
use super::table::rows;
use super::trial::{Trial, asks_to_sign_in};
use super::world::API;
use crate::support::{Reply, Server, eventually};

const SURFACES: [&str; 5] = ["gitlab", "concord", "grafana", "native", "console"];

/// By surface, a caller whose admin token is dead in this way.
fn callers(server: &Server, way: &str) -> [Caller; 5] {
    let new = json!({"name": way, "permissions": ["admin"], "expires": if way == "expired" { "1ms" } else { "1d" }});
    let issued = server.admin().post(&format!("{API}/tokens"), new).is(201).json();
    let issued = issued["token"].as_str().unwrap();
    let claims = issued.split('.').nth(1).unwrap();
    let token = match way {
        "foreign" => {
            let claims: Value = serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(claims).unwrap()).unwrap();
            jsonwebtoken::encode(&Header::default(), &claims, &EncodingKey::from_secret(&[7; 64]).unwrap()).unwrap()
        }
        "unsigned" => format!("{}.{claims}.", BASE64_URL_SAFE_NO_PAD.encode(r#"{"alg":"none","typ":"JWT"}"#)),
        _ => issued.into(),
    };
    if way == "expired" {
        eventually("the expiry", || (server.client(&token).get("/metrics").status == 401).then_some(()));
    }
    let callers = SURFACES.map(|surface| Caller::new(server, surface, Some(&token), way));
    if way == "revoked" {
        server.admin().delete(&format!("{API}/tokens/revoked")).is(200);
    }
    callers
}

fn is_worded_as_due(surface: &str, way: &str, reply: &Reply) -> bool {
    let (id, cause) = match way {
        "expired" => ("api-key.expired", "the token has expired"),
        "revoked" => ("api-key.revoked", "the token has been revoked"),
        _ => ("api-key.invalid", "the token is not one that this gateway issued"),
    };
    match surface {
        "console" => asks_to_sign_in(reply),
        _ if reply.status != 401 => false,
        "gitlab" => reply.json()["message"] == "401 Unauthorized",
        "concord" => reply.bytes.is_empty(),
        "grafana" => reply.json()["messageId"] == id,
        _ => reply.json()["detail"] == cause && reply.header("www-authenticate") == Some("Bearer"),
    }
}

#[test]
fn a_dead_or_forged_token_is_refused_on_every_route_in_its_surfaces_words() {
    let mut trial = Trial::new();
    let ways = ["expired", "revoked", "foreign", "unsigned"].map(|way| (way, callers(&trial.world.server, way)));
    for row in rows().into_iter().filter(|row| !row.has("nothing")) {
        let surface = SURFACES.iter().position(|surface| *surface == row.surface).unwrap();
        for (way, callers) in &ways {
            let reply = trial.send_sample(&row, &callers[surface]);
            trial.expect(is_worded_as_due(&row.surface, way, &reply), "it is not refused as it should be");
        }
    }
    trial.finish();
}

#[test]
fn an_issuers_token_that_is_bad_or_fits_no_allow_is_refused_on_every_route() {
    let mut trial = Trial::new();
    let (issuer, admin) = (&trial.world.issuer, super::allows::label(&["admin"], None));
    let ways = [
        (issuer.token(json!({"rights": admin, "exp": 1})), 401),
        (issuer.token(json!({"rights": admin, "aud": "another"})), 401),
        (issuer.token(json!({"groups": ["staff"]})), 403),
    ];
    let ways = ways.map(|(token, status)| {
        (SURFACES.map(|surface| Caller::new(&trial.world.server, surface, Some(&token), "an issuer's token")), status)
    });
    for row in rows().into_iter().filter(|row| !row.has("nothing")) {
        let surface = SURFACES.iter().position(|surface| *surface == row.surface).unwrap();
        for (callers, status) in &ways {
            let reply = trial.send_sample(&row, &callers[surface]);
            let is_refused = if row.is_console() { asks_to_sign_in(&reply) } else { reply.status == *status };
            trial.expect(is_refused, "it is not refused as it should be");
        }
    }
    trial.finish();
}
