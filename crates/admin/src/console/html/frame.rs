//! What surrounds every page.

use actix_web::http::StatusCode;
use maud::{DOCTYPE, Markup, html};

use super::blocks::{self, Tone};
use crate::console::links;
use crate::console::visit::Visit;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Section {
    Mappings,
    People,
    Scopes,
    History,
    Health,
    Import,
}

const SECTIONS: [(Section, &str, &str); 6] = [
    (Section::Mappings, "Mappings", "/"),
    (Section::People, "People", "/people"),
    (Section::Scopes, "Scopes", "/scopes"),
    (Section::History, "History", "/history"),
    (Section::Health, "Health", "/health"),
    (Section::Import, "Import", "/import"),
];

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

pub(crate) fn signed_in(visit: &Visit, page: &Page) -> Markup {
    let limit = visit.view().limit().map(|root| visit.view().scope(root).map_or("a deleted scope", |root| root.path()));
    let needs_attention = |status: &rolebridge_gateway::DirectoryStatus| {
        status.held.is_some() || status.expired || status.error.is_some()
    };
    let bar = html! {
        (navigation(Some(page.section), visit.permit.directories().iter().any(needs_attention)))
        form.account method="post" action="/sign-out" {
            span.muted {
                bdi { (visit.permit.token().map_or("", |token| &token.name)) }
                @if !visit.may_write() { " · read only" }
                @if let Some(path) = limit { " · within " (path) }
            }
            (visit.proof())
            button.quiet { "Sign out" }
        }
    };
    document(&page.title, &bar, &html! { (confirmation(visit)) (page.body) })
}

pub(crate) fn navigation(current: Option<Section>, needs_attention: bool) -> Markup {
    html! {
        nav aria-label="Sections" {
            @for (section, name, path) in SECTIONS {
                a href=(path) aria-current=[(Some(section) == current).then_some("page")] {
                    (name)
                    @if needs_attention && section == Section::Health {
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
                        a.brand href="/" { img src="/assets/icon.svg" alt="" width="24" height="24"; "rolebridge" }
                        (bar)
                    }
                }
                main #content { (content) }
            }
        }
    }
}

/// What the form that led here did. The address picks among fixed words, so a link cannot put its own on the page.
fn confirmation(visit: &Visit) -> Markup {
    let words = match visit.query.text("done") {
        "added" => "The mapping was added.",
        "removed" => "The mapping was removed.",
        "reverted" => "The revert was made. This is the new revision.",
        "imported" => "The import was applied, as this revision.",
        "read" => "The directory was read, and that read is in force.",
        "accepted" => "The held read was accepted, and is in force.",
        _ => return html! {},
    };
    blocks::notice(
        Tone::Good,
        html! {
            (words)
            @if let Ok(number) = visit.query.number("revision") {
                " " a href=(links::revision(number)) { "See revision " (number) }
            }
        },
    )
}
