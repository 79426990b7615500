//! The job that keeps one target in step. Every server runs it, and the one that holds the target's lease pushes.

use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use rolebridge_core::View;
use serde::{Deserialize, Serialize};

use super::changes::ChangeCounter;
use super::contract::{AutoPush, Round};
use super::recent_losses::RecentLosses;
use super::report::RoundReport;
use super::schedule::{Extent, Schedule};
use crate::error::Error;
use crate::gateway::Gateway;
use crate::jobs::{Lease, Shutdown};
use crate::migrate::status::{Board, Fingerprint, slot_key};
use crate::migrate::{MigrateError, Progress, Supervisor};

/// Whom the history names for its pushes.
const AUTHOR: &str = "auto";
const TICK: Duration = Duration::from_millis(100);
const LEASE_POLL: Duration = Duration::from_millis(500);
/// A longer `Retry-After` is more likely a fault than a wish.
const LONGEST_RETRY_AFTER: Duration = Duration::from_hours(24);

/// What the next holder of the lease must know. Its JSON is a stored format.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Handover {
    /// The target has asked to be left alone until then.
    quiet_until: Option<Timestamp>,
}

pub(super) fn run(gateway: &Gateway, board: &Arc<Board>, changes: &ChangeCounter, shutdown: &Shutdown) {
    let name = board.target.name();
    let mut candidate = gateway.jobs().lease_candidate::<Handover>(&slot_key(&board.target, "lease"));
    let mut was_failing = false;
    loop {
        let taken = candidate.try_take(|_| true);
        if !was_failing && let Err(error) = &taken {
            log::error!("cannot take the lease of the target {name:?}: {error}");
        }
        was_failing = taken.is_err();
        if let Ok(Some(lease)) = taken {
            log::info!("this server pushes to the target {name:?}");
            Pusher::new(gateway, board, lease.clone(), shutdown).keep_in_step(changes);
            if lease.release().is_err() {
                log::warn!("this server has lost the lease of the target {name:?}");
            }
        }
        if shutdown.sleep(LEASE_POLL).is_err() {
            return;
        }
    }
}

/// The job, for as long as this server holds the lease.
struct Pusher<'a> {
    gateway: &'a Gateway,
    board: &'a Arc<Board>,
    lease: Arc<Lease<Handover>>,
    shutdown: &'a Shutdown,
    push: Box<dyn AutoPush>,
    schedule: Schedule,
    /// Whether the last round ended with nothing held or failed, so that the next need only push what has changed.
    is_settled: bool,
    /// Whether the last round that did not fail held a plan.
    was_holding: bool,
    recent_losses: RecentLosses,
    /// [`Board::pushes_by_hand`], as of the last round.
    pushes_by_hand: u64,
    /// Whether the last round knew of the acceptance that is stored.
    had_acceptance: bool,
}

impl<'a> Pusher<'a> {
    fn new(gateway: &'a Gateway, board: &'a Arc<Board>, lease: Arc<Lease<Handover>>, shutdown: &'a Shutdown) -> Self {
        let asked = lease.progress().quiet_until.map(|until| until.duration_since(Timestamp::now()));
        let wait = asked.and_then(|wait| Duration::try_from(wait).ok()).unwrap_or_default();
        Self {
            push: super::new_push(gateway, &board.target),
            schedule: Schedule::new(board.target.interval(), wait.min(LONGEST_RETRY_AFTER), Instant::now()),
            is_settled: false,
            was_holding: false,
            recent_losses: RecentLosses::default(),
            pushes_by_hand: board.pushes_by_hand(),
            had_acceptance: false,
            gateway,
            board,
            lease,
            shutdown,
        }
    }

    fn keep_in_step(mut self, changes: &ChangeCounter) {
        let mut counted = changes.count();
        while self.shutdown.sleep(TICK).is_ok() && self.lease.is_held() {
            let now = Instant::now();
            let count = changes.count();
            if count != counted {
                counted = count;
                self.schedule.note_change(now);
            }
            let is_newly_accepted = self.board.has_acceptance() && !self.had_acceptance;
            if is_newly_accepted || self.board.pushes_by_hand() != self.pushes_by_hand {
                self.schedule.check_soon(now);
            }
            if let Some(extent) = self.schedule.due(now) {
                self.round(extent);
            }
        }
    }

