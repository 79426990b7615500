//! One revision, and reverting it.

use actix_web::http::StatusCode;
use maud::{Markup, html};
use rolebridge_gateway::{HistoryEntry, HistoryQuery};

use super::history;
use crate::api::Problem;
use crate::console::form::Form;
use crate::console::html::paging::{Paging, ROWS};
use crate::console::html::{Page, Section, blocks, inputs, shifts, words};
use crate::console::visit::{Drawn, Visit};
use crate::console::{Call, Reply, links, response};

/// The revision that the query names, with its changes as far as the page that `field` asks for.
fn entry(visit: &Visit, field: &str) -> Result<HistoryEntry, Problem> {
    let number = visit.query.number("number")?;
    let changes = visit.query.number(field).unwrap_or(1_usize).max(1).saturating_mul(ROWS);
    let asked = HistoryQuery { revision: Some(number), changes: Some(changes), ..HistoryQuery::default() };
    let missing =
        || Problem::new(StatusCode::NOT_FOUND, format!("there is no revision {number} that this token can see"));
    visit.wait(visit.permit.history(&asked))?.entries.pop().ok_or_else(missing)
}

fn changes(visit: &Visit, entry: &HistoryEntry, field: &str) -> Markup {
    let paging = Paging::new(&visit.query, field, entry.changes.len() + entry.more_changes);
    html! {
        div.card {
            @if !entry.note.is_empty() { p { strong { (words::sentence(&entry.note)) } } }
            ul.changes { @for change in paging.of(&entry.changes) { li { (change) } } }
        }
        (paging.links(visit))
    }
}

pub(super) fn page(visit: &Visit) -> Drawn {
    let entry = entry(visit, "page")?;
    let title = format!("Revision {}", entry.revision);
    let revert = html! {
        @if visit.may_write() { a.button href={ "/revision/revert?number=" (entry.revision) } { "Revert…" } }
    };
    let body = html! { (blocks::heading(&title, history::byline(&entry), revert)) (changes(visit, &entry, "page")) };
    Ok(Page::new(Section::History, title, body))
}

pub(super) fn preview(visit: &Visit) -> Drawn {
    let entry = entry(visit, "changes")?;
    let (number, title) = (entry.revision, format!("Revert revision {}?", entry.revision));
    let outcome =
        visit.wait(visit.permit.preview_revert(number)).and_then(|outcome| visit.permit.with_filters_tried(outcome));
    let body = html! {
        (blocks::heading(&title, "These changes are undone by a new revision. Tokens are never touched.", ""))
        (changes(visit, &entry, "changes"))
        @match outcome {
            Ok(outcome) => {
                (shifts::of_outcome(visit, &outcome, "Everyone keeps the roles that they hold now."))
                form.actions.decision method="post" action="/revision/revert" {
                    (visit.proof())
                    (inputs::hidden(visit.query.only(&["number"])))
                    button.danger { "Revert revision " (number) }
                    a.button href=(links::revision(number)) { "Keep it" }
                }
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
    let (permit, Form { fields, .. }) = (call.authorise()?, Form::read(&call).await?);
    let revision = permit.revert(fields.number("number")?).await?;
    Ok(response::see(&format!("{}&done=reverted", links::revision(revision))).finish())
}
