//! One group: its members, the groups around it, and all that it gives.

use jiff::Timestamp;
use rolebridge_core::{Subject, SubjectKind};
use rolebridge_gateway::TimestampSchema;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The query of `GET /groups/{group}`.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct GroupQuery {
    /// The id of the group's directory.
    pub provider: Option<String>,
    /// How to read the group, if its text looks like another kind.
    pub kind: Option<SubjectKind>,
}

/// A group, a granted filter, or everyone.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct GroupAnswer {
    /// The revision that the answer is based on.
    pub revision: u64,
    /// The group, as it was asked for.
    pub subject: Subject,
    /// The id of its directory. Null for everyone in all directories.
    pub provider: Option<String>,
    /// Its DN, if the directory has exactly one such group.
    pub dn: Option<String>,
    /// By user name. Disabled accounts are listed only if the group itself lists them.
    pub members: Vec<GroupMember>,
    /// The groups that it is in, nearest first.
    pub within: Vec<NestedGroup>,
    /// The groups that it lists.
    pub contains: Vec<NestedGroup>,
    /// Its own grants, and those of the groups that it is in. By scope.
    pub gives: Vec<GroupGrant>,
    /// Why its members may not be known, or hold nothing.
    pub warning: Option<String>,
}

/// A person in a group.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct GroupMember {
    /// The user name.
    pub user: String,
    /// If others in the directory have that user name too, a name that only this person has.
    pub login: Option<String>,
    /// The full name.
    pub name: Option<String>,
    /// The id of the person's directory.
    pub provider: String,
    /// False if they are only in a group within this one.
    pub direct: bool,
    /// A disabled or expired account holds nothing.
    pub disabled: bool,
}

/// A group above or below another.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct NestedGroup {
    /// Its DN.
    pub dn: String,
    /// The id of its directory.
    pub provider: String,
    /// Whether one of the two lists the other.
    pub direct: bool,
}

/// A grant that the members of a group hold.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct GroupGrant {
    /// The number of the grant.
    pub grant: u64,
    /// The path of the scope.
    pub scope: String,
    /// The name of the role.
    pub role: String,
    /// The group that the grant names.
    pub subject: Subject,
    /// False if that is a group which this one is in.
    pub own: bool,
    /// False if the role gives no access, or the scope is marked for deletion.
    pub in_force: bool,
    /// When the grant ends.
    #[schemars(with = "Option<TimestampSchema>")]
    pub until: Option<Timestamp>,
    /// Why it was made.
    pub reason: Option<String>,
}