    fn round(&mut self, extent: Extent) {
        self.schedule.begin_round();
        self.pushes_by_hand = self.board.pushes_by_hand();
        self.had_acceptance = self.board.has_acceptance();
        let supervisor = self.supervisor();
        let extent = if std::mem::take(&mut self.is_settled) { extent } else { Extent::Everything };
        let has_checked_everything = extent == Extent::Everything;
        let result = self.try_round(extent, &supervisor);
        let is_our_failure = matches!(result, Err(MigrateError::Gateway(_)));
        let report =
            result.unwrap_or_else(|error| RoundReport { failure: Some(cause_of(error)), ..RoundReport::default() });

        if self.shutdown.is_requested() || !self.lease.is_held() {
            // The target is not at fault, and what else there is to say is for the next holder to find.
            if report.written > 0 {
                self.note(&RoundReport { written: report.written, ..RoundReport::default() }, false, None);
            }
            return;
        }
        let now = Instant::now();
        let mut retry_at = None;
        if let Some(cause) = &report.failure {
            let asked = supervisor.retry_after().map(|wait| wait.min(LONGEST_RETRY_AFTER));
            let wait = self.schedule.note_failure(asked, now);
            log::warn!("cannot push to {:?}, and will try again in {} s: {cause}", self.name(), wait.as_secs());
            if is_our_failure {
                self.schedule.retry_after_a_change();
            }
            retry_at = in_a_while(wait);
            // If this fails the lease is lost, which ends the job's turn.
            let _ = self.lease.commit(Vec::new(), Handover { quiet_until: asked.and_then(in_a_while) });
        } else {
            self.schedule.note_success(has_checked_everything || report.is_whole, now);
            if report.held.is_some() && !report.is_whole && !has_checked_everything {
                // An admin must be shown the whole plan.
                self.schedule.check_soon(now);
            }
        }
        self.note(&report, self.had_acceptance, retry_at);
        self.had_acceptance &= report.failure.is_some();
    }

    fn try_round(&mut self, extent: Extent, supervisor: &Supervisor) -> Result<RoundReport, MigrateError> {
        let (turns, name) = (&self.gateway.services().migration.turns, self.board.target.name());
        let turn = turns.take(name, AUTHOR, self.may_go_on())?;
        let view = self.latest_view()?;
        self.board.refresh().map_err(Error::from)?;
        let has_another_pushed = self.board.pushes_by_hand() != self.pushes_by_hand;
        self.pushes_by_hand = self.board.pushes_by_hand();
        let acceptance = self.board.acceptance().map_err(Error::from)?;
        self.had_acceptance = acceptance.is_some();
        let accepts = |fingerprint| acceptance.as_ref().is_some_and(|plan| plan.contents.contains(fingerprint));

        let may_go_on = self.may_go_on();
        let progress: Progress = Box::new(move |_| may_go_on());
        let round = Round {
            view: &view,
            progress: &progress,
            supervisor,
            turn: &turn,
            recent_losses: &self.recent_losses,
            is_accepted: &|change| accepts(Fingerprint::of_change(change)),
            is_reason_accepted: &|reason| accepts(Fingerprint::of_reason(reason)),
        };
        let report = match extent {
            Extent::Changes if !has_another_pushed => self.push.push_changes(&round)?,
            _ => self.push.check_everything(&round)?,
        };
        if report.written > 0 {
            let accepted = acceptance
                .as_ref()
                .map(|plan| format!(", with the plan that {:?} accepted", plan.by))
                .unwrap_or_default();
            log::info!("changes that auto made in the target {:?}: {}{accepted}", self.name(), report.written);
        }
        self.is_settled = report.failure.is_none() && report.held.is_none();
        if self.is_settled && self.was_holding {
            // An admin has accepted the plan, pushed it by hand, or mended its cause.
            self.recent_losses.forget();
        }
        if report.failure.is_none() {
            self.was_holding = report.held.is_some();
        }
        Ok(report)
    }

    /// A view that lags behind the store would undo what another server has pushed.
    fn latest_view(&self) -> Result<View, Error> {
        self.gateway.log().catch_up().answer_blocking()?;
        self.gateway.services().sync.catch_up()?;
        let view = self.gateway.view();
        view.require_loaded(None)?;
        Ok(view)
    }

    fn may_go_on(&self) -> impl Fn() -> bool + Send + Sync + use<> {
        let (lease, shutdown) = (self.lease.clone(), self.shutdown.clone());
        move || !shutdown.is_requested() && lease.is_held()
    }

    fn supervisor(&self) -> Supervisor {
        let (board, lease) = (self.board.clone(), self.lease.clone());
        Supervisor::new(self.may_go_on()).on_long_wait(move |wait| {
            let until = in_a_while(wait);
            // Both only tell others of the wait. The end of the round reports a store that is away.
            let _ = lease.commit(Vec::new(), Handover { quiet_until: until });
            let _ = board.note_failure("the target limits the rate, or is busy, so the push waits", until);
        })
    }

    fn note(&self, report: &RoundReport, had_acceptance: bool, retry_at: Option<Timestamp>) {
        if let Err(error) = self.board.note_round(report, had_acceptance, retry_at) {
            log::error!("cannot note the push to {:?}: {error}", self.name());
        }
    }

    fn name(&self) -> &str {
        self.board.target.name()
    }
}

fn in_a_while(wait: Duration) -> Option<Timestamp> {
    Timestamp::now().checked_add(wait).ok()
}

/// A status names its target already.
fn cause_of(error: MigrateError) -> String {
    match error {
        MigrateError::Target { error, .. } | MigrateError::Refused { error, .. } => error.0,
        other => other.to_string(),
    }
}
