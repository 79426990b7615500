//! The named values of a query or a form.

use std::str::FromStr;

use crate::api::Problem;

#[derive(Clone, Default)]
pub(super) struct Fields(pub(super) Vec<(String, String)>);

impl Fields {
    pub(super) fn decode(encoded: &[u8]) -> Self {
        Self(form_urlencoded::parse(encoded).into_owned().collect())
    }

    /// The last value of that name, untrimmed. Empty if there is none.
    pub(super) fn exact(&self, name: &str) -> &str {
        self.0.iter().rfind(|(key, _)| key == name).map_or("", |(_, value)| value)
    }

    pub(super) fn text(&self, name: &str) -> &str {
        self.exact(name).trim()
    }

    /// None for a field that was left blank.
    pub(super) fn given(&self, name: &str) -> Option<&str> {
        Some(self.text(name)).filter(|text| !text.is_empty())
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.given(name).is_some()
    }

    pub(super) fn number<T: FromStr>(&self, name: &str) -> Result<T, Problem> {
        let text = self.text(name);
        text.parse().map_err(|_| Problem::invalid(format!("{name} must be a whole number, not {text:?}")))
    }

    /// Those of `names` that are not blank.
    pub(super) fn only<'a>(&'a self, names: &'a [&'a str]) -> impl Iterator<Item = (&'a str, &'a str)> {
        names.iter().filter_map(|name| Some((*name, self.given(name)?)))
    }
}
