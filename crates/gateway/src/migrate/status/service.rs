//! What an authorised caller can ask about the targets, and decide.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use rolebridge_core::Error as ModelError;
use rolebridge_store::{Store, StoreError};

use super::board::Board;
use super::slot::PREFIX;
use super::types::TargetStatus;
use crate::blocking::off_the_workers;
use crate::error::Error;
use crate::jobs::Jobs;
use crate::metrics::Metrics;
use crate::migrate::auto::RoundReport;
use crate::migrate::settings::Target;
use crate::permit::Permit;
use crate::revision_log::RevisionLog;
use crate::token::{READ, WRITE};

/// How soon a server learns what another has noted.
const POLL: Duration = Duration::from_millis(250);
/// How long an acceptance waits for its plan to be applied. That goes on afterwards.
const APPLY_WAIT: Duration = Duration::from_secs(10);

/// Says how the targets stand, and takes decisions on their plans. It serves no token with a scope limit.
#[derive(Clone)]
pub struct TargetService {
    boards: Arc<[Arc<Board>]>,
    store: Arc<dyn Store>,
    log: Arc<RevisionLog>,
}

impl TargetService {
    pub(crate) fn start(
        targets: &[Target],
        store: &Arc<dyn Store>,
        log: Arc<RevisionLog>,
        jobs: &Jobs,
    ) -> io::Result<Self> {
        let boards = targets.iter().map(|target| Arc::new(Board::new(target.clone(), store.clone())));
        let service = Self { boards: boards.collect(), store: store.clone(), log };
        if !targets.is_empty() {
            let follower = service.clone();
            let mut was_failing = false;
            jobs.every("follow targets", POLL, move || {
                let result = follower.follow();
                if !was_failing && let Err(error) = &result {
                    log::error!("cannot follow how the targets stand: {error}");
                }
                was_failing = result.is_err();
            })?;
        }
        Ok(service)
    }

    /// Each target, in the order of the configuration. While the store is away, it is what was last known.
    pub async fn statuses(&self, permit: &Permit) -> Result<Vec<TargetStatus>, Error> {
        permit.require(READ)?;
        permit.view().require_unlimited("seeing the targets")?;
        let service = self.clone();
        off_the_workers(move || Ok(service.current())).await
    }

    /// The target with this name.
    pub async fn status(&self, permit: &Permit, target: &str) -> Result<TargetStatus, Error> {
        let found = self.statuses(permit).await?.into_iter().find(|status| status.name == target);
        found.ok_or_else(|| ModelError::UnknownTarget(target.into()).into())
    }

    /// Lets `auto` make the changes of the plan with this id, and no others. A conflict if another plan waits by now.
    ///
    /// It gives the target's status once the plan is applied, or has failed, or after ten seconds.
    pub async fn accept(&self, permit: &Permit, target: &str, plan: &str) -> Result<TargetStatus, Error> {
        let author = permit.require_writer()?.to_owned();
        permit.require(WRITE)?;
        permit.view().require_unlimited("accepting a plan")?;
        let board = self.board(target).ok_or_else(|| ModelError::UnknownTarget(target.into()))?.clone();
        let (accepting, id) = (board.clone(), plan.to_owned());
        off_the_workers(move || {
            if !accepting.accept(&id, &author)? {
                return Err(Error::from(ModelError::NotPending(id)));
            }
            log::warn!("{author:?} accepted the plan {id} of the target {:?}", accepting.target.name());
            Ok(())
        })
        .await?;

        let started = Instant::now();
        loop {
            tokio::time::sleep(POLL).await;
            let status = board.status();
            if !board.has_acceptance() || status.state.failure.is_some() || started.elapsed() >= APPLY_WAIT {
                return Ok(status);
            }
        }
    }

    /// Blocks.
    pub(crate) fn current(&self) -> Vec<TargetStatus> {
        if !self.boards.is_empty() && self.log.is_store_up() {
            // The job that follows the store reports a failure.
            let _ = self.follow();
        }
        self.boards.iter().map(|board| board.status()).collect()
    }

    /// Notes a push by hand that was applied, or that failed when it was to be. Blocks.
    pub(in crate::migrate) fn note_push_by_hand(&self, permit: &Permit, target: &str, report: &RoundReport) {
        let (Some(board), Ok(author)) = (self.board(target), permit.require_writer()) else { return };
        if let Err(error) = board.note_push_by_hand(report, author) {
            log::error!("cannot note the push to {target:?}: {error}");
        }
    }

    pub(in crate::migrate) fn boards(&self) -> &[Arc<Board>] {
        &self.boards
    }

    pub(crate) fn report_metrics(&self, page: &mut Metrics) {
        let now = Timestamp::now();
        // Infinite for what has never happened, so that one alert on the age covers that too.
        let age = |time: Option<Timestamp>| {
            time.map_or("+Inf".into(), |time| now.duration_since(time).as_secs().max(0).to_string())
        };
        for TargetStatus { name, auto, state, .. } in self.boards.iter().map(|board| board.status()) {
            let labels = [("target", name.as_str())];
            page.gauge("target_auto", "Whether the target is pushed to unasked.", &labels, u8::from(auto));
            let last_push = age(state.last_push.map(|push| push.at));
            page.gauge("target_push_age_seconds", "The time since a push last wrote to it.", &labels, last_push);
            let last_check = age(state.last_check);
            page.gauge("target_check_age_seconds", "The time since all of it was last read.", &labels, last_check);
            page.gauge("target_failing", "Whether the latest push failed.", &labels, u8::from(state.failure.is_some()));
            page.gauge(
                "target_drift",
                "Changes that it needs, and that could not be made.",
                &labels,
                state.drift_total,
            );
            page.gauge("target_waiting_people", "People who have no account there yet.", &labels, state.waiting_total);
            let held = state.plan.filter(|plan| plan.accepted_by.is_none()).map_or(0, |plan| plan.changes_total);
            page.gauge("target_held_changes", "Changes that wait for a decision.", &labels, held);
        }
    }

    fn board(&self, name: &str) -> Option<&Arc<Board>> {
        self.boards.iter().find(|board| board.target.name() == name)
    }

    fn follow(&self) -> Result<(), StoreError> {
        let versions = self.store.slot_versions(PREFIX)?;
        self.boards.iter().try_for_each(|board| board.follow(&versions))
    }
}
