//! The addresses of the pages. Names go in the query, because in a path `/` and `..` would mean something.

use rolebridge_core::{Grant, View};

/// A path with a query, which is escaped.
pub(super) fn to<'a>(path: &str, query: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(query).finish();
    if query.is_empty() { path.into() } else { format!("{path}?{query}") }
}

pub(super) fn scope(path: &str) -> String {
    to("/scope", [("path", path)])
}

pub(super) fn target(name: &str) -> String {
    to("/target", [("name", name)])
}

pub(super) fn revision(number: u64) -> String {
    format!("/revision?number={number}")
}

/// A page about one grant. There is none for a grant outside the token's scope limit.
pub(super) fn grant(page: &str, view: &View, grant: &Grant) -> Option<String> {
    let scope = view.scope(grant.scope).ok()?;
    let number = grant.id.0.to_string();
    Some(to(page, [("scope", scope.path()), ("grant", &number)]))
}
