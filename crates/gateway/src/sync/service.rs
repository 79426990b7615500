//! What an authorised caller can ask about the directories, and of them.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use rolebridge_core::{Change, Directories, Edit, Error as ModelError, Outcome, ScopeNode, Subject, View};
use rolebridge_directory::DirectoryConfig;
use rolebridge_store::Store;
use tokio::sync::oneshot;

use super::directory::SyncedDirectory;
use super::filter_job::FilterRequest;
use super::filters;
use super::full_sync::{Cause, SyncRequest};
use super::held_change::HeldChange;
use super::jobs::{DirectoryHandle, RunningSync};
use super::observations::Observations;
use super::report::{DirectoryStatus, SyncReport, SyncResult};
use super::state::{DirectoryState, HeldSnapshot, age};
use super::state_store::Update;
use crate::blocking::{LONG_READS, off_the_workers};
use crate::error::{Error, OpenError};
use crate::jobs::Jobs;
use crate::metrics::Metrics;
use crate::permit::Permit;
use crate::revision_log::RevisionLog;
use crate::token::WRITE;

/// How long a write waits for an LDIF file to be searched for its filter. The search goes on afterwards.
const FILTER_WAIT: Duration = Duration::from_secs(3);
/// How many filters one preview may have evaluated in a directory. Each is a search.
const MOST_PREVIEW_FILTERS: usize = 500;

/// Syncs the directories, and says how they stand. Clones share them.
#[derive(Clone)]
pub struct SyncService {
    log: Arc<RevisionLog>,
    /// Empty on a server without directories.
    running: Arc<OnceLock<RunningSync>>,
}

impl SyncService {
    pub(crate) fn new(log: Arc<RevisionLog>) -> Self {
        Self { log, running: Arc::default() }
    }

    pub(crate) fn start(
        &self,
        configs: Vec<DirectoryConfig>,
        store: &Arc<dyn Store>,
        jobs: &Jobs,
    ) -> Result<(), OpenError> {
        if !configs.is_empty() && self.running.get().is_none() {
            let running = RunningSync::start(configs, store, self.log.clone(), jobs)?;
            self.running.get_or_init(|| running);
        }
        Ok(())
    }

    /// How each directory stands. Touches neither the store nor a directory.
    pub fn statuses(&self, permit: &Permit) -> Vec<DirectoryStatus> {
        self.directories().map(|directory| DirectoryStatus::of(directory, permit.view())).collect()
    }

    /// Asks for a sync of every directory, and does not wait for it.
    pub fn request(&self, permit: &Permit) -> Result<(), Error> {
        permit.require_writer()?;
        for handle in self.handles() {
            handle.request_sync(SyncRequest { cause: Cause::Due, reply: None });
        }
        Ok(())
    }

    /// Syncs one directory, or all, and waits for the result. Requests that arrive together share a sync.
    pub async fn run(&self, permit: &Permit, directory: Option<&str>) -> Result<Vec<SyncReport>, Error> {
        permit.require_writer()?;
        let mut pending = Vec::new();
        for handle in self.chosen(directory)? {
            let (reply, answer) = oneshot::channel();
            handle.request_sync(SyncRequest { cause: Cause::Due, reply: Some(reply) });
            pending.push((handle.directory, answer));
        }

        let mut reports = Vec::new();
        for (directory, answer) in pending {
            let result = answer.await.map_err(|_| Error::directory_is_busy())?;
            let service = self.clone();
            let permit = permit.clone();
            reports.push(off_the_workers(move || service.show(&permit, &directory, result)).await?);
        }
        Ok(reports)
    }

    /// What each held snapshot would change under today's grants.
    pub async fn held(&self, permit: &Permit) -> Result<Vec<SyncReport>, Error> {
        let service = self.clone();
        let permit = permit.clone();
        LONG_READS
            .run(move || {
                let mut reports = Vec::new();
                for directory in service.directories() {
                    if let Some(result) = service.preview_held(directory) {
                        reports.push(service.report(&permit, directory, result));
                    }
                }
                Ok(reports)
            })
            .await
    }

    /// Puts the held snapshot with the id `snapshot` in force, without a new sync. A conflict if that is not held.
    ///
    /// Without an id, it accepts each held snapshot that [`run`](Self::run) has shown. One that nobody has seen is
    /// shown instead, and stays held.
    pub async fn accept_held(
        &self,
        permit: &Permit,
        directory: Option<&str>,
        snapshot: Option<&str>,
    ) -> Result<Vec<SyncReport>, Error> {
        permit.require_writer()?;
        permit.view().require_unlimited("accepting a held read")?;
        let handles = self.chosen(directory)?;
        let snapshot = snapshot.map(String::from);
        let service = self.clone();
        let permit = permit.clone();
        off_the_workers(move || {
            let mut reports = Vec::new();
            for handle in &handles {
                reports.extend(service.accept(&permit, &handle.directory, snapshot.as_deref())?);
            }
            if reports.is_empty() {
                return Err(snapshot.map_or(ModelError::NothingHeld, ModelError::NotHeld).into());
            }
            Ok(reports)
        })
        .await
    }

