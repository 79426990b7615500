//! One server's syncs of one directory, for tests that give the snapshots and the time.

use std::sync::Arc;

use jiff::Timestamp;
use rolebridge_core::{Directory, Snapshot, View};
use rolebridge_directory::{DirectoryConfig, ReadOutcome};
use rolebridge_store::Store;

use super::decision::{Basis, FinishedSync, Reading};
use super::directory::SyncedDirectory;
use super::state_store::Update;

pub(crate) struct SimulatedDirectory(SyncedDirectory);

impl SimulatedDirectory {
    pub(crate) fn open(
        config: DirectoryConfig,
        store: Arc<dyn Store>,
        clock: impl Fn() -> Timestamp + Send + Sync + 'static,
    ) -> Self {
        let directory = SyncedDirectory::open(config, store).unwrap();
        Self(SyncedDirectory { state: directory.state.with_clock(clock), ..directory })
    }

    /// Tells whether the snapshot is held.
    pub(crate) fn sync(&self, snapshot: Snapshot, view: &View, now: Timestamp) -> bool {
        let outcome = ReadOutcome { snapshot, failed_filters: Vec::new() };
        let (origin, omissions, change_times) = Default::default();
        let reading = Reading { outcome, origin, omissions, change_times };
        let basis = Basis { now, ..self.0.basis(view) };
        let sync =
            FinishedSync { basis, started_at: now, state_at_start: &self.0.state.current(), replaces_held: true };
        self.0.state.update(|state| sync.decide(&reading, state)).unwrap().held.is_some()
    }

    /// Tells whether a snapshot was held.
    pub(crate) fn accept(&self, view: &View, now: Timestamp) -> bool {
        let basis = Basis { now, ..self.0.basis(view) };
        let accepted = self.0.state.update(|state| match &state.held {
            Some(held) => Update::store(basis.accept(held, state).0, true),
            None => Update::keep(false),
        });
        accepted.unwrap()
    }

    /// What the server would publish.
    pub(crate) fn in_force(&self, now: Timestamp) -> Directory {
        self.0.state.refresh().unwrap();
        self.0.in_force(&self.0.state.current(), now)
    }
}
