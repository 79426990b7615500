//! Each sample, damaged at random: no 5xx, every reply as described, and no revision from a refusal.
//!
//! Nothing here makes or alters a URL, so a hook can only ever point at the test's own peer.

use fastrand::Rng;
use serde_json::{Value, json};

use super::request::{FORM, Request, as_text};
use super::table::{Row, rows};
use super::trial::Trial;
use crate::support::encode;

/// Requests for each sample. `ROUNDS=400 SEED=2 cargo test bad_input` looks further.
const ROUNDS: u64 = 40;

const TEXTS: [&str; 20] = [
    "",
    " ",
    "\0",
    "a\0b",
    "a\r\nb: c",
    "*",
    "..",
    "a//b",
    "/",
    "\\",
    "(a=",
    "(&)",
    "cn=",
    "cn=\\ff,",
    "=",
    "a=b",
    "\u{feff}",
    "İß\u{202e}😀",
    "<b>\"'",
    "9999-12-31T23:59:59-23:59",
];
const NUMBERS: [&str; 10] = [
    "0",
    "-1",
    "1",
    "1.5",
    "1e308",
    "4294967296",
    "9223372036854775807",
    "-9223372036854775808",
    "18446744073709551615",
    "99999999999999999999999",
];
/// For a path or a query, as they are.
const ESCAPES: [&str; 7] = ["%FF", "%C0%AF", "%ED%A0%80", "%", "%2", "%zz", "+"];
const CONTENT_TYPES: [Option<&str>; 7] = [
    None,
    Some(FORM),
    Some("application/json"),
    Some("application/json; charset=utf-16"),
    Some("text/plain"),
    Some("multipart/form-data"),
    Some("multipart/form-data; boundary=edge"),
];

fn odd_value(rng: &mut Rng) -> Value {
    match rng.u8(..10) {
        0..3 => rng.choice(TEXTS).into(),
        3..6 => serde_json::from_str(rng.choice(NUMBERS).unwrap()).unwrap(),
        6 => {
            rng.choice(["x", "é", "(", "a/"]).unwrap().repeat(rng.choice([22, 255, 256, 1_025, 9_000]).unwrap()).into()
        }
        7 => rng.choice([json!(null), json!(true), json!([]), json!({})]).into(),
        8 => json!([odd_value(rng)]),
        _ => json!({"grafana": odd_value(rng)}),
    }
}

fn odd_escaped(rng: &mut Rng) -> String {
    if rng.u8(..5) == 0 { rng.choice(ESCAPES).unwrap().into() } else { encode(&as_text(&odd_value(rng))) }
}

/// Replaces this value, or one within it.
fn damage_json(rng: &mut Rng, value: &mut Value) {
    let inner = match value {
        Value::Array(items) => rng.choice(items.iter_mut()),
        Value::Object(fields) => rng.choice(fields.values_mut()),
        _ => None,
    };
    match inner.filter(|_| rng.u8(..6) > 0) {
        Some(inner) => damage_json(rng, inner),
        None => *value = odd_value(rng),
    }
}

fn damage_bytes(rng: &mut Rng, request: &mut Request) {
    let (at, body) = (rng.usize(..=request.body.len()), &mut request.body);
    match rng.u8(..6) {
        0 => body.truncate(at),
        1 => body.insert(at, rng.choice([0, 0xff]).unwrap()),
        2 => *body = std::iter::repeat_with(|| rng.u8(..)).take(64).collect(),
        3 => *body = "{\"a\":[".repeat(2_000).into(),
        4 => *body = b"--edge\r\ncontent-disposition: form-data; name=\"name\"\r\n\r\n\xff\r\n--edge".into(),
        _ => {}
    }
    if rng.bool() || request.content_type.is_none() {
        request.content_type = rng.choice(CONTENT_TYPES).unwrap();
    }
}

fn damaged(rng: &mut Rng, trial: &Trial, row: &Row) -> Request {
    let mut request = Request::sample(row, &trial.world);
    let path = row.address.split('?').next().unwrap().split('/').enumerate();
    let segment = rng.choice(Vec::from_iter(path.filter(|(_, segment)| segment.starts_with('<'))));
    let given = request.query.iter().map(|pair| pair.split('=').next().unwrap());
    let parameter = rng.choice(Vec::from_iter(given.chain(trial.document.query_names(row)))).map(String::from);
    let fields = trial.document.body_schema(row).and_then(|schema| schema["properties"].as_object());
    let json = serde_json::from_str::<Value>(&trial.world.fill(&row.body, str::to_owned)).ok();
    match (rng.u8(..8), segment, parameter, json) {
        // An empty segment would make it another route.
        (0..2, Some((at, _)), ..) => {
            request.segments[at] = Some(odd_escaped(rng)).filter(|it| !it.is_empty()).unwrap_or("%20".into())
        }
        (0..3, _, Some(name), _) | (3..7, _, Some(name), None) => {
            request.query.retain(|pair| !pair.starts_with(&format!("{name}=")));
            request.query.push(format!("{}={}", encode(&name), odd_escaped(rng)));
        }
        (0..7, .., Some(mut json)) if rng.u8(..4) > 0 => {
            match fields.and_then(|fields| rng.choice(fields.keys())).filter(|_| rng.bool()) {
                Some(name) => json[name] = odd_value(rng),
                None => damage_json(rng, &mut json),
            }
            request.set_body(&json, row.is_console() || row.surface == "gitlab" && rng.bool());
        }
        _ => damage_bytes(rng, &mut request),
    }
    request
}

fn try_surface(surface: &str) {
    let setting = |name, usual| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let (mut trial, mut rng, mut refused) = (Trial::new(), Rng::with_seed(setting("SEED", 1)), 0);
    for row in rows().into_iter().filter(|row| row.surface == surface) {
        for _ in 0..setting("ROUNDS", ROUNDS) {
            let caller = trial.rightful(&row);
            let request = damaged(&mut rng, &trial, &row);
            let reply = trial.send(&row, &caller, &request);
            refused += u64::from(reply.status == 400);
        }
    }
    trial.finish();
    assert!(refused > ROUNDS, "only {refused} requests were damaged enough to be refused");
}

#[test]
fn none_breaks_gitlab() {
    try_surface("gitlab");
}

#[test]
fn none_breaks_concord() {
    try_surface("concord");
}

#[test]
fn none_breaks_grafana() {
    try_surface("grafana");
}

#[test]
fn none_breaks_the_native_api() {
    try_surface("native");
}

#[test]
fn none_breaks_the_console() {
    try_surface("console");
}
