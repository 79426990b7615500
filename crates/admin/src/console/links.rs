//! The addresses of the pages. Names go in the query, because in a path `/` and `..` would mean something.

use rolebridge_core::{Grant, Group, Subject, View};

use super::page_request::PageRequest;
use super::subjects;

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

/// The page that shows a grant, at the time that the request looks at.
pub(super) fn grant_page(request: &PageRequest, grant: &Grant) -> Option<String> {
    let scope = request.view().scope(grant.scope).ok()?;
    Some(request.link("/mapping", [("scope", scope.path()), ("grant", &grant.id.0.to_string())]))
}

pub(super) fn subject(request: &PageRequest, subject: &Subject) -> String {
    request.link("/group", subjects::query_for(subject))
}

/// The page of a directory's group. It names the directory, as two may have one DN.
pub(super) fn group(request: &PageRequest, group: Group<'_>) -> String {
    let mut directories = request.view().directories().all().iter();
    let home =
        directories.find(|directory| directory.snapshot.as_ref().is_some_and(|snapshot| snapshot.has_group(group)));
    request.link("/group", [("group", group.dn())].into_iter().chain(home.map(|home| ("provider", &*home.id))))
}
