//! How each target stands. That is kept in the store, so that every server shows the same.

mod board;
mod by_hand;
mod fingerprint;
mod service;
mod slot;
mod types;
mod update;

pub(super) use board::Board;
pub(super) use fingerprint::Fingerprint;
pub use service::TargetService;
pub(crate) use slot::PREFIX;
pub(super) use slot::{TargetSlot, slot_key};
pub use types::{LastPush, PendingPlan, PushFailure, TargetCondition, TargetState, TargetStatus};
