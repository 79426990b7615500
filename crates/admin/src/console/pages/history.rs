//! The revisions, newest first.

use maud::{Markup, html};
use rolebridge_gateway::{History, HistoryEntry, HistoryQuery};

use crate::console::fields::Fields;
use crate::console::html::{Page, PageResult, Section, blocks, inputs, wording};
use crate::console::links;
use crate::console::page_request::PageRequest;

const FILTERS: [&str; 3] = ["group", "scope", "author"];
const REVISIONS_ON_A_PAGE: usize = 20;
const CHANGES_IN_A_SUMMARY: usize = 5;

pub(super) fn page(request: &PageRequest) -> PageResult {
    let query = &request.query;
    let before = if query.has("before") { Some(query.number("before")?) } else { None };
    let filter = HistoryQuery {
        before,
        group: query.given("group").map(String::from),
        scope: query.given("scope").map(String::from),
        author: query.given("author").map(String::from),
        limit: Some(REVISIONS_ON_A_PAGE),
        changes: Some(CHANGES_IN_A_SUMMARY),
        ..HistoryQuery::default()
    };
    let history = request.block_on(request.services.history.list(&request.permit, &filter));
    let body = html! {
        (blocks::heading("History", "Every change is a revision, whichever way it came in.", ""))
        (inputs::search_form(request, html! {
            (inputs::text(query, "group", "Group", "Any group"))
            (inputs::scope(query, "Within scope", "Any scope"))
            (inputs::text(query, "author", "Author", "A token’s name"))
        }))
        @match history {
            Err(error) => (blocks::problem(&error.into())),
            Ok(history) if history.entries.is_empty() => (blocks::empty_state("No revision fits", html! {
                "Give a group’s or a token’s whole name, or " a href="/history" { "show the whole history" } "."
            })),
            Ok(history) => {
                div.card.revisions { @for entry in &history.entries { (summary(entry)) } }
                (paging_links(query, &history))
            }
        }
    };
    Ok(Page::new(Section::History, "History", body))
}

fn paging_links(query: &Fields, history: &History) -> Markup {
    let newest = query.has("before").then(|| links::to("/history", query.pick(&FILTERS)));
    let older = history.next_before.map(|before| {
        let before = before.to_string();
        links::to("/history", query.pick(&FILTERS).chain([("before", before.as_str())]))
    });
    html! {
        nav.paging aria-label="Pages" {
            @if let Some(address) = newest { a.button href=(address) { "Newest" } }
            @if let Some(address) = older { a.button href=(address) { "Older" } }
        }
    }
}

fn summary(entry: &HistoryEntry) -> Markup {
    let address = links::revision(entry.revision);
    html! {
        article.revision {
            div {
                h2 { a href=(address) { "Revision " (entry.revision) } }
                p.muted { (byline(entry)) }
            }
            div {
                @if !entry.note.is_empty() { p { strong { (wording::sentence(&entry.note)) } } }
                ul.changes {
                    @for change in &entry.changes { li { (change) } }
                    @if entry.more_changes > 0 {
                        li { a href=(address) { "and " (wording::number(entry.more_changes)) " more" } }
                    }
                }
            }
        }
    }
}

/// When a revision was made, by whom, and through which dialect.
pub(super) fn byline(entry: &HistoryEntry) -> Markup {
    html! {
        (wording::time(entry.time)) " by " bdi { (entry.author) }
        ", through " (wording::dialect(&entry.dialect))
    }
}
