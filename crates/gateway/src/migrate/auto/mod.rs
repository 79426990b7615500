//! Pushing unasked, to each target that has `auto = true`.

mod contract;
mod report;

pub use contract::{AutoPush, Round};
pub use report::{Drift, HeldPlan, RoundReport, TargetChange, WaitingPerson};
