//! A members push in the words of the API.

use rolebridge_core::plan::{FullPlan, MOST_ROWS, PlannedChange, Thing};
use rolebridge_core::{Subject, SubjectKind};
use rolebridge_members::{Change, NotMade, Plan};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::migrate::{Drift, TargetChange, WaitingPerson};

/// What a push of members has to say beyond a push of mappings. Each list stops at 100,000 rows.
///
/// In the plan's `changes`, a `mapping` is one membership: its `scope` is the group, org or team, and its `group` has
/// the name of the account.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct MembersReport {
    /// How many changes the plan has.
    pub changes_total: usize,
    /// Why applying it takes `accept_changes`. Nothing else does.
    pub needs_decision: Vec<String>,
    /// Who has no account there yet.
    pub waiting: Vec<WaitingPerson>,
    /// How many people wait.
    pub waiting_total: usize,
    /// The changes that failed, and the removals that a partial read holds back.
    pub not_made: Vec<Drift>,
    /// How many of those there are.
    pub not_made_total: usize,
    /// For how many seconds the target has asked to be left alone, if that stopped the push.
    pub retry_after: Option<u64>,
}

impl MembersReport {
    pub(super) fn new(plan: &Plan, failed: &[NotMade], needs_decision: Vec<String>) -> Self {
        Self {
            changes_total: plan.change_count(),
            needs_decision,
            waiting: waiting(plan).take(MOST_ROWS).collect(),
            waiting_total: plan.waiting().len(),
            not_made: drift(plan, failed).take(MOST_ROWS).collect(),
            not_made_total: failed.len() + plan.postponed().len(),
            retry_after: None,
        }
    }
}

pub(super) fn waiting(plan: &Plan) -> impl Iterator<Item = WaitingPerson> {
    plan.waiting().iter().map(|waiting| WaitingPerson::new(&waiting.user, &waiting.provider))
}

pub(super) fn drift<'a>(plan: &'a Plan, failed: &'a [NotMade]) -> impl Iterator<Item = Drift> {
    failed.iter().chain(plan.postponed()).map(|each| Drift::new(target_change(&each.change), &each.cause))
}

pub(super) fn target_change(change: &Change) -> TargetChange {
    let Change::Member { place, account, from, to, .. } = change else {
        return TargetChange::new_place(change.place());
    };
    let role = to.as_deref().or(from.as_deref()).unwrap_or_default();
    TargetChange::of_role(change.action(), place, account, role, from.as_deref().filter(|_| to.is_some()))
}

/// The changes are sorted for the reader: new places first, and then by place and account.
pub(super) fn full_plan(plan: &Plan) -> FullPlan {
    let mut changes: Vec<_> = plan.changes().collect();
    changes.sort_unstable();
    let mut full = plan.findings().clone();
    full.plan.changes = changes.iter().take(MOST_ROWS).filter_map(planned_change).collect();
    full.impact = Some(plan.impact());
    full
}

fn planned_change(change: &Change) -> Option<PlannedChange> {
    let TargetChange { action, who, role, was, .. } = target_change(change);
    let scope = change.place().to_owned();
    let Some((who, role)) = who.zip(role) else {
        return Some(action.on(Thing::Scope { scope, detail: String::new() }));
    };
    let named = |name| Subject::new(SubjectKind::Name, name).ok();
    let group = named(&who).or_else(|| named("(an account whose name cannot be shown)"))?;
    Some(action.on(Thing::Mapping { scope, group, role, was }))
}
