//! Why a request to a product failed, and so whether the push goes on.

use std::time::Duration;

/// A failed request. Its text names the request and the answer, and holds no token.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The product said no, and certainly changed nothing. The push goes on with the rest.
    #[error("{0}")]
    Refused(String),
    /// An error page, a cut list or an unknown shape. A write may have taken effect. The push goes on with the rest.
    #[error("{0}")]
    BadReply(String),
    /// No answer came, or the token is not accepted. A write may have taken effect. The push stops.
    #[error("{0}")]
    Down(String),
    /// The product asks for a pause, and changed nothing. The push stops.
    #[error("{cause}: it is rate-limited for {} s", .wait.as_secs())]
    RateLimited {
        /// The request and its answer.
        cause: String,
        /// How long to leave the product alone.
        wait: Duration,
    },
}

impl Failure {
    /// Whether further requests are pointless for now.
    pub fn stops_the_push(&self) -> bool {
        matches!(self, Self::Down(_) | Self::RateLimited { .. })
    }

    /// How long the product asked to be left alone, if it did.
    pub fn retry_after(&self) -> Option<Duration> {
        match self {
            Self::RateLimited { wait, .. } => Some(*wait),
            _ => None,
        }
    }
}

/// Why a push ends early.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The product cannot be read, or takes no more requests.
    #[error(transparent)]
    Product(#[from] Failure),
    /// What the engine remembers cannot be loaded or saved.
    #[error("cannot use the record of managed members: {0}")]
    Storage(String),
    /// The [`Progress`](crate::Progress) said to stop, for this reason.
    #[error("{0}")]
    Interrupted(String),
    /// The settings do not fit the grants.
    #[error("{0}")]
    Settings(String),
}
