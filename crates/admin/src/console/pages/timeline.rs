//! Who gained and lost what, when and why: for one person, or for all.

use maud::{Markup, html};
use rolebridge_core::Access;
use rolebridge_gateway::past::{AccessCause, AccessChange, AccessChangeList, AccessEffect, ChangesQuery};

use crate::console::fields::Fields;
use crate::console::html::blocks::{self, Tone, badge};
use crate::console::html::paging::PAGE_SIZE;
use crate::console::html::{Page, PageResult, Section, inputs, names, wording};
use crate::console::links;
use crate::console::looking_back::AT;
use crate::console::page_request::PageRequest;
use crate::problem::Problem;
use crate::times::{parse_at, parse_since};

pub(super) fn page(request: &PageRequest) -> PageResult {
    let query = &request.query;
    let list = question(query)
        .and_then(|question| Ok(request.block_on(request.services.past.changes(&request.permit, question))?));
    let title = query.given("user").map_or("Timeline".into(), |user| format!("Timeline of {user}"));
    let subtitle = "Each role that was gained or lost, whether by a write, in a directory or by the clock.";
    let mut directories = vec![("", "Any")];
    directories.extend(request.view().directories().all().iter().map(|directory| (&*directory.id, &*directory.id)));
    let body = html! {
        (blocks::heading(&title, subtitle, ""))
        (inputs::search_form(request, html! {
            (inputs::text(query, "user", "Person", "Anyone, even if they have left"))
            @if request.view().directories().all().len() > 1 {
                (inputs::select(query, "provider", "Directory", directories))
            }
            (inputs::scope(query, "Within scope", "Any scope"))
            (inputs::text(query, "since", "From", "Such as 30d"))
            (inputs::text(query, "until", "To", "Now"))
        }))
        @match &list {
            Ok(list) => (changes(request, list)),
            Err(problem) => (blocks::problem(problem)),
        }
    };
    let page = Page::new(Section::Timeline, title, body);
    Ok(match list {
        Ok(_) => page,
        Err(problem) => page.with_status(problem.status),
    })
}

fn question(fields: &Fields) -> Result<ChangesQuery, Problem> {
    let given = |name| fields.given(name).map(String::from);
    let mut question = ChangesQuery::default();
    question.user = given("id").or_else(|| given("user"));
    question.provider = given("provider").filter(|_| question.user.is_some());
    question.scope = given("scope");
    question.since = fields.given("since").map(|text| parse_since("the first time", text)).transpose()?;
    question.until = fields.given("until").map(|text| parse_at("the last time", text)).transpose()?;
    question.after = given("after");
    question.limit = Some(PAGE_SIZE);
    Ok(question)
}

fn changes(request: &PageRequest, list: &AccessChangeList) -> Markup {
    let rows = list
        .changes
        .iter()
        .map(|change| [wording::time(change.time), person(change), what(request, change), why(change)]);
    html! {
        @if !list.changes.is_empty() {
            (blocks::table(["When", "Person", "Change", "Why"], rows))
        } @else if list.next.is_some() {
            (blocks::empty_state("No change so far", "There is more to search: choose Older."))
        } @else {
            (blocks::nobody(request.view(), "No changes", "No role that fits was gained or lost in that time."))
        }
        nav.paging aria-label="Pages" {
            span.hint { "The record starts at " (wording::time(list.record_starts)) "." }
            @if request.query.has("after") { a.button href=(request.address_with(&[("after", "")])) { "Newest" } }
            @if let Some(next) = &list.next { a.button href=(request.address_with(&[("after", next)])) { "Older" } }
        }
    }
}

/// A link to the person at a moment when they held the role.
fn person(change: &AccessChange) -> Markup {
    let just_before = change.time.checked_sub(std::time::Duration::from_millis(1)).unwrap_or(change.time);
    let time = if change.effect == AccessEffect::Lost { just_before } else { change.time }.to_string();
    let mut query = vec![("name", &*change.user), ("provider", &*change.provider), (AT, &*time)];
    query.extend(change.user_id.as_deref().map(|id| ("id", id)));
    html! { a href=(links::to("/person", query)) title="As they were with this role" { bdi { (change.user) } } }
}

fn what(request: &PageRequest, change: &AccessChange) -> Markup {
    let effect =
        if change.effect == AccessEffect::Lost { badge(Tone::Bad, "lost") } else { badge(Tone::Good, "gained") };
    html! { (effect) " " (names::access(request, Access { scope: &change.scope, role: &change.role })) }
}

fn why(change: &AccessChange) -> Markup {
    let whose_reason = if change.cause == AccessCause::Write { "Reason: " } else { "The grant’s reason: " };
    html! {
        bdi { (change.why) }
        @if let Some(revision) = change.revision {
            " " a.hint.aside.whole href=(links::revision(revision)) { "the revision" }
        }
        @if let Some(reason) = &change.reason { div.hint { (whose_reason) bdi { (reason) } } }
    }
}
