//! What stands above every page while it looks back, or while a directory is in trouble.

use jiff::Timestamp;
use maud::{Markup, html};
use rolebridge_gateway::DirectoryStatus;

use super::blocks::{self, Tone};
use super::wording;
use crate::console::looking_back::AT;
use crate::console::page_request::PageRequest;

pub(super) fn looking_back(request: &PageRequest, time: Timestamp) -> Markup {
    html! {
        div.notice.past role="status" {
            strong { "Looking back to " (wording::time(time)) "." }
            " This is how things stood then, and nothing can be changed here. " (back_to_today(request))
        }
    }
}

pub(super) fn back_to_today(request: &PageRequest) -> Markup {
    html! { a.whole href=(request.address_with(&[(AT, ""), ("id", "")])) { "Back to today" } }
}

pub(super) fn needs_attention(directory: &DirectoryStatus) -> bool {
    trouble(directory).is_some()
}

pub(super) fn directories(statuses: &[DirectoryStatus]) -> Markup {
    html! {
        @for status in statuses {
            @if let Some((tone, trouble)) = trouble(status) {
                (blocks::notice(tone, html! {
                    strong { "The directory " (status.id) " " (trouble.state) "." } " " (trouble.effect) " "
                    a href="/health" { "See the details" }
                }))
            }
        }
    }
}

struct Trouble {
    state: &'static str,
    /// What that means for the pages.
    effect: Markup,
}

fn trouble(status: &DirectoryStatus) -> Option<(Tone, Trouble)> {
    let state = if status.error.is_some() {
        "cannot be read"
    } else if status.held.is_some() {
        "has a snapshot that waits for a decision"
    } else if status.expired {
        "is out of date"
    } else if status.read_at.is_none() {
        "has not been read yet"
    } else {
        return None;
    };
    let effect = match status.read_at {
        _ if status.expired => html! { "Its last snapshot is too old, so its people hold nothing." },
        Some(time) => html! { "Access follows its snapshot of " (wording::time(time)) "." },
        None => html! { "Its people and groups are missing here." },
    };
    let tone = if status.error.is_some() || status.expired { Tone::Bad } else { Tone::Warning };
    Some((tone, Trouble { state, effect }))
}
