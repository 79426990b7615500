//! The plan of an import, an export or a push, as text.

use rolebridge_admin::types::{
    AccessCheck, Action, Effect, FullPlan, Impact, MigrationReport, NotCarried, Outcome, PlannedChange, PlannedTerms,
    Thing,
};

use super::members_text;
use super::output::{group_name, printable, table};
use super::people_text::PeopleTable;

/// The whole plan, and what became of it.
pub(super) fn report(report: &MigrationReport) -> String {
    let plan = &report.plan;
    let has_changes = !plan.plan.changes.is_empty();
    let mut paragraphs = vec![match &report.members {
        Some(members) => changes("Changes", "MEMBER", &plan.plan.changes, members.changes_total),
        None => changes("Changes", "GROUP", &plan.plan.changes, plan.plan.changes.len()),
    }];
    if !plan.terms.is_empty() {
        paragraphs.push(terms(&plan.terms));
    }
    paragraphs.extend(plan.impact.iter().filter(|_| has_changes).map(impact));
    paragraphs.push(caveats(plan));
    if !report.not_taken.is_empty() {
        paragraphs.push(changes(
            "Accepted by the target, but not there afterwards",
            "GROUP",
            &report.not_taken,
            report.not_taken.len(),
        ));
    }
    paragraphs.extend(report.members.iter().flat_map(members_text::sections));
    let of_members = report.members.as_ref().and_then(|members| members_text::outcome(report, members));
    paragraphs.push(printable(of_members.unwrap_or_else(|| outcome(report))));
    paragraphs.join("\n\n")
}

/// What is not carried, the people affected if the plan checks access, and any warnings and notes.
pub(super) fn caveats(full: &FullPlan) -> String {
    let mut sections = vec![not_carried(&full.plan.not_carried)];
    if let Some(check) = &full.plan.access {
        sections.push(people_affected(check, full.people_affected));
    }
    if !full.warnings.is_empty() {
        let warnings: Vec<_> = full.warnings.iter().map(printable).collect();
        sections.push(section("Warnings", warnings.len(), "none", &warnings));
    }
    sections.extend(full.plan.notes.iter().map(printable));
    sections.join("\n\n")
}

/// Who gains and loses on the side that is written to.
pub(super) fn impact(impact: &Impact) -> String {
    let mut people = PeopleTable::default();
    for person in &impact.people {
        let lost = person.lost.iter().map(|change| (Effect::Loses, change));
        for (effect, change) in lost.chain(person.gained.iter().map(|change| (Effect::Gains, change))) {
            let words = role_change(effect, &change.role, change.lower_role.as_deref());
            people.add(&person.user, &person.provider, change.scope.as_deref(), effect, words);
        }
    }
    let mut body = could_not_check(&impact.unchecked);
    body.push(people.text(impact.total));

    let count = |people: usize, one: &str, several: &str| match people {
        0 => format!("nobody {one}"),
        1 => format!("1 person {one}"),
        _ => format!("{people} people {several}"),
    };
    let totals = format!("{}, {}", count(impact.gains, "gains", "gain"), count(impact.losses, "loses", "lose"));
    let summary = match (impact.unchecked.is_empty(), impact.total) {
        (true, _) => totals,
        (false, 0) => "unknown".into(),
        (false, _) => format!("{totals}, as far as is known"),
    };
    indented(format!("Impact: {summary}"), &body)
}

/// A heading with a count, and an indented body.
fn section(heading: &str, count: usize, when_zero: &str, body: &[String]) -> String {
    let summary = if count == 0 { when_zero.into() } else { count.to_string() };
    indented(format!("{heading}: {summary}"), body)
}

pub(super) fn indented(mut text: String, body: &[String]) -> String {
    for line in body.iter().flat_map(|lines| lines.lines()) {
        text += &format!("\n   {line}");
    }
    text
}

/// A line for each scope and role, and then a table of the mappings or members. `total` is larger if the list was cut.
fn changes(heading: &str, who: &str, changes: &[PlannedChange], total: usize) -> String {
    let mut body = Vec::new();
    let mut rows = Vec::new();
    for change in changes {
        let verb = match change.action {
            Action::Add => "add",
            Action::Change => "change",
            Action::Remove => "remove",
        };
        match &change.thing {
            Thing::Scope { scope, detail } => body.push(with_detail(format!("{verb} the scope {scope}"), detail)),
            Thing::Role { role, detail } => body.push(with_detail(format!("{verb} the role {role}"), detail)),
            Thing::Mapping { scope, group, role, was } => {
                let role = match was {
                    Some(was) => format!("{role}, was {was}"),
                    None => role.clone(),
                };
                rows.push([verb.into(), scope.clone(), group_name(group), role]);
            }
        }
    }
    body.push(table(["ACTION", "SCOPE", who, "ROLE"], rows, ""));
    if total > changes.len() {
        body.push(format!("The list stops after {} changes.", changes.len()));
    }
    section(heading, total, "none", &body)
}

