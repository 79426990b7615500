//! How a target stands. The JSON of [`TargetState`] is a stored format, as well as a reply.

use jiff::Timestamp;
use rolebridge_core::plan::{Difference, Impact};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::migrate::auto::{Drift, TargetChange, WaitingPerson};
use crate::schema::TimestampSchema;

/// One `[[target]]`, and how it stands.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct TargetStatus {
    /// What commands and routes call it.
    pub name: String,
    /// Its kind.
    pub kind: String,
    /// Its address.
    pub url: String,
    /// Whether it is pushed to after each change.
    pub auto: bool,
    /// Whether `auto` also removes what rolebridge does not manage.
    pub prune: bool,
    /// How often `auto` checks everything. None without `auto`.
    pub interval_seconds: Option<u64>,
    /// What the pushes so far have found.
    #[serde(flatten)]
    pub state: TargetState,
}

/// What the pushes to a target have found, on any server. Each list stops at 1,000 rows.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct TargetState {
    /// The latest push that wrote something.
    pub last_push: Option<LastPush>,
    /// When all that is managed in the target was last read.
    #[schemars(with = "Option<TimestampSchema>")]
    pub last_check: Option<Timestamp>,
    /// Why the latest push failed, if it did.
    pub failure: Option<PushFailure>,
    /// The changes that the target needs, and that could not be made.
    pub drift: Vec<Drift>,
    /// How many there are.
    pub drift_total: usize,
    /// Who is to hold a role there, and has no account yet.
    pub waiting: Vec<WaitingPerson>,
    /// How many they are.
    pub waiting_total: usize,
    /// What the last check left out, or could not check.
    pub notes: Vec<String>,
    /// The plan that needs a decision.
    pub plan: Option<PendingPlan>,
}

/// A push that wrote something.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct LastPush {
    /// When it ended.
    #[schemars(with = "TimestampSchema")]
    pub at: Timestamp,
    /// Who asked for it. None for `auto`.
    pub by: Option<String>,
    /// How many changes the target took.
    pub written: usize,
}

/// Why pushes fail.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct PushFailure {
    /// The cause of the latest failure.
    pub cause: String,
    /// When the first of the failures in a row came.
    #[schemars(with = "TimestampSchema")]
    pub since: Timestamp,
    /// When `auto` tries again, if that is known.
    #[schemars(with = "Option<TimestampSchema>")]
    pub retry_at: Option<Timestamp>,
}

/// Changes that `auto` makes only if an admin accepts them.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct PendingPlan {
    /// What to accept it by. Another plan has another id.
    pub id: String,
    /// Since when a plan has been waiting.
    #[schemars(with = "TimestampSchema")]
    pub since: Timestamp,
    /// Why it needs a decision.
    pub reasons: Vec<String>,
    /// The changes.
    pub changes: Vec<TargetChange>,
    /// How many there are.
    pub changes_total: usize,
    /// Who gains and who loses by them.
    pub impact: Option<Impact>,
    /// Who would then have other access in the target than rolebridge gives.
    pub differences: Vec<Difference>,
    /// How many people they are.
    pub people_affected: usize,
    /// Who has accepted it. It is gone once it has been applied.
    pub accepted_by: Option<String>,
}

impl TargetStatus {
    /// What pushes to it, to follow the word "pushed".
    pub fn mode(&self) -> &'static str {
        match (self.auto, self.prune) {
            (true, true) => "by auto, with prune",
            (true, false) => "by auto",
            (false, _) => "by hand",
        }
    }

    /// One word for how it stands. The worst that applies wins.
    pub fn condition(&self) -> TargetCondition {
        let state = &self.state;
        match &state.plan {
            _ if state.failure.is_some() => TargetCondition::Failing,
            Some(plan) if plan.accepted_by.is_none() => TargetCondition::NeedsDecision,
            Some(_) => TargetCondition::Accepted,
            None if state.drift_total > 0 => TargetCondition::Drifted,
            None if state.last_check.is_none() => TargetCondition::Unchecked,
            None if self.auto => TargetCondition::InStep,
            None => TargetCondition::PushedByHand,
        }
    }
}

/// How a target stands, in short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TargetCondition {
    /// The latest push failed.
    Failing,
    /// A plan waits for an admin.
    NeedsDecision,
    /// A plan was accepted, and is not applied yet.
    Accepted,
    /// Some changes could not be made.
    Drifted,
    /// No push has read all of it yet.
    Unchecked,
    /// `auto` has nothing left to do.
    InStep,
    /// It matched after its last push. Without `auto`, nothing is known of the time since.
    PushedByHand,
}

impl std::fmt::Display for TargetCondition {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Failing => "failing",
            Self::NeedsDecision => "needs a decision",
            Self::Accepted => "applying a plan",
            Self::Drifted => "has drift",
            Self::Unchecked => "not checked yet",
            Self::InStep => "in step",
            Self::PushedByHand => "in step at its last push",
        })
    }
}
