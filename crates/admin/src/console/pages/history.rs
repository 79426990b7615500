//! The revisions, newest first.

use maud::{Markup, html};
use rolebridge_gateway::{HistoryEntry, HistoryQuery};

use crate::console::html::{Page, Section, blocks, inputs, words};
use crate::console::links;
use crate::console::visit::{Drawn, Visit};

const FILTERS: [&str; 3] = ["group", "scope", "author"];

pub(super) fn page(visit: &Visit) -> Drawn {
    let query = &visit.query;
    let [group, scope, author] = FILTERS.map(|name| query.given(name).map(String::from));
    let before = query.has("before").then(|| query.number("before")).transpose()?;
    let asked = HistoryQuery { before, group, scope, author, limit: Some(20), changes: Some(5), ..Default::default() };
    let body = html! {
        (blocks::heading("History", "Every change is a revision, whichever way it came in.", ""))
        (inputs::filters("/history", html! {
            (inputs::text(query, "group", "Group", "Any group"))
            (inputs::scope(query, "Within scope", "Any scope"))
            (inputs::text(query, "author", "Author", "A token’s name"))
        }))
        @match visit.wait(visit.permit.history(&asked)) {
            Err(error) => (blocks::problem(&error.into())),
            Ok(history) if history.entries.is_empty() => (blocks::empty("No revision fits", html! {
                "Give a group’s or a token’s whole name, or " a href="/history" { "show the whole history" } "."
            })),
            Ok(history) => {
                div.card.revisions { @for entry in &history.entries { (summary(entry)) } }
                nav.paging aria-label="Pages" {
                    @if before.is_some() { a.button href=(links::to("/history", query.only(&FILTERS))) { "Newest" } }
                    @if let Some(next) = history.next_before.map(|next| next.to_string()) {
                        a.button href=(links::to("/history", query.only(&FILTERS).chain([("before", &*next)]))) { "Older" }
                    }
                }
            }
        }
    };
    Ok(Page::new(Section::History, "History", body))
}

fn summary(entry: &HistoryEntry) -> Markup {
    let address = links::revision(entry.revision);
    html! {
        article.revision {
            div { h2 { a href=(address) { "Revision " (entry.revision) } } p.muted { (byline(entry)) } }
            div {
                @if !entry.note.is_empty() { p { strong { (words::sentence(&entry.note)) } } }
                ul.changes {
                    @for change in &entry.changes { li { (change) } }
                    @if entry.more_changes > 0 { li { a href=(address) { "and " (words::number(entry.more_changes)) " more" } } }
                }
            }
        }
    }
}

pub(super) fn byline(entry: &HistoryEntry) -> Markup {
    html! { (words::time(entry.time)) " by " bdi { (entry.author) } ", through " (words::dialect(&entry.dialect)) }
}
