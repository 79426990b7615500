//! One grant: how each dialect shows it, and whom it reaches.

use actix_web::http::StatusCode;
use maud::{Markup, html};
use rolebridge_core::{Grant, GrantId, Subject, SubjectKind, View};

use super::people;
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
    let missing = || Problem::new(StatusCode::NOT_FOUND, "there is no such grant: it may have been removed");
    view.grant_numbered(scope.id, id).ok_or_else(missing)
}

pub(super) fn page(request: &PageRequest) -> PageResult {
    let view = request.view();
    let grant = named_by(view, &request.query)?;
    let title = names::subject_text(&grant.subject);
    let role = view.role(grant.role)?;
    let remove_button = html! {
        @if request.may_write() {
            @if let Some(address) = links::grant("/mapping/remove", view, grant) {
                a.button href=(address) { "Remove…" }
            }
        }
    };
    let origin = request.block_on(request.services.history.origin_of(&request.permit, grant, view.revision()))?;
    let subtitle = html! {
        @if let Some(origin) = origin {
            "Granted on " (wording::time(origin.time)) " by " bdi { (origin.author) }
            ", through " (wording::dialect(&origin.dialect)) ", in "
            a href=(links::revision(origin.revision)) { "revision " (origin.revision) }
        }
    };
    let members = view.members(&grant.subject);
    let body = html! {
        (blocks::heading(html! { bdi { (title) } }, subtitle, remove_button))
        (summary(request, &GrantSpec::of(grant))?)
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
    Ok(Page::new(Section::Grants, title, body))
}

/// A card with a grant's group, role and scope.
pub(super) fn summary(request: &PageRequest, spec: &GrantSpec) -> Result<Markup, Problem> {
    let view = request.view();
    let facts = blocks::facts([
        ("Group", names::subject(&spec.subject, None)),
        ("Role", names::role(&view.role(spec.role)?.name)),
        ("Scope", names::scope(request, view.scope(spec.scope)?.path())),
        ("In the directory", in_directory(view, &spec.subject)),
    ]);
    Ok(html! { div.card { (facts) } })
}

fn in_directory(view: &View, subject: &Subject) -> Markup {
    html! {
        @if let Some(group) = view.confirmed_group(subject) {
            bdi { (group.dn()) }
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
