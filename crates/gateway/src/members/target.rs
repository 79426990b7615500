//! What a push by hand and `auto` both do with a members target.

use std::sync::Arc;

use rolebridge_core::View;
use rolebridge_members::{Change, Engine, Losses, Plan, Settings, Storage};

use super::api::Supervision;
use super::kind::{Connection, MembersKind};
use crate::migrate::{MigrateError, Progress, PushTurn, RemoteError, Target, Thresholds};
use crate::sync::SyncService;

/// A members target, with the options of one push.
pub(crate) struct MembersTarget {
    pub(crate) config: Target,
    pub(crate) kind: Arc<dyn MembersKind>,
    pub(crate) settings: Settings,
}

impl MembersTarget {
    /// A full check's reading.
    pub(super) fn read(
        &self,
        view: &View,
        supervision: &Supervision,
        storage: &mut dyn Storage,
        listener: &mut Listener<'_>,
    ) -> Result<Engine, MigrateError> {
        let connection = Connection::open(&self.config, &*self.kind, self.settings.match_by, supervision);
        let product = connection.and_then(|connection| self.kind.connect(connection));
        let product = product.map_err(|failure| self.error(failure.into()))?;
        Engine::read(product, self.settings.clone(), view, storage, listener).map_err(|error| self.error(error))
    }

    /// For what goes wrong before anything is written.
    pub(super) fn error(&self, error: rolebridge_members::Error) -> MigrateError {
        let target = self.config.name().to_owned();
        match error {
            rolebridge_members::Error::Settings(fault) => {
                MigrateError::invalid(format!("the target {target:?}: {fault}"))
            }
            rolebridge_members::Error::Storage(_) => crate::Error::Unavailable(error.to_string()).into(),
            other => MigrateError::Target { target, error: RemoteError(other.to_string()) },
        }
    }
}

/// Tells whoever asked for the push what is being done, and the turn what was written.
pub(super) struct Listener<'a> {
    pub(super) progress: &'a Progress,
    pub(super) turn: Option<&'a PushTurn<'a>>,
}

impl rolebridge_members::Progress for Listener<'_> {
    fn reading(&mut self, what: &str) -> Result<(), String> {
        if (self.progress)(what) { Ok(()) } else { Err("the push was interrupted".into()) }
    }

    fn writing(&mut self, what: &str) -> Result<(), String> {
        self.reading(what)?;
        self.turn.ok_or("a dry run writes nothing")?.allow_write().map_err(|RemoteError(cause)| cause)
    }

    fn made(&mut self, change: &Change) {
        if let Some(turn) = self.turn {
            turn.note(change);
        }
    }

    fn unconfirmed(&mut self, change: &Change) {
        if let Some(turn) = self.turn {
            turn.note_unconfirmed(change);
        }
    }
}

/// The view with a result for each filter, also for one that was granted a moment ago.
pub(super) fn with_filter_results(sync: &SyncService, view: &View) -> View {
    sync.with_filter_results(view, &Vec::from_iter(view.filter_grants().map(|grant| &grant.subject)))
}

/// Why a plan needs a decision: it crosses the thresholds of some directory's removal guard.
pub(super) fn objections(sync: &SyncService, plan: &Plan) -> Vec<String> {
    let mut objections = Vec::new();
    for Losses { provider, losers, holders, .. } in plan.losses() {
        if Thresholds::of(sync.config_of(provider)).is_some_and(|limits| limits.guard.holds(losers, holders)) {
            objections.push(format!(
                "it would take a role from {losers} of the {holders} people of {provider:?} who hold any there"
            ));
        }
    }
    objections
}
