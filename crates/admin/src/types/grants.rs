//! Listing, making and revoking grants.

use std::borrow::Cow;
use std::collections::BTreeMap;

use jiff::Timestamp;
use rolebridge_core::plan::Impact;
use rolebridge_core::{Subject, SubjectKind};
use rolebridge_gateway::TimestampSchema;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::GroupGrant;

/// The query of `GET /grants`.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct GrantsQuery {
    /// Only the grants made in this scope, not those above or below it.
    pub scope: Option<String>,
}

/// The grants that the token may see.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct GrantList<'a> {
    /// The revision that the list is based on.
    pub revision: u64,
    /// Sorted by scope, and oldest first within a scope.
    pub grants: Vec<Grant<'a>>,
}

/// A role that a group has in a scope.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Grant<'a> {
    /// The number of the grant.
    pub id: u64,
    /// The path of the scope.
    pub scope: Cow<'a, str>,
    /// The name of the role.
    pub role: Cow<'a, str>,
    /// The group, as it was written.
    pub subject: Cow<'a, Subject>,
    /// The dialect that wrote the grant.
    pub dialect: Cow<'a, str>,
    /// When the grant ends. Absent if it does not.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "TimestampSchema")]
    pub until: Option<Timestamp>,
    /// Why the grant was made.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "String")]
    pub reason: Option<Cow<'a, str>>,
    /// For each dialect that shows the grant, the route that lists it.
    pub shown: BTreeMap<Cow<'a, str>, String>,
    /// For each other dialect, why it does not show the grant.
    pub hidden: BTreeMap<Cow<'a, str>, String>,
}

/// The grant to make or to revoke. A [`GrantWrite`] also has an end, a reason and a dry run.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct GrantRequest {
    /// A name, a DN, a filter in parentheses, or `*` for everyone.
    pub group: String,
    /// A role's name, or a built-in role's level.
    pub role: String,
    /// The path of the scope. `main` unless given.
    pub scope: Option<String>,
    /// The id of the group's directory.
    pub provider: Option<String>,
    /// How to read `group`, if its text looks like another kind. A group may be named `*`.
    pub kind: Option<SubjectKind>,
}

/// The grant to make or to revoke.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct GrantWrite {
    /// A name, a DN, a filter in parentheses, or `*` for everyone.
    pub group: String,
    /// A role's name, or a built-in role's level.
    pub role: String,
    /// The path of the scope. `main` unless given.
    pub scope: Option<String>,
    /// The id of the group's directory.
    pub provider: Option<String>,
    /// How to read `group`, if its text looks like another kind. A group may be named `*`.
    pub kind: Option<SubjectKind>,
    /// When the grant ends: a date, an RFC 3339 time, a span such as `30d`, or `never`. Unless it is given, a grant
    /// that exists keeps its end. A revoke takes none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until: Option<String>,
    /// Why. Unless it is given, a grant that exists keeps its reason. That of a revoke goes into the history.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Only tell what would happen.
    #[serde(default, skip_serializing_if = "is_false")]
    pub dry_run: bool,
}

impl From<GrantRequest> for GrantWrite {
    fn from(GrantRequest { group, role, scope, provider, kind }: GrantRequest) -> Self {
        Self { group, role, scope, provider, kind, ..Self::default() }
    }
}

/// The group to take every role from.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RevokeAllRequest {
    /// A name, a DN, a filter in parentheses, or `*` for everyone.
    pub group: String,
    /// Only in this scope and those below it.
    pub scope: Option<String>,
    /// The id of the group's directory.
    pub provider: Option<String>,
    /// How to read `group`, if its text looks like another kind.
    pub kind: Option<SubjectKind>,
    /// Why, for the history.
    pub reason: Option<String>,
    /// Only tell what would happen.
    #[serde(default)]
    pub dry_run: bool,
}

fn is_false(flag: &bool) -> bool {
    !flag
}

/// A grant that was made, or that existed already.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Granted {
    /// False if the group had the role already.
    pub created: bool,
    /// Whether the grant is new, or has a new end or reason.
    #[serde(default)]
    pub changed: bool,
    /// Whether nothing was changed, as only a dry run was asked for.
    #[serde(default, skip_serializing_if = "is_false")]
    pub dry_run: bool,
    /// The latest revision, which includes the grant.
    pub revision: u64,
    /// The path of the scope.
    pub scope: String,
    /// The name of the role.
    pub role: String,
    /// The group.
    pub subject: Subject,
    /// When the grant ends. Absent if it does not.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "TimestampSchema")]
    pub until: Option<Timestamp>,
    /// Why the grant was made.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "String")]
    pub reason: Option<String>,
    /// Why the grant probably does not do what was meant.
    pub warning: Option<String>,
    /// Who gained and who lost. A token that may not read gets only the totals.
    #[serde(default)]
    pub impact: Impact,
}

/// A role that was taken from a group.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Revoked {
    /// How many grants were removed: one for each spelling of the group.
    pub removed: usize,
    /// Whether nothing was changed, as only a dry run was asked for.
    #[serde(default, skip_serializing_if = "is_false")]
    pub dry_run: bool,
    /// The revision that removed them. In a dry run, the latest one.
    pub revision: u64,
    /// The path of the scope.
    pub scope: String,
    /// The name of the role.
    pub role: String,
    /// The group.
    pub subject: Subject,
    /// Who gained and who lost. A token that may not read gets only the totals.
    #[serde(default)]
    pub impact: Impact,
    /// Who holds a revoked role anyway.
    #[serde(default)]
    pub kept: Kept,
}

/// All the roles that were taken from a group.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct RevokedAll {
    /// The grants that were removed.
    pub removed: Vec<GroupGrant>,
    /// The grants that its members go on holding, as it is in other groups. Empty for a token that may not read.
    pub still_given: Vec<GroupGrant>,
    /// Whether nothing was changed, as only a dry run was asked for.
    #[serde(default, skip_serializing_if = "is_false")]
    pub dry_run: bool,
    /// The revision that removed them. In a dry run, the latest one.
    pub revision: u64,
    /// The group.
    pub subject: Subject,
    /// Who gained and who lost. A token that may not read gets only the totals.
    pub impact: Impact,
    /// Who holds a revoked role anyway.
    #[serde(default)]
    pub kept: Kept,
}

/// The members of a group who hold a role although the group's grant of it is revoked.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Kept {
    /// How many people that is.
    pub total: usize,
    /// The grants through which they hold it. Empty for a token that may not read.
    pub through: Vec<KeptThrough>,
}

/// A grant through which people keep a role.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct KeptThrough {
    /// The path of the scope where it was made.
    pub scope: String,
    /// The name of the role.
    pub role: String,
    /// The group that it names. Null if it lies above the token's scope.
    pub subject: Option<Subject>,
    /// How many people keep the role through it.
    pub total: usize,
    /// Their user names. All such lists together stop at 100,000.
    pub people: Vec<String>,
}
