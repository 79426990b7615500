//! What a migration is asked to do, and what it answers.

use actix_web::web::Bytes;
use ring::digest::{SHA256, digest};
use rolebridge_core::plan::Plan;
use serde::Serialize;

use super::MigrateError;
use crate::{Error, Permit};

pub enum Source {
    File {
        bytes: Bytes,
        /// Detected unless given.
        format: Option<String>,
        /// For the history.
        name: String,
    },
    /// The name of a `[[target]]`.
    Target(String),
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub scope: Option<String>,
    /// From and to, in the direction of travel. They go before the configuration's tables.
    pub roles: Vec<(String, String)>,
    pub scopes: Vec<(String, String)>,
    pub prune: bool,
    pub apply: bool,
    pub accept_changes: bool,
    /// The [`Report::digest`] of the plan that the caller saw. Any other plan is refused.
    pub planned: Option<String>,
}

/// Hears what is being done, and answers false once nobody is listening. The work stops at its next safe point then.
pub type Progress = Box<dyn Fn(&str) -> bool + Send>;

#[derive(Clone, Debug, Serialize)]
pub struct Report {
    /// The format of the file, or the kind of the target.
    pub kind: &'static str,
    #[serde(flatten)]
    pub outcome: Outcome,
    #[serde(flatten)]
    pub plan: Plan,
    /// Equal for equal plans.
    pub digest: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "outcome", rename_all = "snake_case")]
pub enum Outcome {
    NothingToDo,
    /// There is something to do, and applying was not asked for.
    Planned,
    /// Access would differ, or could not be checked, and that was not accepted.
    NotAccepted,
    Imported {
        revision: u64,
    },
    Pushed,
    /// The first `done` changes of the plan were made.
    CutShort {
        done: usize,
        error: String,
    },
}

impl Options {
    pub(super) fn authorise(&self, permit: &Permit) -> Result<(), Error> {
        if self.apply {
            permit.require_write()?;
        }
        permit.require(if self.apply { "rolebridge:write" } else { "rolebridge:read" })
    }

    /// The report on a plan. `apply` is called only if the plan has changes that were asked for and accepted.
    pub(super) fn decide(
        &self,
        kind: &'static str,
        plan: Plan,
        apply: impl FnOnce() -> Result<Outcome, MigrateError>,
    ) -> Result<Report, MigrateError> {
        let json = serde_json::to_vec(&plan).map_err(|error| Error::Unavailable(error.to_string()))?;
        let digest: String = digest(&SHA256, &json).as_ref().iter().map(|byte| format!("{byte:02x}")).collect();
        let outcome = match &self.planned {
            _ if plan.changes.is_empty() => Outcome::NothingToDo,
            Some(seen) if *seen != digest => return Err(MigrateError::Outdated),
            _ if !self.apply => Outcome::Planned,
            _ if plan.needs_acceptance() && !self.accept_changes => Outcome::NotAccepted,
            _ => apply()?,
        };
        Ok(Report { kind, outcome, plan, digest })
    }
}

impl Permit {
    pub(super) async fn migrating<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Permit) -> Result<T, MigrateError> + Send + 'static,
    ) -> Result<T, MigrateError> {
        let permit = self.clone();
        let stopped = |_| Error::Unavailable("the work was interrupted; the server's log has the cause".into());
        actix_web::web::block(move || work(&permit)).await.map_err(stopped)?
    }
}
