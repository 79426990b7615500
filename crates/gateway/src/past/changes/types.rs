//! The question and the answer.

use jiff::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::schema::TimestampSchema;

/// Which changes of access to list. Start from the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ChangesQuery {
    /// Only those of the person who has this name today, or else had it last.
    pub user: Option<String>,
    /// The id of that person's directory, for a name that is in several.
    pub provider: Option<String>,
    /// Only roles that hold in the scope at this path or below it, inherited ones included.
    pub scope: Option<String>,
    /// Only those from this time on. The start of the record unless given.
    pub since: Option<Timestamp>,
    /// Only those up to this time.
    pub until: Option<Timestamp>,
    /// The [`next`](AccessChangeList::next) of the page before.
    pub after: Option<String>,
    /// Changes on a page: 100 unless given, and at most 10,000.
    pub limit: Option<usize>,
}

/// One page of changes of access.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct AccessChangeList {
    /// Newest first.
    pub changes: Vec<AccessChange>,
    /// What `after` takes for the next page. There may be one even if this page is short or empty.
    pub next: Option<String>,
    /// The earliest time that is kept.
    #[schemars(with = "TimestampSchema")]
    pub record_starts: Timestamp,
    /// Why nobody gains or loses anything now.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "String")]
    pub note: Option<String>,
}

/// One person gained or lost one role in one scope.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct AccessChange {
    /// When it took effect in rolebridge.
    #[schemars(with = "TimestampSchema")]
    pub time: Timestamp,
    /// Their user name at that time.
    pub user: String,
    /// The directory's id for them, if it has one.
    pub user_id: Option<String>,
    /// The id of their directory.
    pub provider: String,
    /// Whether they gained or lost.
    pub effect: AccessEffect,
    /// The path of the scope where the role was granted.
    pub scope: String,
    /// The name of the role.
    pub role: String,
    /// The kind of event.
    pub cause: AccessCause,
    /// The cause in words, for people.
    pub why: String,
    /// The number of a grant that gave the role. None if that lies above the token's scope.
    pub grant: Option<u64>,
    /// The group that this grant names.
    pub group: Option<String>,
    /// The DN of the group that was joined or left.
    pub through: Option<String>,
    /// The number of the write.
    pub revision: Option<u64>,
    /// The name of the token that made the write.
    pub author: Option<String>,
    /// The reason that was given for the write, or for the grant that ended.
    pub reason: Option<String>,
}

/// Whether someone gained or lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum AccessEffect {
    /// They held the role before, and not after.
    Lost,
    /// They held the role after, and not before.
    Gained,
}

/// The kind of event that changed someone's access.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum AccessCause {
    /// A write changed a grant, a scope or a role.
    Write,
    /// The grant came to its end.
    GrantEnded,
    /// They joined or left a group, or a group of theirs did.
    Membership,
    /// They began or ceased to match the grant's filter.
    Filter,
    /// The grant's name or DN began or ceased to mean a group of theirs.
    GroupName,
    /// Their account was added, removed, disabled or enabled, or it expired.
    Account,
    /// A snapshot passed its `max_age`, or a sync ended that.
    MaxAge,
    /// A directory had its first sync, or the configured directories changed.
    Directory,
    /// Something that concerns a grant above the token's scope.
    Inherited,
}
