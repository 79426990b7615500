//! The one error type of the model. Each dialect renders it in its own shape.

use crate::SyntaxError;

/// Why the model refused a question or a change.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A name is empty, or has only white space.
    #[error("the {what} is blank")]
    Blank {
        /// What the name is for, such as "group name".
        what: &'static str,
    },
    /// A text is past its limit.
    #[error("the {what} is too long: the limit is {limit} characters")]
    TooLong {
        /// What the text is for, such as "DN".
        what: &'static str,
        /// The most characters allowed.
        limit: usize,
    },
    /// A count is past its limit.
    #[error("too many {what}: the limit is {limit}")]
    TooMany {
        /// What was counted.
        what: &'static str,
        /// The most allowed.
        limit: usize,
    },
    /// A DN or a filter cannot be parsed.
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
    /// Other bad input. The text says what is wrong.
    #[error("{0}")]
    Invalid(String),
    /// No scope has this path or number.
    #[error("there is no scope {0:?}")]
    UnknownScope(String),
    /// No role has this name or number.
    #[error("there is no role {0:?}")]
    UnknownRole(String),
    /// No user has this name.
    #[error("there is no user {0:?}")]
    UnknownUser(String),
    /// No directory has this id.
    #[error("no directory {0:?} is configured")]
    UnknownProvider(String),
    /// A user name, or another name that people sign in with, fits several people.
    #[error("the name {name:?} belongs to several people, in {}{}", providers.join(" and "), telling_apart(providers))]
    AmbiguousUser {
        /// The name that was asked for.
        name: String,
        /// The ids of the directories that have it.
        providers: Vec<String>,
    },
    /// A scope with this path exists already.
    #[error("the scope {0:?} already exists")]
    ScopeTaken(String),
    /// A role with this name exists already.
    #[error("the role name {0:?} is already taken")]
    RoleTaken(String),
    /// A dialect would know two scopes, or two roles, by one name.
    #[error("{dialect} already knows the {what} {holder:?} as {alias:?}")]
    AliasTaken {
        /// "scope" or "role".
        what: &'static str,
        /// The dialect in which the names clash.
        dialect: String,
        /// The name that is taken.
        alias: String,
        /// The path of the scope, or the name of the role, that has it.
        holder: String,
    },
    /// The change is not allowed for this built-in role.
    #[error("the role {0:?} is built in: it cannot be deleted, renamed or given another level")]
    BuiltIn(String),
    /// The scope with this path is marked for deletion.
    #[error("the scope {0:?} is marked for deletion, and takes nothing new until it is restored")]
    Suspended(String),
    /// The change would damage what another dialect depends on.
    #[error("{0}")]
    Refused(String),
    /// A revision cannot be reverted, because later ones changed the same things.
    #[error("later changes overlap: {0}")]
    Overlap(String),
    /// What the text names lies outside the view's scope limit.
    #[error("{0} is outside the scope that this token is limited to")]
    OutOfReach(String),
    /// The action that the text names needs a view without a scope limit.
    #[error("{0} needs a token without a scope limit")]
    NeedsUnlimited(&'static str),
    /// The directory with this id has no snapshot yet.
    #[error("the directory {0:?} has not been read yet")]
    NotLoaded(String),
    /// The removal guard holds no snapshot that could be accepted.
    #[error("no read is held, so there is nothing to accept")]
    NothingHeld,
    /// The removal guard does not hold the snapshot with this id.
    #[error("the snapshot {0:?} is not held: it was accepted already, or a later one has taken its place")]
    NotHeld(String),
    /// No target has this name.
    #[error("no target {0:?} is configured")]
    UnknownTarget(String),
    /// The plan with this id is not the one that waits for a decision.
    #[error("the plan {0:?} is not waiting: it was applied already, or another has taken its place")]
    NotPending(String),
}

/// The broad class of an [`Error`], from which a dialect picks a status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The input is wrong, or the change is not allowed.
    Invalid,
    /// Something that the input names does not exist.
    NotFound,
    /// The input clashes with what exists.
    Conflict,
    /// The scope limit does not allow it.
    Forbidden,
    /// There is no answer now, but there may be one later.
    Unavailable,
}

impl Error {
    /// The broad class of this error.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Blank { .. }
            | Self::TooLong { .. }
            | Self::TooMany { .. }
            | Self::Syntax(_)
            | Self::Invalid(_)
            | Self::BuiltIn(_)
            | Self::Suspended(_)
            | Self::Refused(_) => ErrorKind::Invalid,
            Self::UnknownScope(_)
            | Self::UnknownRole(_)
            | Self::UnknownUser(_)
            | Self::UnknownProvider(_)
            | Self::UnknownTarget(_) => ErrorKind::NotFound,
            Self::AmbiguousUser { .. }
            | Self::ScopeTaken(_)
            | Self::RoleTaken(_)
            | Self::AliasTaken { .. }
            | Self::NothingHeld
            | Self::NotHeld(_)
            | Self::NotPending(_)
            | Self::Overlap(_) => ErrorKind::Conflict,
            Self::OutOfReach(_) | Self::NeedsUnlimited(_) => ErrorKind::Forbidden,
            Self::NotLoaded(_) => ErrorKind::Unavailable,
        }
    }
}

/// Naming the directory helps only if they are in different ones.
fn telling_apart(providers: &[String]) -> &'static str {
    match providers {
        [_] => "; ask by a name that only one of them has: the user name, mail address, UPN or DOMAIN\\name",
        _ => "",
    }
}
