//! People, groups, roles and scopes as they appear in running text.
//!
//! Names are wrapped in `<bdi>`, so that one in a right-to-left script cannot reorder the text around it.

use std::collections::BTreeMap;

use maud::{Markup, html};
use rolebridge_core::{Access, Group, Person, Subject, SubjectKind};

use super::blocks::{Tone, badge};
use super::wording;
use crate::console::links;
use crate::console::page_request::PageRequest;

pub(crate) fn role(name: &str) -> Markup {
    html! { bdi.role { (name) } }
}

/// A link, unless the scope is gone or is outside the token's scope limit.
pub(crate) fn scope(request: &PageRequest, path: &str) -> Markup {
    let address = request.view().scope_at(path).is_ok().then(|| request.link("/scope", [("path", path)]));
    html! { @if let Some(address) = address { a href=(address) { (path) } } @else { (path) } }
}

pub(crate) fn access(request: &PageRequest, access: Access<'_>) -> Markup {
    html! { (role(access.role)) span.muted { " in " } (scope(request, access.scope)) }
}

/// What the dialects call a scope or a role.
pub(crate) fn aliases(aliases: &BTreeMap<String, String>) -> Markup {
    html! {
        @for (dialect, alias) in aliases { div { bdi { (alias) } span.muted { " in " (wording::dialect(dialect)) } } }
    }
}

/// A link to a person, with their directory if there are several.
pub(crate) fn user(request: &PageRequest, name: &str, provider: &str) -> Markup {
    html! {
        a href=(request.link("/person", [("name", name), ("provider", provider)])) { bdi { (name) } }
        (directory(request, provider))
    }
}

/// Like [`user`], with the full name and whether the account is disabled.
pub(crate) fn person(request: &PageRequest, person: &Person<'_>) -> Markup {
    let user = person.user();
    // Someone else may have the same user name.
    let name = request.view().unique_name(person).unwrap_or(user.name());
    let query = [("name", name), ("provider", person.provider())].into_iter().chain(past_id(request, person));
    html! {
        a href=(request.link("/person", query)) { bdi { (name) } }
        (directory(request, person.provider()))
        @if let Some(name) = user.display_name() { " " bdi.muted.aside { (name) } }
        @if user.is_disabled() { " " (badge(Tone::Warning, "disabled")) }
    }
}

/// The parameter that tells a person of the past from whoever has their name today.
pub(crate) fn past_id<'a>(request: &PageRequest, person: &Person<'a>) -> Option<(&'a str, &'a str)> {
    let user = person.user();
    request.is_looking_back().then(|| ("id", user.id().unwrap_or(user.dn())))
}

pub(crate) fn mail(person: &Person<'_>) -> Markup {
    html! { @if let Some(address) = person.user().email() { bdi { (address) } } }
}

/// How a person is in a group.
pub(crate) fn membership(is_direct: bool) -> Markup {
    html! { @if is_direct { "Directly" } @else { span.muted { "Through another group" } } }
}

/// A link to a group, with its directory if there are several.
pub(crate) fn group_in(request: &PageRequest, provider: &str, entry: Group<'_>) -> Markup {
    html! { a href=(links::group(request, entry)) { bdi { (group(entry)) } } (directory(request, provider)) }
}

/// A badge with a directory's id, if there are several.
fn directory(request: &PageRequest, provider: &str) -> Markup {
    html! { @if request.view().directories().all().len() > 1 { " " (badge(Tone::Plain, provider)) } }
}

/// A directory group's name, or its DN if it has none.
pub(crate) fn group<'a>(group: Group<'a>) -> &'a str {
    group.names().next().unwrap_or(group.dn())
}

pub(crate) fn subject_text(subject: &Subject) -> &str {
    if subject.kind() == SubjectKind::Everyone { "Everyone" } else { subject.text() }
}

/// A grant's group with its badges. With an `address`, the name is a link.
pub(crate) fn subject(subject: &Subject, address: Option<String>) -> Markup {
    let text = html! { bdi { (subject_text(subject)) } };
    html! {
        @if let Some(address) = address { a href=(address) { (text) } } @else { (text) }
        @match subject.kind() {
            SubjectKind::Filter => { " " (badge(Tone::Plain, "filter")) }
            SubjectKind::Everyone => { " " (badge(Tone::Warning, "all people")) }
            SubjectKind::Name | SubjectKind::Dn => {}
        }
        @if let Some(provider) = subject.provider() { " " (badge(Tone::Plain, provider)) }
    }
}
