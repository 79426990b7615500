//! One scope: its place in the tree, and who holds what there.

use maud::{Markup, html};
use rolebridge_core::{Access, Folded, ScopeNode};

use super::{people, scopes};
use crate::console::html::blocks::{self, Tone};
use crate::console::html::paging::Paging;
use crate::console::html::{Page, Section, inputs, names, words};
use crate::console::links;
use crate::console::visit::{Drawn, Visit};

const CHILDREN: usize = 12;

pub(super) fn page(visit: &Visit) -> Drawn {
    let view = visit.view();
    let scope = view.scope_at(visit.query.text("path"))?;
    let path = scope.path();
    let lead = html! {
        "Scope " (scope.id.0) " · "
        a href=(links::to("/", [("scope", path)])) { (words::count(view.grants_in(scope.id).count(), "mapping", "mappings")) }
        " made here"
    };
    let add = html! {
        @if visit.may_write() && scope.is_active() {
            a.button href=(links::to("/mapping/new", [("scope", path)])) { "Add a mapping here" }
        }
    };
    let body = html! {
        (blocks::heading(path, lead, add))
        div.beside {
            section.card {
                h2 { "Place in the tree" }
                (tree(visit, scope))
                (blocks::facts([("Known as", scopes::aliases(scope))]))
            }
            section { h2 { "Who holds what here" } (holders(visit, scope)) }
        }
    };
    Ok(Page::new(Section::Scopes, path, body))
}

fn tree(visit: &Visit, scope: &ScopeNode) -> Markup {
    let view = visit.view();
    let name = |node: &ScopeNode| {
        html! { a href=[view.reaches(node.id).then(|| links::scope(node.path()))] { (node.segment.as_str()) } }
    };
    let children = Vec::from_iter(view.children(Some(scope.id)));
    let here = html! {
        strong aria-current="page" { (scope.segment.as_str()) }
        @if !children.is_empty() {
            ul {
                @for child in children.iter().take(CHILDREN) { li { (name(child)) } }
                @if children.len() > CHILDREN {
                    li { a href=(links::to("/scopes", [("q", &*format!("{}/", scope.path()))])) {
                        (words::number(children.len() - CHILDREN)) " more…"
                    } }
                }
            }
        }
    };
    let nested = view.lineage(scope).skip(1).fold(here, |inner, node| html! { (name(node)) ul { li { (inner) } } });
    html! { ul.tree { li { (nested) } } }
}

fn holders(visit: &Visit, scope: &ScopeNode) -> Markup {
    let (view, typed) = (visit.view(), Folded::new(visit.query.text("q")));
    if let Err(error) = view.require_loaded(None) {
        return blocks::notice(Tone::Warning, words::sentence(&error.to_string()));
    }
    if !scope.is_active() {
        return blocks::empty("Nobody", "This scope is marked for deletion, and gives nothing until it is restored.");
    }
    let mut holders = view.holders(scope);
    if holders.is_empty() {
        return blocks::empty("Nobody yet", "No mapping here or further up reaches anyone in a directory.");
    }
    let has_role = |access: Access<'_>| Folded::new(access.role) == typed;
    holders.retain(|holder| {
        people::fits(&holder.person, &typed) || holder.holdings.iter().any(|held| has_role(held.access()))
    });
    let paging = Paging::new(&visit.query, "page", holders.len());
    let rows = paging.of(&holders).map(|holder| {
        let roles = Access::of(&holder.holdings).into_iter().rev().map(|access| {
            html! {
                (names::role(access.role))
                @if access.scope != scope.path() { span.muted { " from " } (names::scope(view, access.scope)) }
            }
        });
        [names::person(view, &holder.person), blocks::few(roles)]
    });
    html! {
        (inputs::filters("/scope", html! {
            (inputs::hidden([("path", scope.path())]))
            (inputs::text(&visit.query, "q", "Search", "A person or a role"))
        }))
        @if holders.is_empty() {
            (blocks::empty("Nobody fits", "Try part of a person’s name, or a role’s whole name."))
        } @else {
            (blocks::table(["Person", "Roles"], rows))
            (paging.links(visit))
        }
    }
}
