//! `auto` for the targets that take mappings.
//!
//! A round reads the target, writes what needs no decision, and reads it again, until nothing is left to write. So the
//! report is always of what the target shows.

mod managed;
mod triage;

use std::collections::BTreeSet;

use foldhash::HashMap;
use managed::Managed;
use rolebridge_core::View;
use rolebridge_core::plan::{Export, PlannedChange, Step};
use triage::{Triage, Tried, fingerprint};

use super::contract::{AutoPush, Round};
use super::recent_losses::Thresholds;
use super::report::{Drift, RoundReport, TargetChange};
use crate::error::Error;
use crate::gateway::Gateway;
use crate::hex;
use crate::migrate::push_planner::{Exporter, PushPlanner, Unasked};
use crate::migrate::{MigrateError, MigrationOptions, RemoteError, Target};

/// Refusals can cost a reading for each of the three kinds of step. A target that needs more keeps changing.
const MOST_READINGS: usize = 6;

pub(super) struct MappingPush {
    gateway: Gateway,
    target: Target,
    last_round: Option<LastRound>,
}

/// Tells whether a later view asks for other mappings, without a request.
struct LastRound {
    exporter: Exporter,
    wanted: String,
}

impl AutoPush for MappingPush {
    fn check_everything(&mut self, round: &Round<'_>) -> Result<RoundReport, MigrateError> {
        self.last_round = None;
        let mut report = RoundReport::default();
        let mut unconfirmed = Vec::new();
        let result = self.push(round, &mut report, &mut unconfirmed);
        // Drift was read back, and is known not to have been made.
        for change in unconfirmed.iter().filter(|change| report.drift.iter().all(|drift| drift.change != **change)) {
            round.turn.note_unconfirmed(change);
        }
        match result {
            Ok(last_round) => self.last_round = last_round,
            Err(error) if report.written == 0 => return Err(error),
            Err(MigrateError::Target { error, .. } | MigrateError::Refused { error, .. }) => {
                report.failure = Some(format!("the target cannot be read back: {error}"));
            }
            Err(error) => report.failure = Some(error.to_string()),
        }
        Ok(report)
    }

    fn push_changes(&mut self, round: &Round<'_>) -> Result<RoundReport, MigrateError> {
        match &self.last_round {
            Some(last) if digest_of(&last.exporter.export(round.view)?)? == last.wanted => Ok(RoundReport::default()),
            _ => self.check_everything(round),
        }
    }
}

impl MappingPush {
    pub(super) fn new(gateway: Gateway, target: Target) -> Self {
        Self { gateway, target, last_round: None }
    }

    fn push(
        &self,
        round: &Round<'_>,
        report: &mut RoundReport,
        unconfirmed: &mut Vec<TargetChange>,
    ) -> Result<Option<LastRound>, MigrateError> {
        refuse_expired_snapshots(round.view)?;
        let options = MigrationOptions { prune: self.target.auto_prunes(), ..MigrationOptions::default() };
        let permit = self.gateway.permit_for_itself("rolebridge", "native");
        let migration = self.gateway.services().migration.migration(&permit, &options);
        let store = &**self.gateway.store();
        let default_directory = migration.sync.config_of(round.view.directories().default_provider());
        let thresholds = Thresholds::of(default_directory);
        let mut managed = Managed::load(store, &self.target)?;
        let mut tried = Tried::default();

        for _ in 0..MOST_READINGS {
            let unasked = Unasked {
                view: round.view,
                supervisor: round.supervisor,
                managed: managed.mappings.clone(),
                managed_places: managed.mappings.places(),
            };
            let mut planner = PushPlanner::read(migration, &self.target, round.progress, Some(unasked))?;
            let mut triage = Triage::new(round, &mut managed, &mut tried, thresholds);
            let steps = triage.free_steps(&mut planner)?;
            if steps.is_empty() {
                report.drift = triage.drift(&mut planner)?;
                report.held = triage.into_held_plan(&mut planner)?;
                report.is_whole = true;
                managed.note(store, &mut planner, &[])?;
                let unchecked = planner.remote.remarks().unchecked;
                let exporter = planner.into_exporter();
                let export = exporter.export(round.view)?;
                report.notes = self.notes(&export, unchecked);
                let wanted = digest_of(&export)?;
                return Ok(Some(LastRound { exporter, wanted }));
            }

            managed.note(store, &mut planner, &steps)?;
            let mut writer =
                Writer { planner, round, tried: &mut tried, report, unconfirmed, created: HashMap::default() };
            if let Err(RemoteError(cause)) = writer.write_all(&steps) {
                report.failure = Some(cause);
                return Ok(None);
            }
        }
        report.failure = Some("something else keeps changing the target's mappings".into());
        Ok(None)
    }

