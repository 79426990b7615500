//! The way in to a migration: check the caller's rights, and move the work off the request workers, into its lane.

use std::sync::Arc;

use rolebridge_store::Store;

use super::auto::RoundReport;
use super::error::MigrateError;
use super::export::{ExportReport, export};
use super::format::Format;
use super::import::{import_file, import_target};
use super::planning::Migration;
use super::push::push;
use super::push_turn::PushTurns;
use super::registry::Registry;
use super::request::{MigrationOptions, MigrationReport, Outcome, Progress, Source};
use super::settings::Settings;
use super::status::TargetService;
use crate::blocking::{PLANS, TARGETS};
use crate::dialect::Dialect;
use crate::error::{Error, OpenError};
use crate::permit::Permit;
use crate::sync::SyncService;
use crate::token::{READ, WRITE};

/// Imports, exports and pushes. Planning needs `rolebridge:read`, and applying needs `rolebridge:write`.
#[derive(Clone)]
pub struct MigrationService {
    pub(super) registry: Arc<Registry>,
    pub(super) turns: Arc<PushTurns>,
    store: Arc<dyn Store>,
    sync: SyncService,
    targets: TargetService,
}

impl MigrationService {
    pub(crate) fn new(
        formats: Vec<Arc<dyn Format>>,
        settings: Settings,
        dialects: &[Arc<dyn Dialect>],
        turns: PushTurns,
        store: Arc<dyn Store>,
        sync: SyncService,
        targets: TargetService,
    ) -> Result<Self, OpenError> {
        let registry = Registry::new(formats, settings, dialects).map_err(OpenError::Migration)?;
        Ok(Self { registry: Arc::new(registry), turns: Arc::new(turns), store, sync, targets })
    }

    /// The names of the formats that import and export take.
    pub fn formats(&self) -> Vec<&'static str> {
        self.registry.format_names().collect()
    }

    /// Plans an import, and applies it as one revision if the options say so.
    pub async fn import(
        &self,
        permit: &Permit,
        source: Source,
        options: MigrationOptions,
        progress: Progress,
    ) -> Result<MigrationReport, MigrateError> {
        authorise(permit, &options)?;
        let service = self.clone();
        let permit = to_plan_from(permit, &options).await;
        let lane = if matches!(source, Source::File { .. }) { &PLANS } else { &TARGETS };
        let report = lane
            .run(move || {
                // A write that came while it waited would make its plan outdated.
                let permit = permit.renewed()?;
                let migration = service.migration(&permit, &options);
                match source {
                    Source::File { bytes, format, name } => import_file(migration, &bytes, format.as_deref(), &name),
                    Source::Target(name) => import_target(migration, &name, &progress),
                }
            })
            .await?;
        if matches!(report.outcome, Outcome::Imported { .. }) {
            self.sync.wait_for_new_filters().await;
        }
        Ok(report)
    }

    /// Writes the grants in a format. Of the options, only the scope and the translations count.
    pub async fn export(
        &self,
        permit: &Permit,
        format: String,
        options: MigrationOptions,
    ) -> Result<ExportReport, MigrateError> {
        permit.require(READ)?;
        let service = self.clone();
        let permit = permit.clone();
        PLANS.run(move || export(service.migration(&permit, &options), &format)).await
    }

    /// Plans a push, and carries it out if the options say so.
    pub async fn push(
        &self,
        permit: &Permit,
        target: String,
        options: MigrationOptions,
        progress: Progress,
    ) -> Result<MigrationReport, MigrateError> {
        authorise(permit, &options)?;
        permit.view().require_unlimited("a push")?;
        let (service, permit) = (self.clone(), permit.clone());
        TARGETS
            .run(move || {
                let name = service.registry.target(&target)?.name();
                let take_turn = || service.turns.take_by_hand(name, permit.require_writer()?);
                let turn = options.apply.then(take_turn).transpose()?;
                if options.apply {
                    permit.catch_up_blocking()?;
                    service.sync.catch_up()?;
                }
                // It may have waited for minutes, and must not push what has been revoked since.
                let permit = permit.renewed()?;
                let result = push(service.migration(&permit, &options), turn.as_ref(), &target, &progress);
                if let Some(report) = RoundReport::of_push_by_hand(&result, &options) {
                    service.targets.note_push_by_hand(&permit, &target, &report);
                }
                result
            })
            .await
    }

    /// The names of the formats, and of the kinds of target.
    pub(crate) fn kinds(&self) -> Vec<&'static str> {
        self.registry.kinds()
    }

    pub(super) fn migration<'a>(&'a self, permit: &'a Permit, options: &'a MigrationOptions) -> Migration<'a> {
        Migration { registry: &self.registry, sync: &self.sync, store: &*self.store, permit, options }
    }
}

/// A plan from a view that lags behind another server could find nothing to do, and then nothing would check it.
async fn to_plan_from(permit: &Permit, options: &MigrationOptions) -> Permit {
    if options.apply { permit.caught_up().await } else { permit.clone() }
}

fn authorise(permit: &Permit, options: &MigrationOptions) -> Result<(), Error> {
    if options.apply {
        permit.require_writer()?;
        permit.require(WRITE)
    } else {
        permit.require(READ)
    }
}
