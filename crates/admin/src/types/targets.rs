//! How the targets stand, and decisions on their plans.

pub use rolebridge_gateway::migrate::{
    Drift, LastPush, PendingPlan, PushFailure, TargetChange, TargetCondition, TargetState, TargetStatus, WaitingPerson,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The reply to `GET /targets`.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct TargetList {
    /// In the order of the configuration.
    pub targets: Vec<TargetStatus>,
}

/// The body of `POST /targets/{name}/accept`.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct AcceptPlanRequest {
    /// The `id` of the plan that you have read. If another plan waits by now, the answer is 409.
    pub plan: String,
}

impl AcceptPlanRequest {
    /// Accepts the plan with this id.
    pub fn new(plan: String) -> Self {
        Self { plan }
    }
}
