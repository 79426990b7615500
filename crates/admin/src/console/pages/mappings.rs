//! The list of mappings, with search and filters.

use maud::{Markup, html};
use rolebridge_core::{Folded, Grant, ScopeNode, SubjectKind, View};

use super::scopes::in_tree_order;
use crate::api::Problem;
use crate::console::fields::Fields;
use crate::console::html::blocks::{self, Tone, badge};
use crate::console::html::paging::Paging;
use crate::console::html::{Page, Section, inputs, names, words};
use crate::console::links;
use crate::console::visit::{Drawn, Visit};

const KINDS: [(&str, &str, SubjectKind); 4] = [
    ("name", "Name", SubjectKind::Name),
    ("dn", "DN", SubjectKind::Dn),
    ("filter", "Filter", SubjectKind::Filter),
    ("everyone", "Everyone", SubjectKind::Everyone),
];

pub(super) fn page(visit: &Visit) -> Drawn {
    let (view, query) = (visit.view(), &visit.query);
    let add = html! { @if visit.may_write() { a.button.primary href="/mapping/new" { "Add a mapping" } } };
    let kinds = [("", "Any kind")].into_iter().chain(KINDS.map(|(value, label, _)| (value, label)));
    let body = html! {
        (blocks::heading("Mappings", "Each gives a group a role in a scope, and in the scopes below it.", add))
        @if view.grants().next().is_none() {
            (blocks::empty("No mappings yet", html! {
                @if visit.may_write() {
                    a href="/mapping/new" { "Add the first one" } ", or " a href="/import" { "import a file" } ". "
                }
                "What is written through GitLab’s, Concord’s or Grafana’s API appears here too."
            }))
        } @else {
            (inputs::filters("/", html! {
                (inputs::text(query, "q", "Search", "Group, role or scope"))
                (inputs::scope(query, "Within scope", "Any scope"))
                (inputs::role(query, &visit.permit, "Any role"))
                (inputs::select(query, "kind", "Kind of group", kinds))
            }))
            @match search(view, query) {
                Err(problem) => (blocks::problem(&problem)),
                Ok(found) if found.is_empty() => (blocks::empty("No mapping fits", html! {
                    "Try fewer words, or " a href="/" { "show all mappings" } "."
                })),
                Ok(found) => (list(visit, &found)),
            }
        }
    };
    Ok(Page::new(Section::Mappings, "Mappings", body))
}

/// In the order of the tree, and oldest first within a scope. Every word must be in the group, the role or the scope.
fn search<'a>(view: &'a View, query: &Fields) -> Result<Vec<(&'a ScopeNode, &'a Grant)>, Problem> {
    let scopes = match query.given("scope") {
        Some(path) => view.subtree(view.scope_at(path)?.id),
        None => view.scopes().collect(),
    };
    let role = query.has("role").then(|| view.role_as_typed(query.exact("role"))).transpose()?;
    let kind = KINDS.iter().find(|(value, ..)| *value == query.text("kind")).map(|(.., kind)| *kind);
    let typed = Folded::new(query.text("q"));
    let has = |text: &str, word: &str| Folded::new(text).as_str().contains(word);
    let mut found = Vec::new();
    for scope in in_tree_order(scopes) {
        let words = Vec::from_iter(typed.as_str().split_whitespace().filter(|word| !has(scope.path(), word)));
        let grants = view.grants_in(scope.id).filter(|grant| {
            let is_in_role = |word| view.role(grant.role).is_ok_and(|role| has(&role.name, word));
            role.is_none_or(|role| role.id == grant.role)
                && kind.is_none_or(|kind| kind == grant.subject.kind())
                && words.iter().all(|word| has(names::subject_text(&grant.subject), word) || is_in_role(word))
        });
        found.extend(grants.map(|grant| (scope, grant)));
    }
    Ok(found)
}

fn list(visit: &Visit, found: &[(&ScopeNode, &Grant)]) -> Markup {
    let (view, paging) = (visit.view(), Paging::new(&visit.query, "page", found.len()));
    let rows = paging.of(found).map(|(scope, grant)| {
        let showing = visit.permit.dialects().iter().filter(|dialect| dialect.show(view, grant).is_ok());
        let showing = Vec::from_iter(showing.map(|dialect| words::dialect(dialect.name()))).join(", ");
        [
            names::subject(&grant.subject, links::grant("/mapping", view, grant)),
            names::role(view.role(grant.role).map_or("", |role| &role.name)),
            html! { (names::scope(view, scope.path())) @if !scope.is_active() { " " (badge(Tone::Warning, "suspended")) } },
            html! { (words::number(view.members(&grant.subject).len())) },
            html! { span.muted { @if showing.is_empty() { "No dialect" } @else { (showing) } } },
        ]
    });
    html! { (blocks::table(["Group", "Role", "Scope", "People", "Shown in"], rows)) (paging.links(visit)) }
}
