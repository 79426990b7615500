//! Grants as an admin counts them: one for each group, role and scope, however often it is spelled.

use std::cell::RefCell;

use actix_web::http::StatusCode;
use foldhash::HashMap;
use maud::{Markup, html};
use rolebridge_core::{Grant, GrantTerms, Role, ScopeNode, View};

use crate::console::fields::Fields;
use crate::console::html::blocks::{Tone, badge};
use crate::console::html::list::{List, SortKey};
use crate::console::html::{names, wording};
use crate::console::page_request::PageRequest;
use crate::console::{cookies, links};
use crate::grant_spec::GrantSpec;
use crate::problem::Problem;

pub(super) struct GrantRow<'a> {
    pub(super) oldest: &'a Grant,
    /// The stored grants, with the oldest.
    pub(super) spellings: Vec<&'a Grant>,
    pub(super) scope: &'a ScopeNode,
    pub(super) role: &'a Role,
    /// Those of the spelling that lasts longest.
    pub(super) terms: Option<&'a GrantTerms>,
}

/// Give the grants of each scope oldest first.
pub(super) fn of<'a>(view: &'a View, grants: impl IntoIterator<Item = &'a Grant>) -> Vec<GrantRow<'a>> {
    let mut rows = Vec::new();
    for group in view.by_group(grants) {
        let mut grants: Vec<_> = group.grants().collect();
        grants.sort_by_key(|grant| grant.role);
        rows.extend(grants.chunk_by(|one, other| one.role == other.role).filter_map(|same| row(view, same)));
    }
    rows.sort_by_key(|row| row.oldest.id);
    rows
}

fn row<'a>(view: &'a View, spellings: &[&'a Grant]) -> Option<GrantRow<'a>> {
    let oldest = *spellings.first()?;
    Some(GrantRow {
        oldest,
        spellings: spellings.to_vec(),
        scope: view.scope(oldest.scope).ok()?,
        role: view.role(oldest.role).ok()?,
        terms: view.terms_of_longest(spellings.iter().copied()),
    })
}

/// The stored grants that match.
pub(super) fn stored<'a>(view: &'a View, spec: &GrantSpec) -> Vec<&'a Grant> {
    spec.matching_grants(view).into_iter().filter_map(|id| view.grant_numbered(spec.scope, id)).collect()
}

/// The field in which a preview passes on the [`fingerprint`] of the grants that it showed.
pub(super) const SEEN: &str = "seen";

pub(super) fn fingerprint(view: &View, grants: &[&Grant]) -> String {
    let states: Vec<_> = grants.iter().map(|grant| (grant.id, view.terms_of(grant))).collect();
    cookies::fingerprint(&format!("{states:?}"))
}

/// Refuses to act on grants that someone else has changed since the preview.
pub(super) fn require_as_seen(view: &View, grants: &[&Grant], fields: &Fields) -> Result<(), Problem> {
    if fields.given(SEEN).is_some_and(|seen| seen != fingerprint(view, grants)) {
        let detail = "the grants have changed since the preview, so nothing was done: go back, and load it again";
        return Err(Problem::new(StatusCode::CONFLICT, detail));
    }
    Ok(())
}

/// The value of the checkbox that picks a grant: the numbers of its scope and of itself.
pub(super) fn pick_value(grant: &Grant) -> String {
    format!("{}.{}", grant.scope.0, grant.id.0)
}

/// A list of grants in which a writer can tick some to remove, among those that `may_pick` accepts.
pub(super) fn pickable(request: &PageRequest, rows: Vec<GrantRow<'_>>, may_pick: impl Fn(&Grant) -> bool) -> Markup {
    let offers_removal = request.may_write() && rows.iter().any(|row| may_pick(row.oldest));
    let list = List::new(request, ["grant", "grants"], rows);
    if !offers_removal {
        return with_dialects(request, columns(request, list)).draw();
    }
    let list = columns(request, list.column("Select", |row| html! { @if may_pick(row.oldest) { (checkbox(row)) } }));
    html! {
        form.picking action="/mapping/remove" {
            (with_dialects(request, list).draw())
            div.actions { button { "Remove the selected…" } }
        }
    }
}

/// The same for a preview, beside its list of people.
pub(super) fn previewed(request: &PageRequest, rows: Vec<GrantRow<'_>>) -> Markup {
    columns(request, List::new(request, ["grant", "grants"], rows).beside_another()).draw()
}

fn checkbox(row: &GrantRow<'_>) -> Markup {
    let label = format!("{} for {} in {}", row.role.name, names::subject_text(&row.oldest.subject), row.scope.path());
    html! { input type="checkbox" name="picked" value=(pick_value(row.oldest)) aria-label=(label); }
}

fn columns<'a, 'g: 'a>(request: &'a PageRequest, list: List<'a, GrantRow<'g>>) -> List<'a, GrantRow<'g>> {
    let end = |row: &GrantRow<'_>| row.terms.and_then(|terms| terms.until);
    // One group may be granted in thousands of scopes, and is counted once.
    let sizes = RefCell::new(HashMap::default());
    let size = move |row: &GrantRow<'g>| {
        let subject = &row.oldest.subject;
        let spelling = (subject.kind(), subject.text(), subject.provider());
        *sizes.borrow_mut().entry(spelling).or_insert_with(|| request.view().members(subject).len())
    };
    list.sortable("Group", |row| SortKey::text(names::subject_text(&row.oldest.subject)), |row| group(request, row))
        .sortable("Role", |row| SortKey::text(&row.role.name), |row| names::role(&row.role.name))
        .sortable("Scope", |row| SortKey::path(row.scope.path()), |row| scope(request, row.scope))
        .counted("People", size)
        .sortable(
            "Ends",
            move |row| end(row).map_or(SortKey::Missing, SortKey::time),
            move |row| end(row).map(wording::end).unwrap_or_default(),
        )
        .usually_by("Scope")
}

fn group(request: &PageRequest, row: &GrantRow<'_>) -> Markup {
    html! {
        (names::subject(&row.oldest.subject, links::grant_page(request, row.oldest)))
        @if row.spellings.len() > 1 { " " (badge(Tone::Plain, format!("{} spellings", row.spellings.len()))) }
        @if let Some(reason) = row.terms.and_then(|terms| terms.reason.as_ref()) { div.hint { bdi { (reason) } } }
    }
}

fn scope(request: &PageRequest, scope: &ScopeNode) -> Markup {
    html! { (names::scope(request, scope.path())) @if !scope.is_active() { " " (badge(Tone::Warning, "suspended")) } }
}

fn with_dialects<'a, 'g>(request: &'a PageRequest, list: List<'a, GrantRow<'g>>) -> List<'a, GrantRow<'g>> {
    list.column("Shown in", |row| {
        let mut shown_in = Vec::new();
        for dialect in request.permit.dialects() {
            if row.spellings.iter().any(|grant| dialect.show(request.view(), grant).is_ok()) {
                shown_in.push(wording::dialect(dialect.name()));
            }
        }
        html! { span.muted { @if shown_in.is_empty() { "No dialect" } @else { (shown_in.join(", ")) } } }
    })
}
