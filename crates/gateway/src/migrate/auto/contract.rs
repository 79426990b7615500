//! What the job of an `auto` target asks of its kind of target.

use rolebridge_core::View;

use super::recent_losses::RecentLosses;
use super::report::{RoundReport, TargetChange};
use crate::migrate::{MigrateError, Progress, PushTurn, Supervisor};

/// Keeps one target in step. The job has one for as long as this server pushes to the target, and calls it on a thread
/// of its own, so it may remember what it has read.
///
/// An error means that nothing was written. The job backs off then, and its next round checks everything.
pub(crate) trait AutoPush: Send {
    /// Reads all that is managed in the target, and mends what differs.
    fn check_everything(&mut self, round: &Round<'_>) -> Result<RoundReport, MigrateError>;

    /// Pushes what has changed since the last round. It asks the target nothing if none of that bears on it.
    ///
    /// The job calls this only if the last round neither failed nor held a plan, and nobody else has pushed since.
    fn push_changes(&mut self, round: &Round<'_>) -> Result<RoundReport, MigrateError>;
}

/// What one push by `auto` goes by.
pub(crate) struct Round<'a> {
    /// It has all that the store had when the round began, and a snapshot of each directory, which may have expired.
    pub(crate) view: &'a View,
    /// Answers false once the round must end: the server is stopping, or another one has taken the target over.
    pub(crate) progress: &'a Progress,
    /// Give it to each client, with [`Http::supervised_by`](crate::migrate::Http::supervised_by). The job learns from
    /// it that the target is down, and for how long the target has asked to be left alone.
    pub(crate) supervisor: &'a Supervisor,
    /// Whether an admin has seen this very change in a [`HeldPlan`](super::HeldPlan), and accepted it. Such a change is
    /// made if it is still wanted. All others are weighed among themselves.
    pub(crate) is_accepted: &'a dyn Fn(&TargetChange) -> bool,
    /// Likewise, whether that plan had this among its reasons.
    pub(crate) is_reason_accepted: &'a dyn Fn(&str) -> bool,
    /// Weigh removals together with these, and add those that are to be made.
    pub(crate) recent_losses: &'a RecentLosses,
    /// The right to write to the target. Tell it each change, for the history.
    pub(crate) turn: &'a PushTurn<'a>,
}
