//! What a migration is asked to do, and what it answers.

use actix_web::web::Bytes;
use rolebridge_core::View;
use rolebridge_core::plan::{Action, FullPlan, PlannedChange};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::error::MigrateError;
use crate::error::Error;
use crate::hex;
use crate::members::MembersReport;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    Import,
    /// To a file, or to a target.
    Export,
}

/// What to import.
pub enum Source {
    /// An uploaded file.
    File {
        /// Its content, in any usual encoding.
        bytes: Bytes,
        /// Detected unless given.
        format: Option<String>,
        /// What the history will call it.
        name: String,
    },
    /// The name of a `[[target]]`.
    Target(String),
}

/// How to plan a migration, and whether to apply it. Start from the default, and set what differs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MigrationOptions {
    /// The path of the scope to keep to, with all below it.
    pub scope: Option<String>,
    /// Roles to rename: from and to, in the direction of travel. They go before the configuration's tables.
    pub roles: Vec<(String, String)>,
    /// Scopes to rename, likewise.
    pub scopes: Vec<(String, String)>,
    /// Also remove what only the side that is written to has.
    pub prune: bool,
    /// For the import of a file: prune, also in the scopes that the file omits.
    pub exact: bool,
    /// Write nothing if more people than this would lose a role.
    pub max_losses: Option<usize>,
    /// Write nothing if more people than this would gain a role.
    pub max_gains: Option<usize>,
    /// Make the changes. Otherwise, only plan them.
    pub apply: bool,
    /// Apply even if someone's access differs, or could not be checked.
    pub accept_changes: bool,
    /// The [`MigrationReport::digest`] of the plan that the caller saw. Any other plan is refused.
    pub planned: Option<String>,
}

/// Hears what is being done, and answers false once nobody is listening. The work stops at its next safe point then.
pub type Progress = Box<dyn Fn(&str) -> bool + Send>;

/// A plan, and what became of it.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct MigrationReport {
    /// The format of the file, or the kind of the target.
    pub kind: String,
    /// What became of the plan.
    #[serde(flatten)]
    pub outcome: Outcome,
    /// The plan.
    #[serde(flatten)]
    pub plan: FullPlan,
    /// Why `max_losses` or `max_gains` stops the plan, if one does.
    #[serde(default)]
    pub over_limit: Option<String>,
    /// The changes that the target accepted, and then did not show when it was read again.
    #[serde(default)]
    pub not_taken: Vec<PlannedChange>,
    /// Only for a target that takes members.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub members: Option<MembersReport>,
    /// Equal for equal plans.
    pub digest: String,
}

/// What became of a plan.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "outcome", rename_all = "snake_case")]
pub enum Outcome {
    /// It has no changes.
    NothingToDo,
    /// It has changes, and applying was not asked for.
    Planned,
    /// Access would differ, or could not be checked, and that was not accepted. Or a limit on people is passed.
    NotAccepted,
    /// It was applied to the store.
    Imported {
        /// The revision that it became.
        revision: u64,
    },
    /// It was applied to the target.
    Pushed,
    /// A push stopped part of the way, or the target does not show all that it accepted.
    CutShort {
        /// How many changes were made. Of mappings, they are the first ones.
        done: usize,
        /// Why it stopped.
        error: String,
    },
}

impl MigrationOptions {
    /// For an export or a push: a misspelt role or scope must not pass for one that has no grants.
    pub(super) fn check_our_names(&self, view: &View) -> Result<(), rolebridge_core::Error> {
        for (role, _) in &self.roles {
            view.role_as_typed(role)?;
        }
        for path in self.scopes.iter().map(|(path, _)| path).chain(&self.scope) {
            view.scope_at(path)?;
        }
        Ok(())
    }

    /// A token may see only a part of a target, so what it does not list cannot be taken for gone.
    pub(super) fn refuse_exact(&self) -> Result<(), MigrateError> {
        if self.exact {
            return Err(MigrateError::invalid("--exact is for the import of a file: with a target, use --prune"));
        }
        Ok(())
    }

    /// The report on a plan. `apply` is called only if the plan has changes that were asked for and accepted.
    pub(super) fn report_or_apply(
        &self,
        kind: &str,
        direction: Direction,
        plan: FullPlan,
        apply: impl FnOnce() -> Result<Outcome, MigrateError>,
    ) -> Result<MigrationReport, MigrateError> {
        let digest = hex::sha256_of_json(&plan).map_err(|error| Error::Unavailable(error.to_string()))?;
        let over_limit = self.over_limit(&plan, direction);
        let outcome = if plan.plan.changes.is_empty() {
            Outcome::NothingToDo
        } else {
            self.why_not_applied(&digest, over_limit.is_some(), plan.plan.needs_acceptance())?.map_or_else(apply, Ok)?
        };
        Ok(MigrationReport {
            kind: kind.into(),
            outcome,
            plan,
            over_limit,
            not_taken: Vec::new(),
            members: None,
            digest,
        })
    }

    /// What becomes of a plan that has changes. `None` if they are to be made.
    pub(crate) fn why_not_applied(
        &self,
        digest: &str,
        is_over_limit: bool,
        needs_acceptance: bool,
    ) -> Result<Option<Outcome>, MigrateError> {
        if self.planned.as_ref().is_some_and(|seen| seen != digest) {
            Err(MigrateError::Outdated)
        } else if !self.apply {
            Ok(Some(Outcome::Planned))
        } else if is_over_limit || (needs_acceptance && !self.accept_changes) {
            Ok(Some(Outcome::NotAccepted))
        } else {
            Ok(None)
        }
    }

    /// A count that may be too low must not pass a limit, unless no change of the plan could add to it.
    ///
    /// That is known only of an import. In a product, even a new mapping can take access away.
    pub(crate) fn over_limit(&self, plan: &FullPlan, direction: Direction) -> Option<String> {
        let changes = &plan.plan.changes;
        let impact = plan.impact.as_ref();
        let is_counted = impact.is_some_and(|impact| impact.unchecked.is_empty());
        let check = |verb: &str, count: usize, limit: Option<usize>, harmless: Action| {
            let limit = limit?;
            if count > limit {
                let people = if count == 1 { "person" } else { "people" };
                return Some(format!("{count} {people} would {verb} a role, and the limit is {limit}"));
            }
            let is_harmless = |change: &PlannedChange| direction == Direction::Import && change.action == harmless;
            let could_be_more = !is_counted && !changes.iter().all(is_harmless);
            could_be_more
                .then(|| format!("the people who would {verb} a role cannot be counted, and the limit is {limit}"))
        };
        let losses = check("lose", impact.map_or(0, |impact| impact.losses), self.max_losses, Action::Add);
        losses.or_else(|| check("gain", impact.map_or(0, |impact| impact.gains), self.max_gains, Action::Remove))
    }
}
