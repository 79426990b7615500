//! An import's plan, with the same parts as the command prints: changes, not carried, and people affected.

use maud::{Markup, html};
use rolebridge_core::plan::{AccessCheck, Action, Difference, Effect, NotCarried, PlannedChange, PlannedTerms, Thing};
use rolebridge_gateway::migrate::MigrationReport;

use super::import_words::for_the_form;
use crate::console::fields::Fields;
use crate::console::html::blocks::{self, Tone, badge};
use crate::console::html::paging::Paging;
use crate::console::html::{Page, Section, impact, inputs, names, wording};
use crate::console::page_request::PageRequest;

/// `preamble` goes at the top of the form. It has any notices, and the hidden fields to make this plan again.
pub(super) fn page(
    request: &PageRequest,
    fields: &Fields,
    file: &str,
    report: &MigrationReport,
    preamble: &Markup,
) -> Page {
    let plan = &report.plan.plan;
    let can_apply = request.may_write() && !plan.changes.is_empty() && report.over_limit.is_none();
    let subtitle = html! { bdi { (file) } ", read as " (report.kind) ". Nothing has been changed yet." };
    let body = html! {
        (blocks::heading("The plan", subtitle, ""))
        form method="post" action="/import" enctype="multipart/form-data" {
            (request.csrf_field())
            (inputs::hidden([("planned", &*report.digest)]))
            (preamble)
            @if let Some(reason) = &report.over_limit {
                (blocks::notice(Tone::Bad, html! { "This plan cannot be applied: " (reason) "." }))
            }
            @for warning in &report.plan.warnings { (blocks::notice(Tone::Warning, for_the_form(warning))) }
            h2 { "Changes" }
            (changes(fields, &plan.changes))
            @if !report.plan.terms.is_empty() {
                h2 { "Ends and reasons" }
                (terms(fields, &report.plan.terms))
            }
            @if let Some(impact) = report.plan.impact.as_ref().filter(|_| !plan.changes.is_empty()) {
                @let paging = Paging::new(fields, "impact", impact.people.len());
                (impact::section(request, impact, &paging, "Everyone keeps the roles that they hold now."))
                (paging.buttons())
            }
            @if !plan.not_carried.is_empty() {
                h2 { "Not carried" }
                (not_carried(fields, &plan.not_carried))
            }
            @if let Some(check) = &plan.access {
                h2 { "People whose access differs" }
                (people_affected(request, fields, check, report.plan.people_affected))
            }
            @for note in &plan.notes { (blocks::notice(Tone::Plain, for_the_form(note))) }
            @if can_apply && plan.needs_acceptance() {
                label.check.decision {
                    input type="checkbox" name="accept" required;
                    "I accept that access differs as shown above, or could not be checked"
                }
            }
            div.actions.decision {
                @if can_apply {
                    button.primary formaction="/import/apply" {
                        "Apply " (wording::count(plan.changes.len(), "change", "changes"))
                    }
                }
                a.button href="/import" { "Choose another file" }
            }
        }
    };
    Page::new(Section::Import, "The plan", body)
}

fn changes(fields: &Fields, changes: &[PlannedChange]) -> Markup {
    if changes.is_empty() {
        return blocks::empty_state("Nothing to do", "All that can be carried from this file is here already.");
    }
    let mut totals = Vec::new();
    for action in [Action::Add, Action::Change, Action::Remove] {
        let count = changes.iter().filter(|change| change.action == action).count();
        if count > 0 {
            totals.push(format!("{} to {}", wording::number(count), verb(action)));
        }
    }
    let paging = Paging::new(fields, "changes", changes.len());
    html! {
        p { (totals.join(", ")) "." }
        (blocks::table(["Action", "What", "Role", "Scope"], paging.slice(changes).map(change_row)))
        (paging.buttons())
    }
}

