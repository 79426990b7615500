//! The addresses of the pages. Names go in the query, where no text has a meaning of its own.

use rolebridge_core::{Grant, View};

pub(super) fn to<'a>(path: &str, query: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(query).finish();
    if query.is_empty() { path.into() } else { format!("{path}?{query}") }
}

pub(super) fn person(name: &str, provider: &str) -> String {
    to("/person", [("name", name), ("provider", provider)])
}

pub(super) fn scope(path: &str) -> String {
    to("/scope", [("path", path)])
}

pub(super) fn revision(number: u64) -> String {
    format!("/revision?number={number}")
}

/// A page about one grant. There is none for a grant beyond the view's limit.
pub(super) fn grant(page: &str, view: &View, grant: &Grant) -> Option<String> {
    Some(to(page, [("scope", view.scope(grant.scope).ok()?.path()), ("grant", &grant.id.0.to_string())]))
}
