//! How the targets stand, and the plan of one that needs a decision.

use jiff::Timestamp;
use maud::{Markup, html};
use rolebridge_gateway::migrate::{PendingPlan, TargetChange, TargetCondition, TargetState, TargetStatus};

use super::import_plan::{action_badge, role_difference};
use crate::console::form::Form;
use crate::console::html::blocks::{self, Tone, badge};
use crate::console::html::paging::Paging;
use crate::console::html::{Page, PageResult, Section, impact, inputs, names, wording};
use crate::console::page_request::PageRequest;
use crate::console::{Call, Reply, links, render, response};

pub(super) fn list(request: &PageRequest) -> PageResult {
    let targets = request.block_on(request.services.targets.statuses(&request.permit))?;
    let body = html! {
        (blocks::heading("Targets", "The running products that rolebridge pushes to.", ""))
        @if targets.is_empty() {
            (blocks::empty_state("No target is configured", html! {
                "Add a " code { "[[target]]" } " table to the server’s configuration to keep a product in step."
            }))
        }
        @for target in &targets {
            section.card {
                div.heading {
                    h2 { a href=(links::target(&target.name)) { bdi { (target.name) } } " " (condition(target)) }
                    @if target.condition() == TargetCondition::NeedsDecision {
                        a.button href=(links::target(&target.name)) { "See the plan" }
                    }
                }
                (summary(target))
            }
        }
    };
    Ok(Page::new(Section::Targets, "Targets", body))
}

pub(super) fn page(request: &PageRequest) -> PageResult {
    page_of(request, request.query.untrimmed("name"), &html! {})
}

fn page_of(request: &PageRequest, name: &str, notice: &Markup) -> PageResult {
    let target = request.block_on(request.services.targets.status(&request.permit, name))?;
    let title = html! { bdi { (name) } " " (condition(&target)) };
    let body = html! {
        (blocks::heading(title, html! { (target.url) }, ""))
        (notice)
        section.card { (summary(&target)) }
        @if let Some(plan) = &target.state.plan { (pending_plan(request, name, plan)) }
        (drift(request, &target.state))
        (waiting(request, &target.state))
        @if !target.state.notes.is_empty() {
            h2 { "Notes" }
            @for note in &target.state.notes { (blocks::notice(Tone::Plain, wording::with_commands(note))) }
        }
    };
    Ok(Page::new(Section::Targets, name, body))
}

/// Accepts the plan that the page showed, and no later one.
pub(super) async fn accept(call: Call) -> Reply {
    let permit = call.authorise()?;
    let fields = Form::read(&call).await?.fields;
    let name = fields.untrimmed("name").to_owned();
    match call.services().targets.accept(&permit, &name, fields.text("plan")).await {
        Ok(_) => Ok(response::redirect(&links::to("/target", [("name", &*name), ("done", "plan")])).finish()),
        Err(error) => render::refusal(call, error.into(), move |request, notice| page_of(request, &name, notice)).await,
    }
}

fn condition(target: &TargetStatus) -> Markup {
    let tone = match target.condition() {
        TargetCondition::InStep => Tone::Good,
        TargetCondition::Failing => Tone::Bad,
        TargetCondition::NeedsDecision | TargetCondition::Drifted => Tone::Warning,
        _ => Tone::Plain,
    };
    badge(tone, target.condition().to_string())
}

fn summary(target: &TargetStatus) -> Markup {
    let state = &target.state;
    let count = |total: usize, in_words: fn(usize) -> String, none: &str| match total {
        // Only a check can find that there are none.
        0 if state.last_check.is_none() => html! { "Unknown" },
        0 => html! { (none) },
        _ => html! { (in_words(total)) },
    };
    let last_push = html! {
        (ago(state.last_push.as_ref().map(|push| push.at)))
        @if let Some(push) = &state.last_push {
            div.muted { (changes(push.written)) ", by " bdi { (push.by.as_deref().unwrap_or("auto")) } }
        }
    };
    html! {
        (blocks::facts([
            ("Kind", html! { (target.kind) div.muted { "pushed " (target.mode()) } }),
            ("Last push", last_push),
            ("Last check", ago(state.last_check)),
            ("Drift", count(state.drift_total, changes, "None")),
            ("Waiting", count(state.waiting_total, wording::people, "Nobody")),
        ]))
        @if let Some(failure) = &state.failure {
            (blocks::notice(Tone::Bad, html! {
                p { "Pushes have failed since " (wording::time(failure.since)) ": " (failure.cause) }
                @if let Some(time) = failure.retry_at { p { "The next try is at " (wording::time(time)) "." } }
            }))
        }
    }
}

