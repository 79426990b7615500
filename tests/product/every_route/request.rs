//! A row's request, in parts that can be altered.

use serde_json::Value;

use super::table::Row;
use super::world::World;
use crate::support::encode;

pub(super) const FORM: &str = "application/x-www-form-urlencoded";

#[derive(Clone)]
pub(super) struct Request {
    /// Escaped already, as is the query.
    pub(super) segments: Vec<String>,
    pub(super) query: Vec<String>,
    pub(super) content_type: Option<&'static str>,
    pub(super) body: Vec<u8>,
}

impl Request {
    pub(super) fn sample(row: &Row, world: &World) -> Self {
        let address = world.fill(&row.address, encode);
        let (path, query) = address.split_once('?').unwrap_or((&address, ""));
        let mut request = Self {
            segments: path.split('/').map(String::from).collect(),
            query: query.split_terminator('&').map(String::from).collect(),
            content_type: (!row.body.is_empty()).then_some("application/octet-stream"),
            body: world.fill(&row.body, str::to_owned).into(),
        };
        if let Ok(json) = serde_json::from_slice(&request.body) {
            request.set_body(&json, row.is_console());
        }
        request
    }

    pub(super) fn set_body(&mut self, json: &Value, as_form: bool) {
        let pair = |(name, value): (&String, &Value)| format!("{name}={}", encode(&as_text(value)));
        (self.content_type, self.body) = match json.as_object().filter(|_| as_form) {
            Some(fields) => (Some(FORM), Vec::from_iter(fields.iter().map(pair)).join("&").into()),
            None => (Some("application/json"), json.to_string().into()),
        };
    }

    pub(super) fn address(&self) -> String {
        let separator = if self.query.is_empty() { "" } else { "?" };
        format!("{}{separator}{}", self.segments.join("/"), self.query.join("&"))
    }
}

pub(super) fn as_text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}
