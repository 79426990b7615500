//! `rolebridge targets`.

use std::time::Duration;

use clap::Args;
use jiff::Timestamp;
use rolebridge_admin::types::{
    AcceptPlanRequest, AccessCheck, PendingPlan, TargetChange, TargetCondition, TargetList, TargetStatus,
};

use super::address::Address;
use super::output::{printable, table};
use super::{Options, plan_text};
use crate::failure::{Exit, Failure};

const EXAMPLES: &str = "\
Examples:
  rolebridge targets                                 how each target stands
  rolebridge targets gitlab                          its drift, who is waiting, and a plan that needs a decision
  rolebridge targets gitlab --accept 5f0c1d2e3a4b    apply that plan

Exits 3 if a plan needs a decision or there is drift, and 1 if pushes fail.";

/// Show how the targets stand, or accept a plan that auto holds
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Targets {
    /// Show this one in full
    target: Option<String>,
    /// Apply the plan with this id, and nothing that has come since
    #[arg(long, value_name = "PLAN", requires = "target")]
    accept: Option<String>,
}

impl Targets {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let client = options.client()?;
        let Some(name) = &self.target else {
            return exit_for(&options.print(&client.get(Address::new(&["targets"]))?, list_text)?.targets);
        };
        let reply = match self.accept {
            Some(plan) => client.post(Address::new(&["targets", name, "accept"]), &AcceptPlanRequest::new(plan))?,
            None => client.get(Address::new(&["targets", name]))?,
        };
        exit_for(&[options.print(&reply, status_text)?])
    }
}

fn exit_for(targets: &[TargetStatus]) -> Result<Exit, Failure> {
    let mut exit = Exit::Done;
    let mut errors = Vec::new();
    for target in targets {
        if let Some(failure) = &target.state.failure {
            errors.push(printable(format!("cannot push to {}: {}", target.name, failure.cause)));
        }
        if matches!(target.condition(), TargetCondition::NeedsDecision | TargetCondition::Drifted) {
            exit = Exit::NeedsDecision;
        }
    }
    if errors.is_empty() { Ok(exit) } else { Err(Failure(errors.join("\n"))) }
}

fn list_text(list: &TargetList) -> String {
    let rows = list.targets.iter().map(|target| {
        let state = &target.state;
        // Only a check can find that there are none.
        let count =
            |total: usize| if total == 0 && state.last_check.is_none() { "-".into() } else { total.to_string() };
        [
            target.name.clone(),
            target.kind.clone(),
            target.mode().into(),
            target.condition().to_string(),
            ago(state.last_push.as_ref().map(|push| push.at)),
            ago(state.last_check),
            count(state.drift_total),
            count(state.waiting_total),
        ]
    });
    let headings = ["TARGET", "KIND", "PUSHED", "STATE", "LAST PUSH", "LAST CHECK", "DRIFT", "WAITING"];
    let mut text = table(headings, rows, "No target is configured.");
    for target in list.targets.iter().filter(|target| target.condition() == TargetCondition::NeedsDecision) {
        text += &format!("\n\nTo read the plan that waits, run: rolebridge targets {}", printable(&target.name));
    }
    text
}

fn status_text(target: &TargetStatus) -> String {
    let TargetStatus { name, kind, url, state, .. } = target;
    let mut lines = vec![format!("{name} ({kind} at {url}, pushed {}): {}.", target.mode(), target.condition())];
    lines.push(match &state.last_push {
        Some(push) => {
            let plural = if push.written == 1 { "" } else { "s" };
            let by = push.by.as_deref().unwrap_or("auto");
            format!("Last push: {} change{plural}, {}, by {by}.", push.written, ago(Some(push.at)))
        }
        None => "Last push: never.".into(),
    });
    lines.push(format!("Last check: {}.", ago(state.last_check)));
    if let Some(failure) = &state.failure {
        let next_try = failure.retry_at.map(|time| format!(" The next try is at {time:.0}.")).unwrap_or_default();
        lines.push(format!("Pushes have failed since {:.0}.{next_try}", failure.since));
    }
    lines.extend(state.notes.iter().map(|note| format!("Note: {note}.")));
    let mut paragraphs = vec![Vec::from_iter(lines.iter().map(printable)).join("\n")];

    if state.drift_total > 0 {
        let lines = state
            .drift
            .iter()
            .map(|drift| format!("{}:\n  {}", printable(drift.change.to_string()), printable(&drift.cause)));
        paragraphs.push(cut_section("Drift", lines.collect(), state.drift.len(), state.drift_total));
    }
    if state.waiting_total > 0 {
        let rows = state.waiting.iter().map(|person| [person.user.clone(), person.provider.clone()]);
        let body = vec![table(["USER", "DIRECTORY"], rows, "")];
        paragraphs.push(cut_section("Waiting for an account", body, state.waiting.len(), state.waiting_total));
    }
    paragraphs.extend(state.plan.iter().flat_map(|plan| plan_paragraphs(name, plan)));
    paragraphs.join("\n\n")
}

fn plan_paragraphs(target: &str, plan: &PendingPlan) -> Vec<String> {
    let reasons: Vec<_> = plan.reasons.iter().map(printable).collect();
    let changes = table(["ACTION", "WHERE", "WHO", "ROLE"], plan.changes.iter().map(change_row), "");
    let mut paragraphs = vec![
        plan_text::indented(format!("A plan has waited since {:.0}, because:", plan.since), &reasons),
        cut_section("Changes", vec![changes], plan.changes.len(), plan.changes_total),
    ];
    paragraphs.extend(plan.impact.iter().map(plan_text::impact));
    if !plan.differences.is_empty() {
        let check = AccessCheck { unchecked: Vec::new(), differences: plan.differences.clone() };
        paragraphs.push(plan_text::people_affected(&check, plan.people_affected));
    }
    paragraphs.push(printable(match &plan.accepted_by {
        Some(admin) => format!("{admin} has accepted it. It is applied as soon as the target allows."),
        None => format!("If this is right, run: rolebridge targets {target} --accept {}", plan.id),
    }));
    paragraphs
}

fn change_row(change: &TargetChange) -> [String; 4] {
    let [place, who, role] = [&change.place, &change.who, &change.role].map(|part| part.clone().unwrap_or_default());
    let role = match &change.was {
        Some(was) => format!("{role}, was {was}"),
        None => role,
    };
    let action = if change.who.is_some() { change.verb() } else { "create" };
    [action.into(), place, who, role]
}

fn cut_section(heading: &str, mut body: Vec<String>, listed: usize, total: usize) -> String {
    if listed < total {
        body.push(format!("The list is cut: it has {listed} of the {total}."));
    }
    plan_text::indented(format!("{heading}: {total}"), &body)
}

fn ago(time: Option<Timestamp>) -> String {
    let Some(time) = time else { return "never".into() };
    let seconds = u64::try_from(Timestamp::now().duration_since(time).as_secs()).unwrap_or_default();
    // Only the largest unit.
    let unit = [86_400, 3_600, 60].into_iter().find(|unit| seconds >= *unit).unwrap_or(1);
    format!("{} ago", humantime::format_duration(Duration::from_secs(seconds - seconds % unit)))
}