    /// What a held snapshot would change for the person whom this name finds, now or then. With `at`, only in that scope.
    pub fn held_change(
        &self,
        permit: &Permit,
        name: &str,
        provider: Option<&str>,
        at: Option<&ScopeNode>,
    ) -> Option<HeldChange> {
        let if_accepted = self.running.get()?.context.if_accepted.load();
        if_accepted.iter().find_map(|held| HeldChange::find(permit.view(), held, name, provider, at))
    }

    /// Takes each group that has replaced a granted one of its name to be the one that is meant, which ends the doctor's
    /// findings about them. Returns their subjects.
    pub async fn confirm_groups(&self, permit: &Permit, directory: Option<&str>) -> Result<Vec<Subject>, Error> {
        permit.require_writer()?;
        permit.view().require_unlimited("confirming replaced groups")?;
        let handles = self.chosen(directory)?;
        let permit = permit.refreshed();
        off_the_workers(move || {
            let mut confirmed = Vec::new();
            for DirectoryHandle { directory, .. } in &handles {
                confirmed.extend(directory.state.update(|state| {
                    let (former_groups, subjects) = state.former_groups.confirmed(permit.view(), &directory.id);
                    Update::store(DirectoryState { former_groups, ..state.clone() }, subjects)
                })?);
            }
            for subject in &confirmed {
                log::warn!("{:?} confirmed the new group behind {:?}", author_of(&permit), subject.text());
            }
            Ok(confirmed)
        })
        .await
    }

    /// A preview in which the filters that it grants have their members. Blocks.
    pub fn evaluate_new_filters(&self, permit: &Permit, preview: Outcome) -> Result<Outcome, Error> {
        // A caller who may only read must not learn people's attributes by trying filters.
        permit.require(WRITE)?;
        let mut granted = Vec::new();
        for change in &preview.changes {
            if let Change::Grant(Edit::Add(grant)) = change {
                granted.push(&grant.subject);
            }
        }
        Ok(Outcome { view: self.with_filter_results(&preview.view, &granted), ..preview })
    }

    /// The view, with results for the filters among these subjects. Blocks.
    ///
    /// The results are not kept, and a filter that fails stays without one.
    pub(crate) fn with_filter_results(&self, view: &View, subjects: &[&Subject]) -> View {
        let mut directories = view.directories().all().to_vec();
        for directory in &mut directories {
            let Some(config) = self.config_of(&directory.id) else { continue };
            let Some(snapshot) = &directory.snapshot else { continue };
            let mut missing = filters::among(subjects.iter().copied(), view, &directory.id);
            missing.retain(|filter| snapshot.filter_members(filter).is_none());
            missing.truncate(MOST_PREVIEW_FILTERS);
            if missing.is_empty() {
                continue;
            }
            match config.evaluate(snapshot, &missing) {
                Ok(evaluated) => directory.snapshot = Some(Arc::new(evaluated.snapshot)),
                Err(error) => log::warn!("cannot evaluate a plan's filters in {:?}: {error}", directory.id),
            }
        }
        let default = view.directories().default_provider();
        view.with_directories(Arc::new(Directories::new(directories, Some(default))))
    }

    /// Publishes the snapshots that other servers have stored by now. Blocks.
    pub(crate) fn catch_up(&self) -> Result<(), Error> {
        self.directories().try_for_each(|directory| directory.state.refresh())?;
        if let Some(running) = self.running.get() {
            running.context.publish();
        }
        Ok(())
    }

    /// Waits a moment for the LDIF directories, so that a filter grant holds by the time it is acknowledged.
    pub(crate) async fn wait_for_new_filters(&self) {
        for handle in self.handles().iter().filter(|handle| handle.directory.config.is_ldif()) {
            let (reply, done) = oneshot::channel();
            handle.request_filters(FilterRequest::EvaluateAndReply(reply));
            let _ = tokio::time::timeout(FILTER_WAIT, done).await;
        }
    }

    /// Tries to reach each directory now. The results are in the order of [`statuses`](Self::statuses).
    pub(crate) async fn probe(&self) -> Result<Vec<Result<(), String>>, Error> {
        let answers = self.handles().iter().map(|handle| {
            let (reply, answer) = oneshot::channel();
            handle.request_filters(FilterRequest::Probe(reply));
            answer
        });
        futures_util::future::try_join_all(answers).await.map_err(|_| Error::directory_is_busy())
    }

