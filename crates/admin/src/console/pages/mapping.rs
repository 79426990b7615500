//! One mapping: how each dialect shows it, and whom it reaches.

use actix_web::http::StatusCode;
use maud::{Markup, html};
use rolebridge_core::{Grant, GrantId, Subject, SubjectKind, View};
use rolebridge_gateway::Surface;

use super::people;
use crate::Api;
use crate::api::Problem;
use crate::console::fields::Fields;
use crate::console::html::blocks::{self, Tone, badge};
use crate::console::html::{Page, Section, names, words};
use crate::console::links;
use crate::console::visit::{Drawn, Visit};
use crate::granting::Mapping;

/// The grant that the fields `scope` and `grant` name.
pub(super) fn named<'a>(view: &'a View, fields: &Fields) -> Result<&'a Grant, Problem> {
    let found = view.grant_numbered(view.scope_at(fields.text("scope"))?.id, GrantId(fields.number("grant")?));
    found.ok_or_else(|| Problem::new(StatusCode::NOT_FOUND, "there is no such mapping: it may have been removed"))
}

pub(super) fn of(grant: &Grant) -> Mapping {
    Mapping { scope: grant.scope, role: grant.role, subject: grant.subject.clone() }
}

pub(super) fn page(visit: &Visit) -> Drawn {
    let view = visit.view();
    let grant = named(view, &visit.query)?;
    let (title, role) = (names::subject_text(&grant.subject), view.role(grant.role)?);
    let removal = links::grant("/mapping/remove", view, grant).filter(|_| visit.may_write());
    let remove = html! { @if let Some(address) = removal { a.button href=(address) { "Remove…" } } };
    let lead = html! {
        "Mapping " (grant.id.0) @if &*grant.dialect != Api::NAME { ", written through " (words::dialect(&grant.dialect)) }
    };
    let members = view.members(&grant.subject);
    let body = html! {
        (blocks::heading(html! { bdi { (title) } }, lead, remove))
        (summary(view, &of(grant))?)
        h2 { "In each dialect" }
        (dialects(visit, grant))
        h2 { "Whom it reaches" }
        @if !role.gives_access() || !view.scope(grant.scope)?.is_active() {
            (blocks::empty("Nobody", "Its role gives no access, or its scope is marked for deletion."))
        } @else if members.is_empty() {
            (blocks::empty("Nobody", html! {
                "The group is empty, or no directory has it. " a href="/health" { "Health" } " lists what is wrong."
            }))
        } @else {
            (people::list(visit, members))
        }
    };
    Ok(Page::new(Section::Mappings, title, body))
}

pub(super) fn summary(view: &View, mapping: &Mapping) -> Result<Markup, Problem> {
    let facts = blocks::facts([
        ("Group", names::subject(&mapping.subject, None)),
        ("Role", names::role(&view.role(mapping.role)?.name)),
        ("Scope", names::scope(view, view.scope(mapping.scope)?.path())),
        ("In the directory", in_directory(view, &mapping.subject)),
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

fn dialects(visit: &Visit, grant: &Grant) -> Markup {
    html! {
        div.columns {
            @for dialect in visit.permit.dialects() {
                @let name = words::dialect(dialect.name());
                section.card aria-label=(name) {
                    @match dialect.show(visit.view(), grant) {
                        Ok(shown) => {
                            h3 { (name) " " (badge(Tone::Good, "shown")) }
                            p { code { "GET " (shown.route) } }
                            pre { (format!("{:#}", shown.entry)) }
                        }
                        Err(reason) => {
                            h3 { (name) " " (badge(Tone::Plain, "not shown")) }
                            p.muted { (words::sentence(&reason)) }
                        }
                    }
                }
            }
        }
    }
}
