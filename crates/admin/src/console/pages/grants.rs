//! The list of grants, with search and filters.

use maud::{Markup, html};
use rolebridge_core::{Folded, Grant, ScopeNode, SubjectKind, View};

use crate::console::fields::Fields;
use crate::console::html::blocks::{self, Tone, badge};
use crate::console::html::list::{List, SortKey};
use crate::console::html::{Page, PageResult, Section, inputs, names, wording};
use crate::console::links;
use crate::console::page_request::PageRequest;
use crate::problem::Problem;

/// Each kind of group with its value in the query and its label.
const KINDS: [(&str, &str, SubjectKind); 4] = [
    ("name", "Name", SubjectKind::Name),
    ("dn", "DN", SubjectKind::Dn),
    ("filter", "Filter", SubjectKind::Filter),
    ("everyone", "Everyone", SubjectKind::Everyone),
];

pub(super) fn page(request: &PageRequest) -> PageResult {
    let view = request.view();
    let query = &request.query;
    let add = html! { @if request.may_write() { a.button.primary href="/mapping/new" { "Add a grant" } } };
    let kinds = [("", "Any kind")].into_iter().chain(KINDS.map(|(value, label, _)| (value, label)));
    let body = html! {
        (blocks::heading("Grants", "Each gives a group a role in a scope, and in the scopes below it.", add))
        @if view.grants().next().is_none() {
            (blocks::empty_state("No grants yet", html! {
                @if request.may_write() {
                    a href="/mapping/new" { "Add the first one" } ", or " a href="/import" { "import a file" } ". "
                }
                "What is written through GitLab’s, Concord’s or Grafana’s API appears here too."
            }))
        } @else {
            (inputs::search_form(request, html! {
                (inputs::text(query, "q", "Search", "Group, role or scope"))
                (inputs::scope(query, "Within scope", "Any scope"))
                (inputs::role(query, &request.permit, "Any role"))
                (inputs::select(query, "kind", "Kind of group", kinds))
            }))
            @match search(view, query) {
                Err(problem) => (blocks::problem(&problem)),
                Ok(found) if found.is_empty() => (blocks::empty_state("No grant fits", html! {
                    "Try fewer words, or " a href="/" { "show all grants" } "."
                })),
                Ok(found) => (list(request, found)),
            }
        }
    };
    Ok(Page::new(Section::Grants, "Grants", body))
}

/// The grants that match the form, in the order of the tree and oldest first within a scope.
fn search<'a>(view: &'a View, query: &Fields) -> Result<Vec<(&'a ScopeNode, &'a Grant)>, Problem> {
    let scopes = match query.given("scope") {
        Some(path) => view.subtree(view.scope_at(path)?.id),
        None => view.scopes().collect(),
    };
    let role = if query.has("role") { Some(view.role_as_typed(query.untrimmed("role"))?.id) } else { None };
    let kind = KINDS.iter().find(|(value, ..)| *value == query.text("kind")).map(|(.., kind)| *kind);
    let typed = Folded::new(query.text("q"));

    let mut found = Vec::new();
    for scope in scopes {
        // Each word must be in the scope, the group or the role. The scope is checked once for all its grants.
        let words = typed.as_str().split_whitespace();
        let other_words: Vec<_> = words.filter(|word| !contains(scope.path(), word)).collect();
        for grant in view.grants_in(scope.id) {
            if role.is_none_or(|role| role == grant.role)
                && kind.is_none_or(|kind| kind == grant.subject.kind())
                && other_words.iter().all(|word| is_in_group_or_role(view, grant, word))
            {
                found.push((scope, grant));
            }
        }
    }
    Ok(found)
}

fn is_in_group_or_role(view: &View, grant: &Grant, folded_word: &str) -> bool {
    contains(names::subject_text(&grant.subject), folded_word)
        || view.role(grant.role).is_ok_and(|role| contains(&role.name, folded_word))
}

fn contains(text: &str, folded_word: &str) -> bool {
    Folded::new(text).as_str().contains(folded_word)
}

fn list(request: &PageRequest, found: Vec<(&ScopeNode, &Grant)>) -> Markup {
    let view = request.view();
    let role = |grant: &Grant| view.role(grant.role).map_or("", |role| &role.name);
    List::new(request, ["grant", "grants"], found)
        .sortable(
            "Group",
            |(_, grant)| SortKey::text(grant.subject.text()),
            |(_, grant)| names::subject(&grant.subject, links::grant("/mapping", view, grant)),
        )
        .sortable("Role", |(_, grant)| SortKey::text(role(grant)), |(_, grant)| names::role(role(grant)))
        .sortable("Scope", |(scope, _)| SortKey::path(scope.path()), |(scope, _)| scope_cell(request, scope))
        .column("People", |(_, grant)| html! { (wording::number(view.members(&grant.subject).len())) })
        .column("Shown in", |(_, grant)| shown_in(request, grant))
        .usually_by("Scope")
        .draw()
}

fn scope_cell(request: &PageRequest, scope: &ScopeNode) -> Markup {
    html! { (names::scope(request, scope.path())) @if !scope.is_active() { " " (badge(Tone::Warning, "suspended")) } }
}

fn shown_in(request: &PageRequest, grant: &Grant) -> Markup {
    let dialects = request.permit.dialects().iter().filter(|dialect| dialect.show(request.view(), grant).is_ok());
    let dialects: Vec<_> = dialects.map(|dialect| wording::dialect(dialect.name())).collect();
    html! { span.muted { @if dialects.is_empty() { "No dialect" } @else { (dialects.join(", ")) } } }
}
