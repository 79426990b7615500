//! A target's mappings as they were read, and the drafts of a push to it. Pushes by hand and by `auto` share this.

use std::collections::BTreeSet;
use std::sync::Arc;

use rolebridge_core::View;
use rolebridge_core::plan::{
    Action, DetachedExport, Export, ManagedMappings, PlanOptions, PlannedChange, PushDraft, Reading, Step,
};

use super::error::MigrateError;
use super::http::Http;
use super::places::WantedPlaces;
use super::planning::{Migration, filter_subjects};
use super::registry::PlanSettings;
use super::remote::Remote;
use super::request::{Direction, Progress};
use super::settings::Target;
use super::supervisor::Supervisor;

pub(super) struct PushPlanner<'a> {
    pub(super) remote: Box<dyn Remote>,
    pub(super) http: Http<'a>,
    pub(super) places: WantedPlaces,
    pub(super) reading: Reading,
    /// With results for every filter on either side.
    pub(super) view: View,
    target: &'a Target,
    settings: PlanSettings,
    options: PlanOptions,
    /// Kept from one draft to the next, for as long as the product gives the same answers.
    export: Option<DetachedExport>,
}

/// What a push by `auto` has beyond one by hand.
pub(super) struct Unasked<'a> {
    pub(super) view: &'a View,
    pub(super) supervisor: &'a Supervisor,
    pub(super) managed: Arc<dyn ManagedMappings>,
    /// They are read even if their scopes have gone.
    pub(super) managed_places: Vec<String>,
}

impl<'a> PushPlanner<'a> {
    pub(super) fn read(
        migration: Migration<'_>,
        target: &'a Target,
        progress: &'a Progress,
        unasked: Option<Unasked<'_>>,
    ) -> Result<Self, MigrateError> {
        let mut remote = migration.registry.new_remote(target)?;
        let tables = [target.name(), remote.kind()];
        let settings =
            migration.registry.plan_settings(&tables, migration.options, Direction::Export, remote.sole_place());
        let mut options = migration.plan_options(&tables, true)?;
        options.carry_ending = target.auto_prunes();
        let unreadable = |error| MigrateError::Target { target: target.name().into(), error };
        let mut http = Http::new(target, remote.token_header(), progress).map_err(unreadable)?;
        let mut view = migration.permit.view();
        let mut managed_places = Vec::new();
        if let Some(unasked) = unasked {
            managed_places = unasked.managed_places;
            view = unasked.view;
            http = http.supervised_by(unasked.supervisor);
            options.managed = Some(unasked.managed);
        }

        let places = WantedPlaces::of_push(settings.context(view, remote.product())).and_if_listed(&managed_places);
        let reading = remote.read(&http, &places).map_err(unreadable)?;
        // One of our own filters has no result yet if it was granted a moment ago.
        let mut filters = filter_subjects(&reading, &options);
        filters.extend(view.filter_grants().map(|grant| grant.subject.clone()));
        let view = migration.sync.with_filter_results(view, &Vec::from_iter(&filters));
        Ok(Self { remote, http, places, reading, view, target, settings, options, export: None })
    }

    /// Gives `work` a new draft, by all that the product has answered so far.
    pub(super) fn with_draft<T>(
        &mut self,
        work: impl FnOnce(PushDraft<'_>, &dyn Remote) -> T,
    ) -> Result<T, MigrateError> {
        let context = self.settings.context(&self.view, self.remote.product());
        let export = match self.export.take() {
            Some(export) => export.attach(context),
            None => Export::plan_with(context, &self.options)?,
        };
        let result = work(PushDraft::new(&export, &self.reading), &*self.remote);
        self.export = Some(export.detach());
        Ok(result)
    }

    /// Asks the product about these steps. Its answers may change them, so take a new draft afterwards.
    pub(super) fn check(&mut self, steps: &[Step]) -> Result<(), MigrateError> {
        let checked = self.remote.check_push(&self.http, steps, &mut self.reading);
        if self.remote.has_product_changed() {
            self.export = None;
        }
        checked.map_err(|error| MigrateError::Refused { target: self.target.name().into(), error })?;
        self.remote.protect_token(&self.view, steps, &mut self.reading);
        Ok(())
    }

    /// The scopes and roles that the steps need and the product lacks, each once.
    pub(super) fn things_to_create(&self, steps: &[Step]) -> Vec<PlannedChange> {
        let mut seen = BTreeSet::new();
        let lacking = steps.iter().flat_map(|step| self.remote.lacks(&self.view, step));
        lacking.map(|thing| Action::Add.on(thing)).filter(|change| seen.insert(change.to_string())).collect()
    }

    /// Lets go of all but the means to put a later view in the product's words.
    pub(super) fn into_exporter(self) -> Exporter {
        Exporter { remote: self.remote, settings: self.settings, options: self.options }
    }
}

/// Exports in the words of a target as it was last read, without asking it.
pub(super) struct Exporter {
    remote: Box<dyn Remote>,
    settings: PlanSettings,
    options: PlanOptions,
}

impl Exporter {
    pub(super) fn export<'a>(&'a self, view: &'a View) -> Result<Export<'a>, MigrateError> {
        Ok(Export::plan_with(self.settings.context(view, self.remote.product()), &self.options)?)
    }
}
