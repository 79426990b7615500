//! Who holds which roles, and why.

use std::borrow::Cow;

use jiff::Timestamp;
use rolebridge_core::Subject;
use rolebridge_gateway::TimestampSchema;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The query of `GET /users/{name}/access`.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct AccessQuery {
    /// Only the roles that hold in this scope, inherited ones included.
    pub scope: Option<String>,
    /// Adds `because` to each role.
    #[serde(default)]
    pub explain: bool,
    /// The id of the directory, for a name that is in several.
    pub provider: Option<String>,
}

/// The query of `GET /scopes/{path}/holders`.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct HoldersQuery {
    /// Only this role.
    pub role: Option<String>,
}

/// The query of `POST /resolve`.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct ResolveQuery {
    /// Only the roles that hold in this scope, inherited ones included.
    pub scope: Option<String>,
    /// Adds `because` to each role.
    #[serde(default)]
    pub explain: bool,
}

/// The groups that a login claims.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ResolveRequest {
    /// Names or DNs.
    pub groups: Vec<String>,
    /// The id of their directory. The default directory unless given.
    pub provider: Option<String>,
}

/// A login: the groups that it claims, or its token.
#[derive(Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct LoginRequest {
    /// Names or DNs. Give these, or `token`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Vec<String>")]
    pub groups: Option<Vec<String>>,
    /// The id of the directory of `groups`. The default directory unless given.
    pub provider: Option<String>,
    /// An ID token or an access token of a configured issuer. It is verified, and its groups are resolved.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "String")]
    pub token: Option<String>,
}

/// The roles of a person, or of a member of some groups.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct AccessAnswer<'a> {
    /// The user name, as the directory spells it. Absent in an answer about groups.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "String")]
    pub user: Option<Cow<'a, str>>,
    /// The revision that the answer is based on.
    pub revision: u64,
    /// The time that was asked about, if one was.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "TimestampSchema")]
    pub at: Option<Timestamp>,
    /// The roles, sorted by scope and then by name.
    pub access: Vec<Access<'a>>,
    /// Why roles are left out whatever the grants say.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "String")]
    pub withheld: Option<String>,
    /// What a held snapshot would change for this person.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "String")]
    pub held: Option<String>,
}

/// One role in one scope.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Access<'a> {
    /// The path of the scope where the role was granted.
    pub scope: Cow<'a, str>,
    /// The name of the role.
    pub role: Cow<'a, str>,
    /// The grants that give the role. Only with `explain`, and not if they lie above the token's scope.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub because: Vec<Reason<'a>>,
}

impl<'a> From<rolebridge_core::Access<'a>> for Access<'a> {
    fn from(access: rolebridge_core::Access<'a>) -> Self {
        Self { scope: access.scope.into(), role: access.role.into(), because: Vec::new() }
    }
}

/// A grant that gives someone a role.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Reason<'a> {
    /// The number of the grant.
    pub grant: u64,
    /// The group that the grant names.
    pub subject: Cow<'a, Subject>,
    /// The dialect that wrote the grant.
    pub dialect: Cow<'a, str>,
    /// The DNs from a group that the person is directly in to the one that the grant names.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Vec<String>")]
    pub chain: Option<Vec<Cow<'a, str>>>,
    /// If there are several such chains, all of them, shortest first. Ending one of them takes nothing away.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub chains: Vec<Vec<Cow<'a, str>>>,
    /// When the grant ends. Absent if it does not.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "TimestampSchema")]
    pub until: Option<Timestamp>,
    /// Why the grant was made.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "String")]
    pub reason: Option<Cow<'a, str>>,
}

/// Everyone who holds a role in a scope.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct HolderList<'a> {
    /// The path of the scope.
    pub scope: Cow<'a, str>,
    /// The revision that the answer is based on.
    pub revision: u64,
    /// The time that was asked about, if one was.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "TimestampSchema")]
    pub at: Option<Timestamp>,
    /// Why the list cannot have anyone in it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "String")]
    pub note: Option<String>,
    /// The people.
    pub holders: Vec<Holder<'a>>,
}

/// A person and their roles in one scope.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Holder<'a> {
    /// The user name.
    pub user: Cow<'a, str>,
    /// If others in the directory have that user name too, a name that only this person has.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "String")]
    pub login: Option<Cow<'a, str>>,
    /// The id of the person's directory.
    pub provider: Cow<'a, str>,
    /// The roles, inherited ones included.
    pub access: Vec<Access<'a>>,
}
