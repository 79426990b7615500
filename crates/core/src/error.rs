//! The one error type of the model. Each dialect renders it in its own shape.

use crate::SyntaxError;

/// Why the model refused a question or a change.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("the {what} is blank")]
    Blank { what: &'static str },
    #[error("the {what} is too long: the limit is {limit} characters")]
    TooLong { what: &'static str, limit: usize },
    #[error("too many {what}: the limit is {limit}")]
    TooMany { what: &'static str, limit: usize },
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
    #[error("{0}")]
    Invalid(String),
    #[error("there is no scope {0:?}")]
    UnknownScope(String),
    #[error("there is no role {0:?}")]
    UnknownRole(String),
    #[error("there is no user {0:?}")]
    UnknownUser(String),
    #[error("no directory {0:?} is configured")]
    UnknownProvider(String),
    #[error("the user name {name:?} belongs to several people, in {}", providers.join(" and "))]
    AmbiguousUser { name: String, providers: Vec<String> },
    #[error("the scope {0:?} already exists")]
    ScopeTaken(String),
    #[error("the role name {0:?} is already taken")]
    RoleTaken(String),
    #[error("{dialect} already knows the {what} {holder:?} as {alias:?}")]
    AliasTaken { what: &'static str, dialect: String, alias: String, holder: String },
    #[error("the role {0:?} is built in: it cannot be deleted, renamed or given another level")]
    BuiltIn(String),
    #[error("the scope {0:?} is marked for deletion, and takes nothing new until it is restored")]
    Suspended(String),
    /// The change would damage what another dialect depends on.
    #[error("{0}")]
    Refused(String),
    #[error("later changes overlap: {0}")]
    Overlap(String),
    #[error("{0} is outside the scope that this token is limited to")]
    OutOfReach(String),
    #[error("{0} needs a token without a scope limit")]
    NeedsUnlimited(&'static str),
    #[error("the directory {0:?} has not been read yet")]
    NotLoaded(String),
    #[error("no read is held, so there is nothing to accept")]
    NothingHeld,
    #[error("the read {0:?} is not held: it was accepted already, or a later read has taken its place")]
    NotHeld(String),
}

/// The broad class of an [`Error`], from which a dialect picks a status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    Invalid,
    NotFound,
    Conflict,
    Forbidden,
    Unavailable,
}

impl Error {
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
            Self::UnknownScope(_) | Self::UnknownRole(_) | Self::UnknownUser(_) | Self::UnknownProvider(_) => {
                ErrorKind::NotFound
            }
            Self::AmbiguousUser { .. }
            | Self::ScopeTaken(_)
            | Self::RoleTaken(_)
            | Self::AliasTaken { .. }
            | Self::NothingHeld
            | Self::NotHeld(_)
            | Self::Overlap(_) => ErrorKind::Conflict,
            Self::OutOfReach(_) | Self::NeedsUnlimited(_) => ErrorKind::Forbidden,
            Self::NotLoaded(_) => ErrorKind::Unavailable,
        }
    }
}
