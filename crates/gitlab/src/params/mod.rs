//! A request's parameters, whichever way they were sent, coerced as GitLab coerces them.

mod decode;
pub(crate) mod page;

use actix_web::web::Bytes;
use jiff::Timestamp;
use jiff::tz::Offset;
use rolebridge_core::Level;
use serde_json::{Map, Value};

use crate::error::Error;

/// Each getter gives `None` for what is absent, null or faulty, and notes the fault for [`Params::finish`].
#[derive(Default)]
pub(crate) struct Params {
    values: Map<String, Value>,
    files: Vec<(String, Bytes)>,
    faults: Vec<String>,
}

impl Params {
    pub(crate) fn has(&self, name: &str) -> bool {
        self.values.contains_key(name)
    }

    /// Reads `other` as `name`, unless that was sent too.
    pub(crate) fn alias(&mut self, name: &str, other: &str) {
        if let Some(value) = self.values.remove(other) {
            self.values.entry(name).or_insert(value);
        }
    }

    pub(crate) fn fault(&mut self, name: &str, fault: &str) {
        self.faults.push(format!("{name} {fault}"));
    }

    /// Notes a fault unless the key was sent.
    pub(crate) fn require(&mut self, name: &str) -> &mut Self {
        if !self.has(name) {
            self.fault(name, "is missing");
        }
        self
    }

    /// Fails with all the faults noted so far.
    pub(crate) fn finish(&self) -> Result<(), Error> {
        if self.faults.is_empty() { Ok(()) } else { Err(Error::Parameters(self.faults.join(", "))) }
    }

    pub(crate) fn text(&mut self, name: &str) -> Option<String> {
        let text = as_text(self.values.get(name).filter(|value| !value.is_null())?);
        self.valid(name, text)
    }

    /// A text that null clears.
    pub(crate) fn replacement(&mut self, name: &str) -> Option<String> {
        self.has(name).then(|| self.text(name).unwrap_or_default())
    }

    pub(crate) fn integer(&mut self, name: &str) -> Option<i64> {
        let number = as_integer(self.given(name)?);
        self.valid(name, number)
    }

    /// A number that identifies something. A negative one becomes 0, which nothing has.
    pub(crate) fn id(&mut self, name: &str) -> Option<u64> {
        self.integer(name).map(|number| u64::try_from(number).unwrap_or(0))
    }

    pub(crate) fn flag(&mut self, name: &str) -> Option<bool> {
        let flag = as_text(self.given(name)?).and_then(|text| match text.to_ascii_lowercase().as_str() {
            "true" | "t" | "yes" | "y" | "on" | "1" => Some(true),
            "false" | "f" | "no" | "n" | "off" | "0" => Some(false),
            _ => None,
        });
        self.valid(name, flag)
    }

    /// The meaning of one word out of a list.
    pub(crate) fn choice<T: Copy>(&mut self, name: &str, choices: &[(&str, T)]) -> Option<T> {
        let text = as_text(self.given(name)?);
        let chosen = choices.iter().find(|(word, _)| text.as_deref() == Some(word));
        self.listed(name, chosen.map(|(_, meaning)| *meaning))
    }

    pub(crate) fn level(&mut self, name: &str) -> Option<Level> {
        self.given(name)?;
        self.required_level(name)
    }

    pub(crate) fn required_level(&mut self, name: &str) -> Option<Level> {
        let level = self.require(name).integer(name).and_then(|number| Level::try_from(number).ok());
        self.listed(name, level)
    }

    /// An ISO 8601 time. Without an offset it is UTC, and a date is its midnight.
    pub(crate) fn time(&mut self, name: &str) -> Option<Timestamp> {
        let time = self.given(name)?.as_str().and_then(|text| {
            let in_utc = || Offset::UTC.to_timestamp(text.parse().ok()?).ok();
            text.parse().ok().or_else(in_utc)
        });
        self.valid(name, time)
    }

    /// An array, or one text with commas.
    pub(crate) fn texts(&mut self, name: &str) -> Option<Vec<String>> {
        let texts = match self.values.get(name).filter(|value| !value.is_null())? {
            Value::Array(items) => items.iter().map(as_text).collect(),
            single => as_text(single)
                .map(|text| text.split(',').map(str::trim).filter(|item| !item.is_empty()).map(String::from).collect()),
        };
        self.valid(name, texts)
    }

    pub(crate) fn ids(&mut self, name: &str) -> Option<Vec<u64>> {
        let texts = self.texts(name)?;
        let items = texts.iter().flat_map(|text| text.split(',')).map(str::trim).filter(|item| !item.is_empty());
        self.valid(name, items.map(|item| item.parse().ok()).collect())
    }

    /// What was sent as `name[key]=value`, or as an object.
    pub(crate) fn pairs(&mut self, name: &str) -> Option<Vec<(String, String)>> {
        let object = self.given(name)?.as_object();
        let pairs =
            object.and_then(|all| all.iter().map(|(key, value)| Some((key.clone(), as_text(value)?))).collect());
        self.valid(name, pairs)
    }

    /// An upload. It is empty if the key came with no file, which asks to remove the one that is there.
    pub(crate) fn file(&mut self, name: &str) -> Option<Bytes> {
        if let Some((_, bytes)) = self.files.iter().rfind(|(key, _)| key == name) {
            return Some(bytes.clone());
        }
        self.values.get(name)?;
        self.valid(name, self.given(name).is_none().then(Bytes::new))
    }

    /// Notes a fault if a value is not among those allowed.
    pub(crate) fn listed<T>(&mut self, name: &str, value: Option<T>) -> Option<T> {
        if value.is_none() {
            self.fault(name, "does not have a valid value");
        }
        value
    }

    fn valid<T>(&mut self, name: &str, value: Option<T>) -> Option<T> {
        if value.is_none() {
            self.fault(name, "is invalid");
        }
        value
    }

    /// A form has no null, so an empty text stands for it.
    fn given(&self, name: &str) -> Option<&Value> {
        self.values.get(name).filter(|value| !value.is_null() && value.as_str() != Some(""))
    }
}

fn as_text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Number(_) | Value::Bool(_) => Some(value.to_string()),
        Value::Null | Value::Array(_) | Value::Object(_) => None,
    }
}

fn as_integer(value: &Value) -> Option<i64> {
    value.as_i64().or_else(|| value.as_str()?.trim().parse().ok())
}
