//! The tree of scopes.

use maud::{Markup, html};
use rolebridge_core::{ScopeNode, View};

use super::grant_rows;
use crate::console::html::blocks::{self, Tone, badge};
use crate::console::html::list::{List, SortKey};
use crate::console::html::{Page, PageResult, Section, inputs, names};
use crate::console::page_request::PageRequest;

pub(super) fn page(request: &PageRequest) -> PageResult {
    let view = request.view();
    let typed = request.query.text("q").to_ascii_lowercase();
    let scopes: Vec<_> = view.scopes().filter(|scope| scope.path().to_ascii_lowercase().contains(&typed)).collect();
    let add_button = html! { @if request.may_write() { a.button.primary href="/scope/new" { "Add a scope" } } };
    let body = html! {
        (blocks::heading("Scopes", "A role held in a scope holds in those below it too.", add_button))
        (inputs::search_form(request, inputs::text(&request.query, "q", "Search", "Part of a path")))
        @if scopes.is_empty() {
            (blocks::empty_state("No scope fits", html! {
                "Try a shorter part, or " a href=(request.link("/scopes", [])) { "show all scopes" } "."
            }))
        } @else {
            (list(request, scopes))
        }
    };
    Ok(Page::new(Section::Scopes, "Scopes", body))
}

fn list(request: &PageRequest, scopes: Vec<&ScopeNode>) -> Markup {
    List::new(request, ["scope", "scopes"], scopes)
        .sortable("Scope", |scope| SortKey::path(scope.path()), |scope| path(request, scope))
        .counted("Grants", |scope| grant_count(request.view(), scope))
        .column("Known as", |scope| names::aliases(&scope.aliases))
        .draw()
}

fn path(request: &PageRequest, scope: &ScopeNode) -> Markup {
    let parents = scope.path().strip_suffix(scope.segment.as_str()).unwrap_or_default();
    html! {
        a href=(request.link("/scope", [("path", scope.path())])) { span.muted { (parents) } (scope.segment.as_str()) }
        @if !scope.is_active() { " " (badge(Tone::Warning, "suspended")) }
    }
}

/// The grants made in a scope. The spellings of one grant count once.
pub(super) fn grant_count(view: &View, scope: &ScopeNode) -> usize {
    grant_rows::of(view, view.grants_in(scope.id)).len()
}
