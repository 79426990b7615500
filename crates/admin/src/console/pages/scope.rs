//! One scope: its place in the tree, and who holds what there.

use foldhash::HashSet;
use maud::{Markup, html};
use rolebridge_core::{Folded, Grant, ScopeNode};

use super::{people, scopes};
use crate::console::html::blocks::{self, Tone};
use crate::console::html::{Page, PageResult, Section, inputs, names, wording};
use crate::console::links;
use crate::console::page_request::PageRequest;
use crate::holders::grants_in_force;

const MOST_CHILDREN_SHOWN: usize = 12;

pub(super) fn page(request: &PageRequest) -> PageResult {
    let view = request.view();
    let scope = view.scope_at(request.query.text("path"))?;
    let path = scope.path();
    let grants = wording::count(scopes::grant_count(view, scope), "grant", "grants");
    let subtitle = html! {
        "Scope " (scope.id.0) " · "
        a href=(request.link("/", [("scope", path)])) { (grants) } " made here"
    };
    let actions = html! {
        a.button href=(request.link("/report", [("scope", path)])) { "Report…" }
        @if request.may_write() && scope.is_active() {
            a.button href=(links::to("/mapping/new", [("scope", path)])) { "Add a grant here" }
            a.button href=(links::to("/scope/new", [("path", &*format!("{path}/"))])) { "Add a scope below" }
        }
    };
    let body = html! {
        (blocks::heading(path, subtitle, actions))
        div.beside {
            section.card {
                h2 { "Place in the tree" }
                (tree(request, scope))
                (blocks::facts([("Known as", names::aliases(&scope.aliases))]))
            }
            section { h2 { "Who holds what here" } (holders(request, scope)) }
        }
    };
    Ok(Page::new(Section::Scopes, path, body))
}

/// Nested lists: the scope's ancestors, the scope, and its children.
fn tree(request: &PageRequest, scope: &ScopeNode) -> Markup {
    let mut nested = html! {
        strong aria-current="page" { (scope.segment.as_str()) }
        (children(request, scope))
    };
    for ancestor in request.view().lineage(scope).skip(1) {
        nested = html! { (segment_link(request, ancestor)) ul { li { (nested) } } };
    }
    html! { ul.tree { li { (nested) } } }
}

fn children(request: &PageRequest, scope: &ScopeNode) -> Markup {
    let children: Vec<_> = request.view().children(Some(scope.id)).collect();
    let not_shown = children.len().saturating_sub(MOST_CHILDREN_SHOWN);
    let all_below = request.link("/scopes", [("q", format!("{}/", scope.path()).as_str())]);
    html! {
        @if !children.is_empty() {
            ul {
                @for child in children.iter().take(MOST_CHILDREN_SHOWN) { li { (segment_link(request, child)) } }
                @if not_shown > 0 {
                    li { a href=(all_below) { (wording::number(not_shown)) " more…" } }
                }
            }
        }
    }
}

/// The last part of a scope's path. It leads nowhere if the scope is outside the token's limit.
fn segment_link(request: &PageRequest, scope: &ScopeNode) -> Markup {
    let address = request.view().reaches(scope.id).then(|| request.link("/scope", [("path", scope.path())]));
    html! { a href=[address] { (scope.segment.as_str()) } }
}

fn holders(request: &PageRequest, scope: &ScopeNode) -> Markup {
    let view = request.view();
    if let Err(error) = view.require_loaded(None) {
        return blocks::notice(Tone::Warning, wording::sentence(&error.to_string()));
    }
    if !scope.is_active() {
        return blocks::empty_state(
            "Nobody",
            "This scope is marked for deletion, and gives nothing until it is restored.",
        );
    }
    let unlimited = view.without_limit();
    let grants: Vec<_> = grants_in_force(&unlimited, scope).collect();
    let mut holders = view.people_reached(grants.iter().copied());
    if holders.is_empty() {
        return blocks::nobody(view, "Nobody yet", "No grant here or further up reaches anyone in a directory.");
    }
    // The search text is a part of the person's name, or the whole name of one of their roles.
    let typed = Folded::new(request.query.text("q"));
    let gives_typed_role = |grant: &&Grant| view.role(grant.role).is_ok_and(|role| Folded::new(&role.name) == typed);
    let with_role = view.people_reached(grants.iter().copied().filter(gives_typed_role));
    let with_role: HashSet<_> = with_role.iter().map(|person| (person.provider(), person.ix)).collect();
    holders
        .retain(|person| people::name_contains(person, &typed) || with_role.contains(&(person.provider(), person.ix)));
    html! {
        (inputs::search_form(request, html! {
            (inputs::hidden([("path", scope.path())]))
            (inputs::text(&request.query, "q", "Search", "A person or a role"))
        }))
        @if holders.is_empty() {
            (blocks::empty_state("Nobody fits", "Try part of a person’s name, or a role’s whole name."))
        } @else {
            (people::holders(request, view, scope, holders))
        }
    }
}
