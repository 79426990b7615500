//! The named values of a query or a form.

use std::str::FromStr;

use crate::problem::Problem;

/// A field that is missing reads as empty. Of several with one name, the last counts.
#[derive(Clone, Default)]
pub(super) struct Fields(Vec<(String, String)>);

impl Fields {
    pub(super) fn decode(encoded: &[u8]) -> Self {
        Self(form_urlencoded::parse(encoded).into_owned().collect())
    }

    pub(super) fn push(&mut self, name: String, value: String) {
        self.0.push((name, value));
    }

    /// Replaces every value with this name.
    pub(super) fn set(&mut self, name: &str, value: String) {
        self.0.retain(|(key, _)| key != name);
        self.push(name.into(), value);
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// For a value that a page wrote itself, such as a name that ends in a space.
    pub(super) fn untrimmed(&self, name: &str) -> &str {
        self.0.iter().rfind(|(key, _)| key == name).map_or("", |(_, value)| value)
    }

    /// For a value that someone typed.
    pub(super) fn text(&self, name: &str) -> &str {
        self.untrimmed(name).trim()
    }

    /// The [`text`](Self::text), unless it is blank.
    pub(super) fn given(&self, name: &str) -> Option<&str> {
        let text = self.text(name);
        (!text.is_empty()).then_some(text)
    }

    /// Every value with this name, as of a set of checkboxes.
    pub(super) fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.iter().filter(move |(key, _)| *key == name).map(|(_, value)| value)
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.given(name).is_some()
    }

    pub(super) fn number<T: FromStr>(&self, name: &str) -> Result<T, Problem> {
        let text = self.text(name);
        text.parse().map_err(|_| Problem::invalid(format!("{name} must be a whole number, not {text:?}")))
    }

    /// The names and values of those of `names` that are not blank.
    pub(super) fn pick<'a>(&'a self, names: &'a [&'a str]) -> impl Iterator<Item = (&'a str, &'a str)> {
        names.iter().filter_map(|name| Some((*name, self.given(name)?)))
    }
}