    pub(crate) fn config_of(&self, id: &str) -> Option<&DirectoryConfig> {
        let directory = self.directories().find(|directory| &*directory.id == id)?;
        Some(&directory.config)
    }

    pub(crate) fn observations(&self, id: &str) -> Option<Observations> {
        self.directories().find(|directory| &*directory.id == id).map(Observations::of)
    }

    pub(crate) fn report_metrics(&self, page: &mut Metrics) {
        for directory in self.directories() {
            let state = directory.state.current();
            let labels = [("directory", &*directory.id)];
            let seconds = match &state.in_force {
                Some(snapshot) => age(snapshot.read_at).as_secs().to_string(),
                // So that one alert on the age also covers a directory that was never read.
                None => "+Inf".into(),
            };
            page.gauge("snapshot_age_seconds", "The age of the directory read in force.", &labels, seconds);
            let is_held = u8::from(state.held.is_some());
            page.gauge("held_reads", "Directory reads that the removal guard holds.", &labels, is_held);
            let is_failing = u8::from(directory.error().is_some());
            page.gauge("directory_failing", "Whether the latest directory read failed.", &labels, is_failing);
        }
    }

    fn handles(&self) -> &[DirectoryHandle] {
        self.running.get().map_or(&[], |running| &running.handles)
    }

    fn directories(&self) -> impl Iterator<Item = &SyncedDirectory> {
        self.handles().iter().map(|handle| &*handle.directory)
    }

    /// The directory with this id, or without one, all.
    fn chosen(&self, id: Option<&str>) -> Result<Vec<DirectoryHandle>, Error> {
        let Some(id) = id else { return Ok(self.handles().to_vec()) };
        match self.handles().iter().find(|handle| &*handle.directory.id == id) {
            Some(handle) => Ok(vec![handle.clone()]),
            None => Err(ModelError::UnknownProvider(id.into()).into()),
        }
    }

    /// `None` if the directory holds nothing that this request is about.
    fn accept(
        &self,
        permit: &Permit,
        directory: &SyncedDirectory,
        wanted_id: Option<&str>,
    ) -> Result<Option<SyncReport>, Error> {
        self.log.catch_up().answer_blocking()?;
        let view = self.log.view();
        let is_approved = |held: &HeldSnapshot| wanted_id.map_or(held.shown, |id| id == held.id());
        let accepted = directory.state.update(|state| match &state.held {
            Some(held) if is_approved(held) => {
                let (new_state, diff) = directory.basis(&view).accept(held, state);
                let result = SyncResult::of(&new_state, diff);
                Update::store(new_state, Some((held.id().to_owned(), result)))
            }
            _ => Update::keep(None),
        })?;
        if let Some(running) = self.running.get() {
            running.context.publish();
        }

        if let Some((id, result)) = accepted {
            let author = author_of(permit);
            let losers = result.diff.losers();
            log::warn!(
                "{author:?} accepted the read {id} of directory {:?}: {losers} people lost a role",
                directory.id
            );
            return Ok(Some(self.report(permit, directory, result)));
        }
        if wanted_id.is_none()
            && let Some(unseen) = self.preview_held(directory)
        {
            return Ok(Some(self.show(permit, directory, unseen)?));
        }
        Ok(None)
    }

    fn preview_held(&self, directory: &SyncedDirectory) -> Option<SyncResult> {
        let state = directory.state.current();
        let (_, diff) = directory.basis(&self.log.view()).accept(state.held.as_ref()?, &state);
        Some(SyncResult::of(&state, diff))
    }

    /// Reports a result. If the caller sees all of a held snapshot's losses, that snapshot is marked as shown.
    fn show(&self, permit: &Permit, directory: &SyncedDirectory, result: SyncResult) -> Result<SyncReport, Error> {
        if let Some(seen) = &result.held
            && permit.view().limit().is_none()
        {
            directory.state.update(|state| match &state.held {
                Some(held) if held.id() == seen.id && !held.shown => {
                    let mut new_state = state.clone();
                    new_state.held = Some(HeldSnapshot { shown: true, ..held.clone() });
                    Update::store(new_state, ())
                }
                _ => Update::keep(()),
            })?;
        }
        Ok(self.report(permit, directory, result))
    }

    fn report(&self, permit: &Permit, directory: &SyncedDirectory, result: SyncResult) -> SyncReport {
        result.into_report(directory, permit.refreshed().view().clone())
    }
}

fn author_of(permit: &Permit) -> &str {
    permit.token().map_or("rolebridge", |token| &token.name)
}
