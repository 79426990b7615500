//! Targets that do not have what the grants say.

use super::finding::{Diagnosis, Finding, FindingKind, Note};
use crate::migrate::TargetStatus;

pub(super) fn examine(status: &TargetStatus, diagnosis: &mut Diagnosis) {
    let TargetStatus { name, state, .. } = status;
    let mut report =
        |kind, problem, remedy| diagnosis.findings.push(Finding::about_target(kind, name, problem, remedy));
    let next_try = if status.auto { "auto tries again by itself" } else { "push again" };

    if let Some(failure) = &state.failure {
        let problem =
            format!("pushes to the target {name:?} have failed since {:.0}: {}", failure.since, failure.cause);
        report(FindingKind::FailingTarget, problem, format!("mend the cause, and {next_try}"));
    }
    if let Some(plan) = state.plan.as_ref().filter(|plan| plan.accepted_by.is_none()) {
        let changes = changes_in_words(plan.changes_total);
        let problem =
            format!("a plan of {changes} to the target {name:?} needs a decision: {}", plan.reasons.join("; "));
        let remedy = format!(
            "read it with `rolebridge targets {name}`; if it is right, run `rolebridge targets {name} --accept {}`",
            plan.id
        );
        report(FindingKind::HeldPlan, problem, remedy);
    }
    if let Some(first) = state.drift.first() {
        let changes = changes_in_words(state.drift_total);
        let problem = format!("the target {name:?} lacks {changes}, such as \"{}\": {}", first.change, first.cause);
        let remedy = format!("`rolebridge targets {name}` lists each cause: mend it, and {next_try}");
        report(FindingKind::TargetDrift, problem, remedy);
    }

    diagnosis.notes.extend(state.notes.iter().map(|note| Note::about_target(name, note.clone())));
    if state.waiting_total > 0 {
        let names: Vec<_> = state.waiting.iter().take(3).map(|person| person.user.as_str()).collect();
        let people = if state.waiting_total == 1 { "person has" } else { "people have" };
        let text = format!("{} {people} no account there yet, such as {}", state.waiting_total, names.join(", "));
        diagnosis.notes.push(Note::about_target(name, text));
    }
}

fn changes_in_words(count: usize) -> String {
    format!("{count} change{}", if count == 1 { "" } else { "s" })
}
