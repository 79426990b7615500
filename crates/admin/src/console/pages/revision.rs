//! One revision, and reverting it.

use actix_web::http::StatusCode;
use maud::{Markup, html};
use rolebridge_gateway::{HistoryEntry, HistoryQuery, LONG_READS};

use super::history;
use crate::console::form::Form;
use crate::console::html::blocks::Tone;
use crate::console::html::paging::{PAGE_SIZE, Paging};
use crate::console::html::{Page, PageResult, Section, blocks, impact, inputs, wording};
use crate::console::page_request::PageRequest;
use crate::console::{Call, Reply, links, response};
use crate::problem::Problem;

/// The revision that the query names. Its changes are loaded up to the end of the page that `page_field` asks for.
fn load_revision(request: &PageRequest, page_field: &str) -> Result<HistoryEntry, Problem> {
    let number = request.query.number("number")?;
    let page: usize = request.query.number(page_field).unwrap_or(1);
    let changes = page.max(1).saturating_mul(PAGE_SIZE);
    let filter = HistoryQuery { revision: Some(number), changes: Some(changes), ..HistoryQuery::default() };
    let mut history = request.block_on(request.services.history.list(&request.permit, &filter))?;
    history.entries.pop().ok_or_else(|| {
        let detail = format!("there is no revision {number} that this token can see");
        Problem::new(StatusCode::NOT_FOUND, detail)
    })
}

fn changes(request: &PageRequest, entry: &HistoryEntry, page_field: &str) -> Markup {
    let paging = Paging::new(&request.query, page_field, entry.changes.len() + entry.more_changes);
    html! {
        div.card {
            @if !entry.note.is_empty() { p { strong { (wording::sentence(&entry.note)) } } }
            ul.changes { @for change in paging.slice(&entry.changes) { li { (change) } } }
        }
        (paging.links(request))
    }
}

pub(super) fn page(request: &PageRequest) -> PageResult {
    let entry = load_revision(request, "page")?;
    let title = format!("Revision {}", entry.revision);
    let revert_button = html! {
        @if request.may_write() {
            a.button href={ "/revision/revert?number=" (entry.revision) } { "Revert…" }
        }
    };
    let body = html! {
        (blocks::heading(&title, history::byline(&entry), revert_button))
        (changes(request, &entry, "page"))
    };
    Ok(Page::new(Section::History, title, body))
}

pub(super) fn preview(request: &PageRequest) -> PageResult {
    let entry = load_revision(request, "changes")?;
    let number = entry.revision;
    let title = format!("Revert revision {number}?");
    let PageRequest { permit, services, .. } = request;
    let outcome = request
        .block_on(services.history.preview_revert_with_warnings(permit, number))
        .and_then(|(warnings, outcome)| Ok((warnings, services.sync.evaluate_new_filters(permit, outcome)?)));
    let body = html! {
        (blocks::heading(&title, "These changes are undone by a new revision. Tokens are never touched.", ""))
        (changes(request, &entry, "changes"))
        @match outcome {
            Ok((warnings, outcome)) => {
                @for warning in &warnings { (blocks::notice(Tone::Warning, warning)) }
                (impact::preview(request, &outcome, "Everyone keeps the roles that they hold now."))
                (inputs::decision(request, "/revision/revert", request.query.pick(&["number"]), html! {
                    button.danger { "Revert revision " (number) }
                    a.button href=(links::revision(number)) { "Keep it" }
                }))
            }
            Err(error) => {
                (blocks::problem(&Problem::invalid(format!("it cannot be reverted: {error}"))))
                p { a href="/history" { "Back to the history" } }
            }
        }
    };
    Ok(Page::new(Section::History, title, body))
}

pub(super) async fn revert(call: Call) -> Reply {
    let permit = call.authorise()?;
    let number = Form::read(&call).await?.fields.number("number")?;
    let _turn = LONG_READS.turn().await?;
    let (revision, _impact) = call.services().history.revert(&permit, number).await?;
    Ok(response::redirect(&format!("{}&done=reverted", links::revision(revision))).finish())
}
