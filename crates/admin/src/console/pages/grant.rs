//! One grant: who made it, its end and its reason, how each dialect shows it, and whom it reaches.

use actix_web::http::StatusCode;
use maud::{Markup, html};
use rolebridge_core::{Grant, GrantId, GrantTerms, Subject, SubjectKind, Transaction, View};

use super::{grant_rows, people};
use crate::console::fields::Fields;
use crate::console::html::blocks::{self, Tone, badge};
use crate::console::html::{Page, PageResult, Section, names, wording};
use crate::console::links;
use crate::console::page_request::PageRequest;
use crate::grant_spec::GrantSpec;
use crate::problem::Problem;

/// The grant that the fields `scope` and `grant` name.
pub(super) fn named_by<'a>(view: &'a View, fields: &Fields) -> Result<&'a Grant, Problem> {
    let scope = view.scope_at(fields.text("scope"))?;
    let id = GrantId(fields.number("grant")?);
    view.grant_numbered(scope.id, id).ok_or_else(missing)
}

pub(super) fn missing() -> Problem {
    Problem::new(StatusCode::NOT_FOUND, "there is no such grant: it may have ended, or been removed")
}

/// Where a form that wrote this grant leads to. `done` picks the confirmation, if anything was changed.
pub(super) fn address_after(tx: &Transaction, spec: &GrantSpec, done: &str) -> String {
    let address = grant_rows::stored(tx, spec).first().and_then(|oldest| links::grant("/mapping", tx, oldest));
    match address {
        Some(address) if tx.changes().is_empty() => address,
        Some(address) => format!("{address}&done={done}&revision={}", tx.revision() + 1),
        None => "/".into(),
    }
}

pub(super) fn page(request: &PageRequest) -> PageResult {
    let view = request.view();
    let grant = named_by(view, &request.query)?;
    let group = names::subject_text(&grant.subject);
    let role = view.role(grant.role)?;
    let spec = GrantSpec::of(grant);
    let history = links::to("/history", [("group", grant.subject.text()), ("scope", view.scope(grant.scope)?.path())]);
    let actions = html! {
        a.button href=(history) { "Its history" }
        @if request.may_write() {
            a.button href=[links::grant("/mapping/edit", view, grant)] { "Change…" }
            a.button href=[links::grant("/mapping/remove", view, grant)] { "Remove…" }
        }
    };
    let members = view.members(&grant.subject);
    let body = html! {
        (blocks::heading(html! { bdi { (role.name) } " for " bdi { (group) } }, origin(request, grant), actions))
        (summary(request, &spec, &spec.terms(view))?)
        (other_spellings(request, grant))
        h2 { "In each dialect" }
        (dialect_cards(request, grant))
        h2 { "Whom it reaches" }
        @if !role.gives_access() || !view.scope(grant.scope)?.is_active() {
            (blocks::empty_state("Nobody", "Its role gives no access, or its scope is marked for deletion."))
        } @else if members.is_empty() {
            (blocks::nobody(view, "Nobody", html! {
                "The group is empty, or no directory has it. "
                a href="/health" { "Health" } " lists what is wrong."
            }))
        } @else {
            (people::list(request, members))
        }
    };
    Ok(Page::new(Section::Grants, format!("{} for {group}", role.name), body))
}

/// Who made the grant, and when. Only this needs the store, so the page does without it while the store is away.
fn origin(request: &PageRequest, grant: &Grant) -> Markup {
    match request.block_on(request.services.history.origin_of(&request.permit, grant, request.view().revision())) {
        Ok(Some(origin)) => html! {
            "Granted on " (wording::time(origin.time)) " by " bdi { (origin.author) }
            ", through " (wording::dialect(&origin.dialect)) ", in "
            a href=(links::revision(origin.revision)) { "revision " (origin.revision) }
        },
        Ok(None) => html! {},
        Err(error) => html! { "Who granted it cannot be told at present: " (Problem::from(error).detail) "." },
    }
}

/// A card with a grant's group, role, scope and terms.
pub(super) fn summary(request: &PageRequest, spec: &GrantSpec, terms: &GrantTerms) -> Result<Markup, Problem> {
    let view = request.view();
    let has_page = view.confirmed_group(&spec.subject).is_some() || !spec.matching_grants(view).is_empty();
    let facts = blocks::facts([
        ("Group", names::subject(&spec.subject, has_page.then(|| links::subject(request, &spec.subject)))),
        ("Role", names::role(&view.role(spec.role)?.name)),
        ("Scope", names::scope(request, view.scope(spec.scope)?.path())),
        ("Ends", wording::end_or_never(terms.until)),
        ("Reason", html! { @if let Some(reason) = &terms.reason { bdi { (reason) } } }),
        ("In the directory", in_directory(view, &spec.subject)),
    ]);
    Ok(html! { div.card { (facts) } })
}

/// The same grant as other dialects or spellings made it. Each has its own author, and may have its own end.
fn other_spellings(request: &PageRequest, grant: &Grant) -> Markup {
    let view = request.view();
    let mut others = grant_rows::stored(view, &GrantSpec::of(grant));
    others.retain(|other| other.id != grant.id);
    let lines = others.iter().map(|other| {
        html! {
            (names::subject(&other.subject, links::grant_page(request, other)))
            " through " (wording::dialect(&other.dialect))
            @if let Some(until) = view.end_of(other) { ", which ends " (wording::end(until)) }
        }
    });
    let content = html! { "It was also granted as " (blocks::short_list(lines)) };
    html! { @if !others.is_empty() { (blocks::notice(Tone::Plain, content)) } }
}

fn in_directory(view: &View, subject: &Subject) -> Markup {
    html! {
        @if let Some(group) = view.confirmed_group(subject) {
            bdi { (group.dn()) }
        } @else if view.directories().all().is_empty() {
            span.muted { "No directory is configured" }
        } @else if matches!(subject.kind(), SubjectKind::Name | SubjectKind::Dn) {
            (badge(Tone::Warning, "not found, or not unique"))
        }
    }
}

fn dialect_cards(request: &PageRequest, grant: &Grant) -> Markup {
    html! {
        div.columns {
            @for dialect in request.permit.dialects() {
                @let name = wording::dialect(dialect.name());
                section.card aria-label=(name) {
                    @match dialect.show(request.view(), grant) {
                        Ok(shown) => {
                            h3 { (name) " " (badge(Tone::Good, "shown")) }
                            p { code { "GET " (shown.route) } }
                            pre { (format!("{:#}", shown.entry)) }
                        }
                        Err(reason) => {
                            h3 { (name) " " (badge(Tone::Plain, "not shown")) }
                            p.muted { (wording::sentence(&reason)) }
                        }
                    }
                }
            }
        }
    }
}
