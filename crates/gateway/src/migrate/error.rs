//! Why a migration does not get as far as a plan, or is not applied.

use std::fmt;

use actix_web::http::StatusCode;

/// Why a target cannot be read or written. It holds no token.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct RemoteError(pub String);

/// One thing wrong with a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// The line's number, from 1.
    pub line: usize,
    /// What is wrong there.
    pub message: String,
}

impl Fault {
    /// How many faults of a file are listed. A reader may stop once it has found more.
    pub const MOST: usize = 1_000;

    /// A fault on a line.
    pub fn new(line: usize, message: impl fmt::Display) -> Self {
        Self { line, message: message.to_string() }
    }
}

/// Why a migration ends without a report. Its text is safe to send to the client.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MigrateError {
    /// The caller's rights, the model or the store refused.
    #[error(transparent)]
    Gateway(#[from] crate::Error),
    /// The file cannot be read.
    #[error("this is not a valid {format} file, and nothing was imported:{}", lines(.faults))]
    File {
        /// The format that it was read as.
        format: &'static str,
        /// All that is wrong with it, by line.
        faults: Vec<Fault>,
    },
    /// The target cannot be read.
    #[error("cannot read the target {target:?}, and nothing was changed: {error}")]
    Target {
        /// Its name.
        target: String,
        /// The cause.
        error: RemoteError,
    },
    /// The target answers, but the mappings could not take effect there.
    #[error("cannot push to the target {target:?}, and nothing was changed: {error}")]
    Refused {
        /// Its name.
        target: String,
        /// The cause.
        error: RemoteError,
    },
    /// The plan is not the one that the caller saw, or the store changed before it could be applied.
    #[error("the plan no longer holds, and nothing was changed: plan again")]
    Outdated,
    /// Another push to this target is running.
    #[error("a push to the target {0:?} is already under way")]
    Busy(String),
}

fn lines(faults: &[Fault]) -> String {
    faults.iter().map(|fault| format!("\nline {}: {}", fault.line, fault.message)).collect()
}

impl MigrateError {
    pub(crate) fn invalid(reason: impl Into<String>) -> Self {
        rolebridge_core::Error::Invalid(reason.into()).into()
    }

    /// The HTTP status that fits.
    pub fn status(&self) -> StatusCode {
        match self {
            Self::Gateway(error) => error.status(),
            Self::File { .. } => StatusCode::BAD_REQUEST,
            Self::Target { .. } | Self::Refused { .. } => StatusCode::BAD_GATEWAY,
            Self::Outdated | Self::Busy(_) => StatusCode::CONFLICT,
        }
    }
}

impl From<rolebridge_core::Error> for MigrateError {
    fn from(error: rolebridge_core::Error) -> Self {
        Self::Gateway(error.into())
    }
}