fn terms(terms: &[PlannedTerms]) -> String {
    let rows = terms.iter().map(|item| {
        [item.scope.clone(), group_name(&item.group), item.role.clone(), item.until_text(), item.reason_text()]
    });
    section("Ends and reasons", terms.len(), "none", &[table(["SCOPE", "GROUP", "ROLE", "UNTIL", "REASON"], rows, "")])
}

fn with_detail(line: String, detail: &str) -> String {
    printable(if detail.is_empty() { line } else { format!("{line} ({detail})") })
}

fn not_carried(items: &[NotCarried]) -> String {
    let body: Vec<_> = items.iter().map(not_carried_item).collect();
    section("Not carried", items.len(), "nothing", &body)
}

fn not_carried_item(item: &NotCarried) -> String {
    let line = item.line.map(|number| format!("line {number}: ")).unwrap_or_default();
    let scope = printable(item.scope.as_deref().unwrap_or_default());
    let reason = printable(&item.reason);
    match &item.group {
        None if scope.is_empty() => format!("{line}{reason}"),
        None => format!("{line}{scope}: {reason}"),
        Some(group) => {
            let group = printable(group_name(group));
            let role = printable(item.role.as_deref().unwrap_or_default());
            let fate = if item.dropped { "is left out" } else { "is carried, but" };
            format!("{line}{group} as {role} in {scope} {fate}:\n  {reason}")
        }
    }
}

/// `total` is larger than the list if that was cut. A server from before there was a total sends zero.
pub(super) fn people_affected(check: &AccessCheck, total: usize) -> String {
    let mut people = PeopleTable::default();
    for difference in &check.differences {
        let (role, lower_role) = match difference.effect {
            Effect::Gains => (&difference.after, &difference.before),
            Effect::Loses => (&difference.before, &difference.after),
        };
        let words = role_change(difference.effect, role.as_deref().unwrap_or_default(), lower_role.as_deref());
        people.add(&difference.user, &difference.provider, difference.scope.as_deref(), difference.effect, words);
    }
    let total = total.max(people.count());
    let mut body = could_not_check(&check.unchecked);
    body.push(people.text(total));
    let when_zero = if check.unchecked.is_empty() { "none" } else { "unknown" };
    section("People whose access differs between the two sides", total, when_zero, &body)
}

fn could_not_check(reasons: &[String]) -> Vec<String> {
    reasons.iter().map(|reason| format!("Could not check: {}.", printable(reason))).collect()
}

fn role_change(effect: Effect, role: &str, lower_role: Option<&str>) -> String {
    match (effect, lower_role) {
        (Effect::Gains, None) => format!("gains {role}"),
        (Effect::Gains, Some(lower)) => format!("gains {role}, had {lower}"),
        (Effect::Loses, None) => format!("loses {role}"),
        (Effect::Loses, Some(lower)) => format!("loses {role}, keeps {lower}"),
    }
}

fn outcome(report: &MigrationReport) -> String {
    let plan = &report.plan.plan;
    match &report.outcome {
        Outcome::NothingToDo if plan.access.as_ref().is_some_and(|check| !check.unchecked.is_empty()) => {
            "No changes were found, but not everything could be checked.".into()
        }
        Outcome::NothingToDo => "There is nothing to do.".into(),
        Outcome::Planned | Outcome::NotAccepted => match &report.over_limit {
            Some(reason) => format!("Nothing was written: {reason}."),
            None if plan.needs_acceptance() => {
                let flags =
                    if report.outcome == Outcome::Planned { "--apply --accept-changes" } else { "--accept-changes" };
                format!("Nothing was written. Access differs, or could not be checked. To accept that, add {flags}.")
            }
            None => "Nothing was written. Add --apply to make these changes.".into(),
        },
        Outcome::Imported { revision } => {
            format!("Imported as revision {revision}. `rolebridge revert {revision}` undoes it.")
        }
        Outcome::Pushed => "Pushed: all of these changes were made.".into(),
        Outcome::CutShort { done, .. } if *done == plan.changes.len() => {
            "Every change was sent, but not all are confirmed. Check them in the product.".into()
        }
        Outcome::CutShort { done, .. } => {
            let total = plan.changes.len();
            format!("Cut short: the first {done} of {total} changes were made. Run it again to finish.")
        }
    }
}