fn pending_plan(request: &PageRequest, target: &str, plan: &PendingPlan) -> Markup {
    let paging = Paging::new(&request.query, "changes", plan.changes.len());
    html! {
        h2 { "A plan needs a decision" }
        (blocks::notice(Tone::Warning, html! {
            @for reason in &plan.reasons { p { (wording::sentence(reason)) } }
            p { "It has waited since " (wording::time(plan.since)) ". If the grants are at fault, mend them instead." }
        }))
        (blocks::table(["Action", "Who", "Role", "Where"], paging.slice(&plan.changes).map(change_row)))
        (cut_notice(plan.changes.len(), plan.changes_total))
        (paging.links(request))
        @if let Some(impact) = &plan.impact {
            @let paging = Paging::new(&request.query, "impact", impact.people.len());
            (impact::section(request, impact, &paging, "Everyone keeps the roles that they hold there now."))
            (paging.links(request))
        }
        (differences(request, plan))
        @if let Some(admin) = &plan.accepted_by {
            (blocks::notice(Tone::Plain, html! {
                bdi { (admin) } " has accepted it. It is applied as soon as the target allows."
            }))
        } @else if request.may_write() {
            (inputs::decision(request, "/target/accept", [("name", target), ("plan", &plan.id)], html! {
                button.danger { "Accept " (changes(plan.changes_total)) }
            }))
        }
    }
}

fn change_row(change: &TargetChange) -> [Markup; 4] {
    let who = match (&change.who, &change.role) {
        (Some(who), _) => html! { bdi { (who) } },
        (None, Some(_)) => html! { span.muted { "a new role" } },
        (None, None) => html! { span.muted { "a new group or team" } },
    };
    let role = html! {
        @if let Some(role) = &change.role { (names::role(role)) }
        @if let Some(was) = &change.was { span.muted { " was " bdi { (was) } } }
    };
    [action_badge(change.action), who, role, html! { @if let Some(place) = &change.place { bdi { (place) } } }]
}

fn differences(request: &PageRequest, plan: &PendingPlan) -> Markup {
    let paging = Paging::new(&request.query, "people", plan.differences.len());
    let rows = paging.slice(&plan.differences).map(|difference| {
        let scope = difference.scope.as_deref().unwrap_or("Everywhere");
        [names::user(request, &difference.user, &difference.provider), role_difference(difference), html! { (scope) }]
    });
    html! {
        @if !plan.differences.is_empty() {
            h2 { "People whose access differs" }
            p { (wording::people(plan.people_affected)) " would gain or lose something there that no grant accounts for." }
            (blocks::table(["Person", "Difference", "Where"], rows))
            (paging.links(request))
        }
    }
}

fn drift(request: &PageRequest, state: &TargetState) -> Markup {
    let paging = Paging::new(&request.query, "drift", state.drift.len());
    let rows = paging.slice(&state.drift).map(|drift| {
        let [action, who, role, place] = change_row(&drift.change);
        [action, who, role, place, html! { (wording::sentence(&drift.cause)) }]
    });
    html! {
        @if state.drift_total > 0 {
            h2 { "Drift" }
            p { "The target needs these changes, and they could not be made." }
            (blocks::table(["Action", "Who", "Role", "Where", "Cause"], rows))
            (cut_notice(state.drift.len(), state.drift_total))
            (paging.links(request))
        }
    }
}

fn waiting(request: &PageRequest, state: &TargetState) -> Markup {
    let paging = Paging::new(&request.query, "waiting", state.waiting.len());
    let rows = paging.slice(&state.waiting).map(|person| [names::user(request, &person.user, &person.provider)]);
    html! {
        @if state.waiting_total > 0 {
            h2 { "Waiting for an account" }
            p { "A check adds them once they have signed in to the product." }
            (blocks::table(["Person"], rows))
            (cut_notice(state.waiting.len(), state.waiting_total))
            (paging.links(request))
        }
    }
}

fn cut_notice(listed: usize, total: usize) -> Markup {
    html! {
        @if listed < total {
            p.muted { "The list is cut: it has " (wording::number(listed)) " of the " (wording::number(total)) "." }
        }
    }
}

fn changes(count: usize) -> String {
    wording::count(count, "change", "changes")
}

fn ago(time: Option<Timestamp>) -> Markup {
    let Some(time) = time else { return html! { "Never" } };
    let seconds = u64::try_from(Timestamp::now().duration_since(time).as_secs()).unwrap_or_default();
    html! { time datetime=(format!("{time:.0}")) { (wording::ago(seconds)) } }
}
