//! A group's custom attributes.

use rolebridge_core::Record;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// The record's name is the attribute's key.
#[derive(Serialize, Deserialize)]
pub(crate) struct Attribute {
    pub(crate) value: String,
}

impl Record for Attribute {
    const KIND: &'static str = "gitlab.attribute";
    // Only admins may read attributes, and others may read the history.
    const SECRET: bool = true;
}

impl Attribute {
    pub(crate) fn show(&self, key: &str) -> Value {
        json!({"key": key, "value": self.value})
    }
}
