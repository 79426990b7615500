//! Why a migration does not get as far as a plan, or is not applied.

use std::fmt;

use actix_web::http::StatusCode;

use super::RemoteError;

/// One thing wrong with a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub line: usize,
    pub message: String,
}

impl Fault {
    pub fn new(line: usize, message: impl fmt::Display) -> Self {
        Self { line, message: message.to_string() }
    }
}

/// Its text is safe to send to the client.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MigrateError {
    #[error(transparent)]
    Gateway(#[from] crate::Error),
    #[error("this is not a valid {format} file, and nothing was imported:{}", lines(.faults))]
    File { format: &'static str, faults: Vec<Fault> },
    #[error("cannot read the target {target:?}, and nothing was changed: {error}")]
    Target { target: String, error: RemoteError },
    #[error("the plan no longer holds, and nothing was changed: plan again")]
    Outdated,
    #[error("a push to the target {0:?} is already under way")]
    Busy(String),
}

fn lines(faults: &[Fault]) -> String {
    faults.iter().map(|fault| format!("\nline {}: {}", fault.line, fault.message)).collect()
}

impl MigrateError {
    pub(super) fn invalid(reason: impl Into<String>) -> Self {
        rolebridge_core::Error::Invalid(reason.into()).into()
    }

    pub fn status(&self) -> StatusCode {
        match self {
            Self::Gateway(error) => error.status(),
            Self::File { .. } => StatusCode::BAD_REQUEST,
            Self::Target { .. } => StatusCode::BAD_GATEWAY,
            Self::Outdated | Self::Busy(_) => StatusCode::CONFLICT,
        }
    }
}

impl From<rolebridge_core::Error> for MigrateError {
    fn from(error: rolebridge_core::Error) -> Self {
        Self::Gateway(error.into())
    }
}
