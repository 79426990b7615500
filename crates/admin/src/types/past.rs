//! The access report, and who gained and lost what.

pub use rolebridge_gateway::past::{AccessCause, AccessChange, AccessChangeList, AccessEffect};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The header in which a report says why it cannot have anyone in it. CSV has no place for that.
pub const NOTE_HEADER: &str = "rolebridge-note";

/// The part of a query that asks about the past.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct AtQuery {
    /// Answer as at this time: RFC 3339, a date (its end, in UTC), or how long ago, such as `7d`. Now unless given.
    pub at: Option<String>,
}

/// The query of `GET /report`.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct ReportQuery {
    /// Only the roles that hold in this scope or below it, inherited ones included.
    pub scope: Option<String>,
    /// Only this role.
    pub role: Option<String>,
}

/// The query of `GET /changes`.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct ChangesQuery {
    /// Only the person who has this name today, or else had it last. Their DN or their directory's id will do too.
    pub user: Option<String>,
    /// The id of that person's directory, for a name that is in several.
    pub provider: Option<String>,
    /// Only the roles that hold in this scope or below it, inherited ones included.
    pub scope: Option<String>,
    /// From this time on: RFC 3339, a date (its start, in UTC), or how long ago. The start of the record unless given.
    pub since: Option<String>,
    /// Up to this time. A date means its end.
    pub until: Option<String>,
    /// The `next` of the page before.
    pub after: Option<String>,
    /// Changes on a page: 100 unless given, and at most 10,000.
    pub limit: Option<usize>,
}
