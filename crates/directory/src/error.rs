//! Why a read failed.

/// A read that gave no answer. The message names the place and the cause, and never the bind password.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ReadError(pub(crate) String);
