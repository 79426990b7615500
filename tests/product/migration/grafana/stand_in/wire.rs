//! A request to Grafana's API, and a reply.

use std::collections::BTreeMap;

use percent_encoding::percent_decode_str;
use serde_json::{Value, json};

use crate::migration::script::{Asked, answer};

pub(crate) struct Request {
    pub(crate) method: String,
    /// The segments after `/api`, decoded.
    pub(crate) path: Vec<String>,
    pub(crate) query: BTreeMap<String, String>,
    pub(crate) headers: BTreeMap<String, String>,
    pub(crate) body: Value,
}

impl Request {
    pub(crate) fn of(asked: &Asked) -> Self {
        let decode = |text: &str| percent_decode_str(text).decode_utf8().unwrap().into_owned();
        let (method, target) = asked.line.split_once(" /api/").unwrap();
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        let pairs = query.split('&').filter_map(|pair| pair.split_once('='));
        let headers = asked.headers.lines().filter_map(|line| line.split_once(": "));
        Self {
            method: method.into(),
            path: path.split('/').map(decode).collect(),
            query: pairs.map(|(key, value)| (key.into(), decode(&value.replace('+', " ")))).collect(),
            headers: headers.map(|(name, value)| (name.to_lowercase(), value.into())).collect(),
            body: serde_json::from_str(&asked.body).unwrap_or_default(),
        }
    }

    pub(crate) fn text(&self, key: &str) -> &str {
        self.body[key].as_str().unwrap_or_default()
    }

    /// The page of a search that was asked for, and its number and size.
    pub(crate) fn page_of<'a, T>(&self, items: &'a [T]) -> Page<'a, T> {
        let number = |key: &str| self.query.get(key).and_then(|text| text.parse().ok()).filter(|number| *number > 0);
        let (number, size): (usize, usize) = (number("page").unwrap_or(1), number("perpage").unwrap_or(1000));
        Page { items: items.chunks(size).nth(number - 1).unwrap_or_default(), number, size }
    }
}

pub(crate) struct Page<'a, T> {
    pub(crate) items: &'a [T],
    pub(crate) number: usize,
    pub(crate) size: usize,
}

pub(crate) struct Reply {
    pub(crate) status: u16,
    pub(crate) body: Value,
}

/// A refusal is the error, so that `?` ends a handler.
pub(crate) type Answer = Result<Reply, Reply>;

pub(crate) fn ok(body: Value) -> Answer {
    Ok(Reply { status: 200, body })
}

pub(crate) fn message(status: u16, text: &str) -> Reply {
    Reply { status, body: json!({"message": text}) }
}

pub(crate) fn to_http(result: Answer) -> String {
    let (Ok(reply) | Err(reply)) = result;
    let body = if reply.status == 204 { String::new() } else { reply.body.to_string() };
    answer(reply.status, "content-type: application/json\r\n", body)
}
