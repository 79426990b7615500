//! The tree of scopes.

use maud::{Markup, html};
use rolebridge_core::ScopeNode;

use crate::console::html::blocks::{self, Tone, badge};
use crate::console::html::paging::Paging;
use crate::console::html::{Page, Section, inputs, words};
use crate::console::links;
use crate::console::visit::{Drawn, Visit};

/// Each scope before those below it, and siblings by name.
pub(super) fn in_tree_order(mut scopes: Vec<&ScopeNode>) -> Vec<&ScopeNode> {
    scopes.sort_by_cached_key(|scope| scope.path().to_ascii_lowercase().replace('/', "\0"));
    scopes
}

pub(super) fn page(visit: &Visit) -> Drawn {
    let (view, typed) = (visit.view(), visit.query.text("q").to_ascii_lowercase());
    let scopes =
        in_tree_order(view.scopes().filter(|scope| scope.path().to_ascii_lowercase().contains(&typed)).collect());
    let paging = Paging::new(&visit.query, "page", scopes.len());
    let rows = paging.of(&scopes).map(|scope| {
        let above = scope.path().strip_suffix(scope.segment.as_str()).unwrap_or_default();
        [
            html! {
                a href=(links::scope(scope.path())) { span.muted { (above) } (scope.segment.as_str()) }
                @if !scope.is_active() { " " (badge(Tone::Warning, "suspended")) }
            },
            html! { (words::number(view.grants_in(scope.id).count())) },
            aliases(scope),
        ]
    });
    let body = html! {
        (blocks::heading("Scopes", "A role held in a scope holds in those below it too.", ""))
        (inputs::filters("/scopes", inputs::text(&visit.query, "q", "Search", "Part of a path")))
        @if scopes.is_empty() {
            (blocks::empty("No scope fits", html! { code { "rolebridge scope set PATH" } " makes one." }))
        } @else {
            (blocks::table(["Scope", "Mappings", "Known as"], rows))
            (paging.links(visit))
        }
    };
    Ok(Page::new(Section::Scopes, "Scopes", body))
}

pub(super) fn aliases(scope: &ScopeNode) -> Markup {
    html! { @for (dialect, alias) in &scope.aliases { div { bdi { (alias) } span.muted { " in " (words::dialect(dialect)) } } } }
}