fn terms(fields: &Fields, terms: &[PlannedTerms]) -> Markup {
    let paging = Paging::new(fields, "terms", terms.len());
    let rows = paging.slice(terms).map(|item| {
        let (group, role) = (names::subject(&item.group, None), names::role(&item.role));
        [group, role, html! { (item.scope) }, html! { (item.until_text()) }, html! { bdi { (item.reason_text()) } }]
    });
    html! {
        (blocks::table(["Group", "Role", "Scope", "Until", "Reason"], rows))
        (paging.buttons())
    }
}

fn verb(action: Action) -> &'static str {
    match action {
        Action::Add => "add",
        Action::Change => "change",
        Action::Remove => "remove",
    }
}

pub(super) fn action_badge(action: Action) -> Markup {
    let tone = match action {
        Action::Add => Tone::Good,
        Action::Change => Tone::Warning,
        Action::Remove => Tone::Bad,
    };
    badge(tone, verb(action))
}

fn change_row(change: &PlannedChange) -> [Markup; 4] {
    let action = action_badge(change.action);
    match &change.thing {
        Thing::Scope { scope, detail } => [action, with_detail("the scope", detail), html! {}, html! { (scope) }],
        Thing::Role { role, detail } => [action, with_detail("the role", detail), names::role(role), html! {}],
        Thing::Mapping { scope, group, role, was } => {
            let role = html! {
                (names::role(role))
                @if let Some(was) = was { span.muted { " was " bdi { (was) } } }
            };
            [action, names::subject(group, None), role, html! { (scope) }]
        }
    }
}

fn with_detail(what: &str, detail: &str) -> Markup {
    html! { span.muted { (what) @if !detail.is_empty() { ": " (detail) } } }
}

fn not_carried(fields: &Fields, items: &[NotCarried]) -> Markup {
    let paging = Paging::new(fields, "gaps", items.len());
    let rows = paging.slice(items).map(|item| {
        let what = html! {
            @if let Some(line) = item.line { span.muted { "Line " (line) " " } }
            @if let Some(group) = &item.group { (names::subject(group, None)) }
            @if let Some(role) = &item.role { " " (names::role(role)) }
            @if let Some(scope) = &item.scope { span.muted { " in " } (scope) }
        };
        let fate = if item.dropped { badge(Tone::Bad, "left out") } else { badge(Tone::Warning, "differs") };
        [fate, what, html! { (wording::sentence(&for_the_form(&item.reason))) }]
    });
    html! { (blocks::table(["Fate", "What", "Why"], rows)) (paging.buttons()) }
}

fn people_affected(request: &PageRequest, fields: &Fields, check: &AccessCheck, total: usize) -> Markup {
    let paging = Paging::new(fields, "people", check.differences.len());
    let rows = paging.slice(&check.differences).map(|difference| {
        let person = names::user(request, &difference.user, &difference.provider);
        let scope = difference.scope.as_deref().unwrap_or("Everywhere");
        [person, role_difference(difference), html! { (scope) }]
    });
    html! {
        @for reason in &check.unchecked {
            (blocks::notice(Tone::Warning, html! { "Could not check: " (for_the_form(reason)) "." }))
        }
        @if !check.differences.is_empty() {
            p {
                (wording::count(total, "person", "people")) " would not hold here what the file’s own product gives them."
            }
            (blocks::table(["Person", "Difference", "Scope"], rows))
            (paging.buttons())
        } @else if check.unchecked.is_empty() {
            (blocks::empty_state("Nobody", "Everyone holds here what the file’s own product gives them."))
        }
    }
}

pub(super) fn role_difference(difference: &Difference) -> Markup {
    let before = difference.before.as_deref();
    let after = difference.after.as_deref();
    match difference.effect {
        Effect::Gains => html! {
            (badge(Tone::Good, "gains")) " " (names::role(after.unwrap_or_default()))
            @if let Some(before) = before { span.muted { " had " bdi { (before) } } }
        },
        Effect::Loses => html! {
            (badge(Tone::Bad, "loses")) " " (names::role(before.unwrap_or_default()))
            @if let Some(after) = after { span.muted { " keeps " bdi { (after) } } }
        },
    }
}
