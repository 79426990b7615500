//! The list of grants, with search and filters.

use maud::html;
use rolebridge_core::{Folded, Grant, View};

use super::grant_rows::{self, GrantRow};
use crate::console::fields::Fields;
use crate::console::html::blocks::{self, Tone};
use crate::console::html::{Page, PageResult, Section, inputs, names};
use crate::console::page_request::PageRequest;
use crate::console::subjects::{self, KINDS};
use crate::problem::Problem;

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
            @if view.directories().all().is_empty() {
                (blocks::notice(Tone::Plain, "No directory is configured, so these groups’ members are not known."))
            }
            (inputs::search_form(request, html! {
                (inputs::text(query, "q", "Search", "Group, role, scope or reason"))
                (inputs::scope(query, "Within scope", "Any scope"))
                (inputs::role(query, &request.permit, Some("Any role")))
                (inputs::select(query, "kind", "Kind of group", kinds))
            }))
            @match search(view, query) {
                Err(problem) => (blocks::problem(&problem)),
                Ok(found) if found.is_empty() => (blocks::empty_state("No grant fits", html! {
                    "Try fewer words, or " a href=(request.link("/", [])) { "show all grants" } "."
                })),
                Ok(found) => (grant_rows::pickable(request, found, |_| true)),
            }
        }
    };
    Ok(Page::new(Section::Grants, "Grants", body))
}

/// The grants that match the form in any of their spellings.
fn search<'a>(view: &'a View, query: &Fields) -> Result<Vec<GrantRow<'a>>, Problem> {
    let scopes = match query.given("scope") {
        Some(path) => view.subtree(view.scope_at(path)?.id),
        None => view.scopes().collect(),
    };
    let role = if query.has("role") { Some(view.role_as_typed(query.untrimmed("role"))?.id) } else { None };
    let kind = subjects::kind_in(query);
    let typed = Folded::new(query.text("q"));

    let mut found = Vec::new();
    for scope in scopes {
        // Each word must be in the scope or in the grant. The scope is checked once for all its grants.
        let words = typed.as_str().split_whitespace();
        let other_words: Vec<_> = words.filter(|word| !contains(scope.path(), word)).collect();
        let fits = |grant: &&Grant| {
            role.is_none_or(|role| role == grant.role)
                && kind.is_none_or(|kind| kind == grant.subject.kind())
                && other_words.iter().all(|word| is_in_grant(view, grant, word))
        };
        let rows = grant_rows::of(view, view.grants_in(scope.id));
        found.extend(rows.into_iter().filter(|row| row.spellings.iter().any(fits)));
    }
    Ok(found)
}

fn is_in_grant(view: &View, grant: &Grant, folded_word: &str) -> bool {
    let reason = view.terms_of(grant).and_then(|terms| terms.reason.as_deref());
    contains(names::subject_text(&grant.subject), folded_word)
        || view.role(grant.role).is_ok_and(|role| contains(&role.name, folded_word))
        || reason.is_some_and(|reason| contains(reason, folded_word))
}

fn contains(text: &str, folded_word: &str) -> bool {
    Folded::new(text).as_str().contains(folded_word)
}