    /// A target can be in step, and still lack grants that it has no words for or that the token cannot reach.
    fn notes(&self, export: &Export<'_>, unchecked: Vec<String>) -> Vec<String> {
        let mut notes = Vec::new();
        if export.not_carried.iter().any(|item| item.dropped) {
            notes.push(format!("some grants are not carried, and `rolebridge push {}` lists them", self.target.name()));
        }
        notes.extend(BTreeSet::from_iter(unchecked).into_iter().map(|reason| format!("not checked: {reason}")));
        notes
    }
}

/// Whom a change reaches cannot be told from such a snapshot.
fn refuse_expired_snapshots(view: &View) -> Result<(), Error> {
    match view.directories().all().iter().find(|directory| directory.expired) {
        Some(expired) => Err(Error::Unavailable(format!("the snapshot of {:?} is older than max_age", expired.id))),
        None => Ok(()),
    }
}

/// What is not carried counts too: it may be a scope that the target has gained since it was read.
fn digest_of(export: &Export<'_>) -> Result<String, MigrateError> {
    let mappings = export.mappings.iter().map(|mapping| (&mapping.place, &mapping.subject, &mapping.role.name));
    let digest = hex::sha256_of_json(&(Vec::from_iter(mappings), &export.not_carried));
    Ok(digest.map_err(|error| Error::Unavailable(error.to_string()))?)
}

/// Writes the steps of one reading.
struct Writer<'a> {
    planner: PushPlanner<'a>,
    round: &'a Round<'a>,
    tried: &'a mut Tried,
    report: &'a mut RoundReport,
    /// The changes whose write failed, and may have been made all the same.
    unconfirmed: &'a mut Vec<TargetChange>,
    /// What became of each scope or role that a step needed.
    created: HashMap<String, Result<(), RemoteError>>,
}

impl Writer<'_> {
    /// Fails only if the target is down. After a refusal, the steps of the next kind are left for the next reading:
    /// they may remove what only the refused one makes up for.
    fn write_all(&mut self, steps: &[Step]) -> Result<(), RemoteError> {
        let kind = |step: &Step| (step.after.is_empty(), step.before.is_empty());
        for of_one_kind in steps.chunk_by(|one, other| kind(one) == kind(other)) {
            let mut is_any_refused = false;
            for step in of_one_kind {
                self.round.turn.allow_write()?;
                let cause = match self.write(step) {
                    Ok(()) => Drift::NOT_SHOWN.into(),
                    Err(error) if self.round.supervisor.is_interrupted() => return Err(error),
                    Err(RemoteError(cause)) => {
                        is_any_refused = true;
                        cause
                    }
                };
                self.tried.extend(step.changes.iter().map(|change| (fingerprint(change), cause.clone())));
            }
            if is_any_refused {
                break;
            }
        }
        Ok(())
    }

    fn write(&mut self, step: &Step) -> Result<(), RemoteError> {
        for creation in self.planner.things_to_create(std::slice::from_ref(step)) {
            self.create(&creation)?;
        }
        let writes_before = self.planner.http.unrefused_writes();
        if let Err(error) = self.planner.remote.write(&self.planner.http, step) {
            if self.planner.http.unrefused_writes() > writes_before {
                self.unconfirmed.extend(step.changes.iter().map(TargetChange::from));
            }
            return Err(error);
        }
        for change in &step.changes {
            self.round.turn.note(&TargetChange::from(change));
        }
        self.report.written += step.changes.len();
        Ok(())
    }

    fn create(&mut self, creation: &PlannedChange) -> Result<(), RemoteError> {
        let PushPlanner { remote, http, view, .. } = &mut self.planner;
        let result = self.created.entry(creation.to_string()).or_insert_with(|| {
            let result = remote.create(http, view, &creation.thing);
            if result.is_ok() {
                self.round.turn.note(&TargetChange::from(creation));
                self.report.written += 1;
            }
            result.map_err(|error| RemoteError(format!("cannot {creation}: {error}")))
        });
        result.clone()
    }
}
