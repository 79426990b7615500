//! Listing revisions, and undoing one.

use rolebridge_core::plan::Impact;
pub use rolebridge_gateway::{History, HistoryEntry};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The query of `GET /history`.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct HistoryQuery {
    /// Only revisions with a lower number.
    pub before: Option<u64>,
    /// Only this revision.
    pub revision: Option<u64>,
    /// Only from this time on: a time, a date in UTC, or how long ago, such as `7d`.
    pub since: Option<String>,
    /// Only before this time, written like `since`.
    pub until: Option<String>,
    /// Only what the token with this name wrote.
    pub author: Option<String>,
    /// Only what came through this dialect.
    pub dialect: Option<String>,
    /// Only changes in this scope and below it.
    pub scope: Option<String>,
    /// Only changes to this group's grants.
    pub group: Option<String>,
    /// Only changes to this role and its grants.
    pub role: Option<String>,
    /// How many revisions to list. 50 unless given.
    pub limit: Option<usize>,
    /// How many changes to list for each revision. All unless given.
    pub changes: Option<usize>,
}

/// A revision that was undone.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Reverted {
    /// The revision that was undone.
    pub reverted: u64,
    /// The new revision that undid it.
    pub revision: u64,
    /// Who gained and who lost. A token that may not read gets only the totals.
    #[serde(default)]
    pub impact: Impact,
    /// Sentences on the grants that did not come back as they have ended, and on those that became permanent.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}
