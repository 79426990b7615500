//! What surrounds every page.

use actix_web::http::StatusCode;
use maud::{DOCTYPE, Markup, html};
use rolebridge_gateway::ADMIN;

use super::banners;
use super::blocks::{self, Tone};
use crate::console::links;
use crate::console::page_request::PageRequest;
use crate::problem::Problem;

/// An entry of the navigation bar.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Section {
    Grants,
    People,
    Scopes,
    Roles,
    History,
    Health,
    Targets,
    Import,
    Tokens,
}

/// Each section with its label and its path.
const SECTIONS: &[(Section, &str, &str)] = &[
    (Section::Grants, "Grants", "/"),
    (Section::People, "People", "/people"),
    (Section::Scopes, "Scopes", "/scopes"),
    (Section::Roles, "Roles", "/roles"),
    (Section::History, "History", "/history"),
    (Section::Health, "Health", "/health"),
    (Section::Targets, "Targets", "/targets"),
    (Section::Import, "Import", "/import"),
    (Section::Tokens, "Tokens", "/tokens"),
];

pub(crate) type PageResult = Result<Page, Problem>;

/// A page without its frame.
pub(crate) struct Page {
    pub(crate) status: StatusCode,
    section: Section,
    title: String,
    body: Markup,
}

impl Page {
    pub(crate) fn new(section: Section, title: impl Into<String>, body: Markup) -> Self {
        Self { status: StatusCode::OK, section, title: title.into(), body }
    }

    pub(crate) fn with_status(self, status: StatusCode) -> Self {
        Self { status, ..self }
    }
}

/// The whole document for someone who is signed in.
pub(crate) fn signed_in(request: &PageRequest, page: &Page) -> Markup {
    let view = request.view();
    let limit = view.limit().map(|root| view.scope(root).map_or("a deleted scope", |root| root.path()));
    let directories = request.services.sync.statuses(&request.permit);
    let bar = html! {
        form.account method="post" action="/sign-out" {
            span.muted {
                bdi { (request.permit.short_name()) }
                @if !request.may_write() { " · read only" }
                @if let Some(path) = limit { " · within " (path) }
            }
            (request.csrf_field())
            button.quiet { "Sign out" }
        }
        (navigation(Some(request), Some(page.section), directories.iter().any(banners::needs_attention)))
    };
    let content = html! {
        @if page.section != Section::Health { (banners::directories(&directories)) }
        (confirmation(request))
        (page.body)
    };
    document(&page.title, &bar, &content)
}

/// An error page has no `request`, and lists the sections that every reader has.
pub(crate) fn navigation(request: Option<&PageRequest>, current: Option<Section>, mark_health: bool) -> Markup {
    let is_admin = request.is_some_and(|request| request.permit.require(ADMIN).is_ok());
    let is_unlimited = request.is_some_and(|request| request.view().limit().is_none());
    let sections = SECTIONS.iter().filter(|(section, ..)| match section {
        Section::Tokens => is_admin,
        Section::Targets => is_unlimited,
        _ => true,
    });
    html! {
        nav aria-label="Sections" {
            @for &(section, name, path) in sections {
                a href=(path) aria-current=[(Some(section) == current).then_some("page")] {
                    (name)
                    @if mark_health && section == Section::Health {
                        span.dot role="img" aria-label="needs attention" {}
                    }
                }
            }
        }
    }
}

pub(crate) fn document(title: &str, bar: &Markup, content: &Markup) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="color-scheme" content="light dark";
                title { (title) " · rolebridge" }
                link rel="icon" href="/assets/icon.svg";
                link rel="stylesheet" href="/assets/console.css";
                script src="/assets/complete.js" defer {}
            }
            body {
                a.skip href="#content" { "Skip to the content" }
                header.bar {
                    div {
                        a.brand href="/" {
                            img src="/assets/icon.svg" alt="" width="24" height="24";
                            "rolebridge"
                        }
                        (bar)
                    }
                }
                main #content { (content) }
            }
        }
    }
}

/// Confirms the form that redirected here. `?done=` only picks a message, so a link cannot put its own text here.
fn confirmation(request: &PageRequest) -> Markup {
    let message = match request.query.text("done") {
        "added" => "The grant was added.",
        "removed" => "The grant was removed.",
        "reverted" => "The revert was made. This is the new revision.",
        "imported" => "The import was applied, as this revision.",
        "scope" => "The scope was added.",
        "role" => "The role was added.",
        "revoked" => "The token was revoked.",
        "read" => "The directory was synced.",
        "accepted" => "The held snapshot was accepted, and is in force.",
        "plan" => "The plan was accepted.",
        _ => return html! {},
    };
    let content = html! {
        (message)
        @if let Ok(number) = request.query.number("revision") {
            " " a href=(links::revision(number)) { "See revision " (number) }
        }
    };
    blocks::notice(Tone::Good, content)
}
