//! What surrounds every page.

use actix_web::http::StatusCode;
use maud::{DOCTYPE, Markup, html};
use rolebridge_gateway::ADMIN;

use super::blocks::{self, Tone};
use super::{banners, inputs, wording};
use crate::console::links;
use crate::console::looking_back::AT;
use crate::console::page_request::PageRequest;
use crate::problem::Problem;

/// An entry of the navigation bar.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Section {
    Grants,
    People,
    Groups,
    Scopes,
    Roles,
    Timeline,
    History,
    Report,
    Health,
    Targets,
    Import,
    Tokens,
}

impl Section {
    /// Whether its first page can look back.
    fn is_dated(self) -> bool {
        matches!(self, Self::Grants | Self::People | Self::Groups | Self::Scopes | Self::Report)
    }
}

/// Each section with its label and its path.
const SECTIONS: &[(Section, &str, &str)] = &[
    (Section::Grants, "Grants", "/"),
    (Section::People, "People", "/people"),
    (Section::Groups, "Groups", "/groups"),
    (Section::Scopes, "Scopes", "/scopes"),
    (Section::Roles, "Roles", "/roles"),
    (Section::Timeline, "Timeline", "/timeline"),
    (Section::History, "History", "/history"),
    (Section::Report, "Report", "/report"),
    (Section::Health, "Health", "/health"),
    (Section::Targets, "Targets", "/targets"),
    (Section::Import, "Import", "/import"),
    (Section::Tokens, "Tokens", "/tokens"),
];

pub(crate) type PageResult = Result<Page, Problem>;

/// A page without its frame.
pub(crate) struct Page {
    pub(crate) status: StatusCode,
    section: Option<Section>,
    title: String,
    body: Markup,
}

impl Page {
    pub(crate) fn new(section: Section, title: impl Into<String>, body: Markup) -> Self {
        Self { status: StatusCode::OK, section: Some(section), title: title.into(), body }
    }

    /// In place of a page that cannot be shown for the time that was asked for.
    pub(crate) fn not_at_that_time(request: &PageRequest, problem: &Problem) -> Self {
        let title = "Nothing to show for that time";
        let body = html! {
            (blocks::heading(title, "Choose another time above.", ""))
            (blocks::problem(problem))
            @if !request.is_looking_back() { p { (banners::back_to_today(request)) } }
        };
        Self { status: problem.status, section: None, title: title.into(), body }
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
        @if request.is_dated { (look_back_form(request)) }
        form.account method="post" action="/sign-out" {
            span.muted {
                bdi { (request.permit.short_name()) }
                @if !request.may_write() { " · read only" }
                @if let Some(path) = limit { " · within " (path) }
            }
            (request.csrf_field())
            button.quiet { "Sign out" }
        }
        (navigation(Some(request), page.section, directories.iter().any(banners::needs_attention)))
    };
    let content = html! {
        @if let Some(past) = &request.past {
            (banners::looking_back(request, past.time))
        } @else if page.section != Some(Section::Health) {
            (banners::directories(&directories))
        }
        (confirmation(request))
        (page.body)
    };
    let when = request.past.as_ref().map(|past| format!(" on {}", wording::time_as_text(past.time)));
    document(&format!("{}{}", page.title, when.unwrap_or_default()), &bar, &content)
}

/// Shows the same page at another time.
fn look_back_form(request: &PageRequest) -> Markup {
    html! {
        form.look-back action=(request.path) {
            (inputs::hidden(request.parameters().filter(|(name, _)| *name != AT)))
            label for="look-back" { "Look back to" }
            input #look-back name=(AT) value=(request.query.text(AT)) placeholder="2026-03-31 or 7d" autocomplete="off";
            button { "Show" }
        }
    }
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
                @let time = request.filter(|_| section.is_dated()).and_then(PageRequest::time_parameter);
                a href=(links::to(path, time)) aria-current=[(Some(section) == current).then_some("page")] {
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
        "removed-several" => "The grants were removed.",
        "changed" => "The grant was changed.",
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
