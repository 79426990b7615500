//! What the doctor reports.

use rolebridge_core::Subject;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// All that the doctor has to say.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Diagnosis {
    /// What is wrong.
    pub findings: Vec<Finding>,
    /// What is worth knowing.
    pub notes: Vec<Note>,
}

/// Something to know about a directory, a target or a grant, that need not be mended.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Note {
    /// The id of the directory. Empty if it is about a target.
    pub directory: String,
    /// The name of the target, if it is about one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target: Option<String>,
    /// What there is to know.
    pub text: String,
}

impl Note {
    pub(super) fn new(directory: &str, text: String) -> Self {
        Self { directory: directory.into(), target: None, text }
    }

    pub(super) fn about_target(target: &str, text: String) -> Self {
        Self { target: Some(target.into()), ..Self::new("", text) }
    }

    /// The name of the target, or else the id of the directory.
    pub fn about(&self) -> &str {
        self.target.as_ref().unwrap_or(&self.directory)
    }
}

/// Something that keeps grants from meaning what they say.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Finding {
    /// What kind of problem it is. Later releases add kinds.
    #[schemars(with = "String")]
    pub kind: FindingKind,
    /// The id of the directory that it is about. Empty if it is about a target or an issuer.
    pub directory: String,
    /// The name of the target, if it is about one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target: Option<String>,
    /// The name of the issuer, if it is about one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub issuer: Option<String>,
    /// The subject of the grants that it is about, if it is about grants.
    pub subject: Option<Subject>,
    /// Where those grants are.
    pub scopes: Vec<String>,
    /// What is wrong.
    pub problem: String,
    /// What to do about it.
    pub remedy: String,
}

/// The kinds of problem that the doctor finds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FindingKind {
    /// The latest sync failed, or the directory does not answer now.
    UnreachableDirectory,
    /// No sync has finished yet.
    UnreadDirectory,
    /// The snapshot is older than `max_age`.
    ExpiredDirectory,
    /// The snapshot has no users.
    EmptyDirectory,
    /// The latest fetch of an issuer's keys failed.
    UnreachableIssuer,
    /// An issuer's `allow` is limited to a scope that does not exist.
    UnknownAllowScope,
    /// A token is named like an issuer's person.
    MisleadingTokenName,
    /// A snapshot waits to be accepted.
    HeldRead,
    /// Several entries have one user name.
    AmbiguousUser,
    /// A grant names a directory that is not configured.
    UnknownProvider,
    /// A grant names a group that the directory does not have.
    NoSuchGroup,
    /// A grant fits several groups, and so reaches nobody.
    AmbiguousGroup,
    /// A granted filter could not be evaluated.
    FilterFailed,
    /// A granted filter matches no enabled user.
    FilterMatchesNobody,
    /// A granted filter matches every enabled user.
    FilterMatchesEverybody,
    /// A granted group has no enabled member.
    EmptyGroup,
    /// A granted group lists members outside its directory, whom no single other directory has.
    UnreachedMembers,
    /// A granted group was deleted, and a new one has its name.
    ReplacedGroup,
    /// Something that was read could not be used.
    UnusedEntries,
    /// Many people gained a role within the guard's window.
    MassGain,
    /// Many of a role's holders lost it within the guard's window.
    MassLoss,
    /// `guarded_roles` lists a role that does not exist.
    UnknownGuardedRole,
    /// The latest push to a target failed.
    FailingTarget,
    /// A plan for a target waits to be accepted.
    HeldPlan,
    /// A target needs changes that could not be made.
    TargetDrift,
}

impl Finding {
    pub(super) fn new(kind: FindingKind, directory: &str, problem: String, remedy: impl Into<String>) -> Self {
        let (directory, remedy) = (directory.into(), remedy.into());
        Self { kind, directory, target: None, issuer: None, subject: None, scopes: Vec::new(), problem, remedy }
    }

    pub(super) fn about_issuer(kind: FindingKind, issuer: &str, problem: String, remedy: &str) -> Self {
        Self { issuer: Some(issuer.into()), ..Self::new(kind, "", problem, remedy) }
    }

    pub(super) fn about_target(kind: FindingKind, target: &str, problem: String, remedy: String) -> Self {
        Self { target: Some(target.into()), ..Self::new(kind, "", problem, remedy) }
    }
}
