//! An import's plan, in the three parts that the command prints.

use maud::{Markup, html};
use rolebridge_core::plan::{AccessCheck, Action, Effect, NotCarried, PlannedChange, Thing};
use rolebridge_gateway::migrate::Report;

use crate::console::fields::Fields;
use crate::console::html::blocks::{self, Tone, badge};
use crate::console::html::paging::Paging;
use crate::console::html::{Page, Section, inputs, names, words};
use crate::console::visit::Visit;

/// `carried` is what the form needs to make this plan again.
pub(super) fn page(visit: &Visit, fields: &Fields, file: &str, report: &Report, carried: &Markup) -> Page {
    let plan = &report.plan;
    let lead = html! { bdi { (file) } ", read as " (report.kind) ". Nothing has been changed yet." };
    let body = html! {
        (blocks::heading("The plan", lead, ""))
        form method="post" action="/import" enctype="multipart/form-data" {
            (visit.proof())
            (inputs::hidden([("planned", &*report.digest)]))
            (carried)
            h2 { "Changes" }
            (changes(fields, &plan.changes))
            @if !plan.not_carried.is_empty() { h2 { "Cannot be carried" } (not_carried(fields, &plan.not_carried)) }
            @if let Some(check) = &plan.access { h2 { "People whose access differs" } (access(visit, fields, check)) }
            @for note in &plan.notes { (blocks::notice(Tone::Plain, note)) }
            @let can_apply = visit.may_write() && !plan.changes.is_empty();
            @if can_apply && plan.needs_acceptance() {
                label.check.decision {
                    input type="checkbox" name="accept" required;
                    "I accept that access differs as shown above, or could not be checked"
                }
            }
            div.actions.decision {
                @if can_apply {
                    button.primary formaction="/import/apply" { "Apply " (words::count(plan.changes.len(), "change", "changes")) }
                }
                a.button href="/import" { "Choose another file" }
            }
        }
    };
    Page::new(Section::Import, "The plan", body)
}

fn changes(fields: &Fields, changes: &[PlannedChange]) -> Markup {
    if changes.is_empty() {
        return blocks::empty("Nothing to do", "All that can be carried from this file is here already.");
    }
    let label = |action| match action {
        Action::Add => (Tone::Good, "add"),
        Action::Change => (Tone::Warning, "change"),
        Action::Remove => (Tone::Bad, "remove"),
    };
    let totals = [Action::Add, Action::Change, Action::Remove].into_iter().filter_map(|action| {
        let count = changes.iter().filter(|change| change.action == action).count();
        (count > 0).then(|| format!("{} to {}", words::number(count), label(action).1))
    });
    let paging = Paging::new(fields, "changes", changes.len());
    let rows = paging.of(changes).map(|change| {
        let ((tone, verb), none) = (label(change.action), html! {});
        let about = |what: &str, detail: &str| html! { span.muted { (what) @if !detail.is_empty() { ": " (detail) } } };
        let [what, role, scope] = match &change.thing {
            Thing::Scope { scope, detail } => [about("the scope", detail), none, html! { (scope) }],
            Thing::Role { role, detail } => [about("the role", detail), names::role(role), none],
            Thing::Mapping { scope, group, role, was } => [
                names::subject(group, None),
                html! { (names::role(role)) @if let Some(was) = was { span.muted { " was " bdi { (was) } } } },
                html! { (scope) },
            ],
        };
        [badge(tone, verb), what, role, scope]
    });
    html! {
        p { (Vec::from_iter(totals).join(", ")) "." }
        (blocks::table(["Action", "What", "Role", "Scope"], rows))
        (paging.buttons())
    }
}

fn not_carried(fields: &Fields, items: &[NotCarried]) -> Markup {
    let paging = Paging::new(fields, "gaps", items.len());
    let rows = paging.of(items).map(|item| {
        let what = html! {
            @if let Some(line) = item.line { span.muted { "Line " (line) " " } }
            @if let Some(group) = &item.group { (names::subject(group, None)) }
            @if let Some(role) = &item.role { " " (names::role(role)) }
            @if let Some(scope) = &item.scope { span.muted { " in " } (scope) }
        };
        let fate = if item.dropped { badge(Tone::Bad, "left out") } else { badge(Tone::Warning, "differs") };
        [fate, what, html! { (words::sentence(&item.reason)) }]
    });
    html! { (blocks::table(["Fate", "What", "Why"], rows)) (paging.buttons()) }
}

fn access(visit: &Visit, fields: &Fields, check: &AccessCheck) -> Markup {
    let paging = Paging::new(fields, "people", check.differences.len());
    let rows = paging.of(&check.differences).map(|difference| {
        let (before, after) = (&difference.before, &difference.after);
        let (tone, verb, role, other_verb, other) = match difference.effect {
            Effect::Gains => (Tone::Good, "gains", after, " had ", before),
            Effect::Loses => (Tone::Bad, "loses", before, " keeps ", after),
        };
        [
            names::user(visit.view(), &difference.user, &difference.provider),
            html! {
                (badge(tone, verb)) " " (names::role(role.as_deref().unwrap_or_default()))
                @if let Some(other) = other { span.muted { (other_verb) bdi { (other) } } }
            },
            html! { (difference.scope.as_deref().unwrap_or("Everywhere")) },
        ]
    });
    html! {
        @for reason in &check.unchecked { (blocks::notice(Tone::Warning, html! { "Could not check: " (reason) "." })) }
        @if !check.differences.is_empty() {
            p { "What each would hold here, against what the file’s own product gives them." }
            (blocks::table(["Person", "Difference", "Scope"], rows))
            (paging.buttons())
        } @else if check.unchecked.is_empty() {
            (blocks::empty("Nobody", "Everyone holds here what the file’s own product gives them."))
        }
    }
}
