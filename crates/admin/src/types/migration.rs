//! Import, export and push. A route's query is made of several of the query types here.

pub use rolebridge_core::plan::{
    AccessCheck, Action, Difference, Effect, FullPlan, Impact, NotCarried, PersonImpact, Plan, PlannedChange,
    PlannedTerms, RoleChange, Thing,
};
pub use rolebridge_gateway::members::MembersReport;
pub use rolebridge_gateway::migrate::{ExportReport, MigrationReport, Outcome};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Which scopes to move, and what to rename on the way. For import, export and push.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct TranslationQuery {
    /// Only this scope and those below it. For a file or a target with one scope, the scope that it stands for.
    pub scope: Option<String>,
    /// Roles to rename, each as `FROM=TO`.
    #[serde(default)]
    pub map_role: Vec<String>,
    /// Scopes or orgs to rename, each as `FROM=TO`.
    #[serde(default)]
    pub map_scope: Vec<String>,
}

/// Whether to apply a plan, and how. For import and push.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct ApplyQuery {
    /// Also remove what only the destination has.
    #[serde(default)]
    pub prune: bool,
    /// For the import of a file: prune, also in the scopes that the file omits.
    #[serde(default)]
    pub exact: bool,
    /// Write nothing if more people than this would lose a role.
    pub max_losses: Option<usize>,
    /// Write nothing if more people than this would gain a role.
    pub max_gains: Option<usize>,
    /// Make the changes. Without it, nothing is written.
    #[serde(default)]
    pub apply: bool,
    /// Apply even though someone's access differs, or that could not be checked.
    #[serde(default)]
    pub accept_changes: bool,
    /// The `digest` of a plan that you have read. If the plan has changed since, the answer is 409.
    pub planned: Option<String>,
}

/// What the file in the body of `POST /import` is.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct FileQuery {
    /// The name of its format. Detected unless given.
    pub format: Option<String>,
    /// The name of the file, for the history.
    pub name: Option<String>,
}

/// What `GET /export` is to write.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct ExportQuery {
    /// The name of the format. Without one, the error lists the formats.
    #[schemars(required)]
    pub format: Option<String>,
}

/// Whether to follow the work on a target as it goes on.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct ProgressQuery {
    /// Stream lines of JSON: a `progress` for each step, and then a `report` or an `error`.
    #[serde(default)]
    pub progress: bool,
}

/// One line of the reply to a [`ProgressQuery`]. A client that wants the report unparsed picks another `R`.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum ProgressLine<R = MigrationReport> {
    /// The step that the server is about to take.
    Progress(String),
    /// The last line, if the work got as far as a plan.
    Report(R),
    /// The last line otherwise: why it did not.
    Error(String),
}
