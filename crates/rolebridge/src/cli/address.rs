//! The path and the query of a request to the native API.

use std::fmt;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Serialize;
use serde_json::{Map, Value};

use crate::failure::Failure;

/// Not the hyphen, as the fixed parts of a route are compared as they are sent.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-');

/// What follows `/api/rolebridge/v1` in a URL, with each part escaped.
pub(super) struct Address {
    path: String,
    parameters: Vec<String>,
}

impl Address {
    pub(super) fn new(segments: &[&str]) -> Self {
        let path = segments.iter().map(|segment| format!("/{}", escape(segment))).collect();
        Self { path, parameters: Vec::new() }
    }

    /// Adds a parameter for each field of `query` that is set, and for each item of a list.
    pub(super) fn with_query(mut self, query: &impl Serialize) -> Result<Self, Failure> {
        let fields: Map<String, Value> = serde_json::from_value(serde_json::to_value(query)?)?;
        for (name, value) in &fields {
            self.add_parameter(name, value);
        }
        Ok(self)
    }

    fn add_parameter(&mut self, name: &str, value: &Value) {
        match value {
            Value::Null | Value::Bool(false) => {}
            Value::Array(items) => {
                for item in items {
                    self.add_parameter(name, item);
                }
            }
            Value::String(text) => self.parameters.push(format!("{name}={}", escape(text))),
            other => self.parameters.push(format!("{name}={}", escape(&other.to_string()))),
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.path)?;
        if !self.parameters.is_empty() {
            write!(f, "?{}", self.parameters.join("&"))?;
        }
        Ok(())
    }
}

fn escape(text: &str) -> impl fmt::Display {
    utf8_percent_encode(text, ESCAPED)
}
