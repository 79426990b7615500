//! Why the gateway refuses a request, or does not start.

use actix_web::http::StatusCode;
use rolebridge_core::ErrorKind;
use rolebridge_store::{LostRevisions, StoreError};

use crate::past_error::PastError;

/// A refusal that any surface may have to render. Its text is safe to send to the client.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model refused the question or the change.
    #[error(transparent)]
    Model(#[from] rolebridge_core::Error),
    /// The request has no usable token.
    #[error(transparent)]
    Token(#[from] TokenFault),
    /// The request has an issuer's token, which is not believed. The text says why.
    #[error("{0}")]
    IssuerToken(String),
    /// An issuer vouches for the caller, but that gives no right to do this.
    #[error("{author} is not allowed: {cause}")]
    NotAllowed {
        /// What the history would call the caller.
        author: String,
        /// Why not.
        cause: String,
    },
    /// The token has none of these permissions.
    #[error("this needs a token with the permission {}", .0.join(" or "))]
    Forbidden(Vec<&'static str>),
    /// No route has this path.
    #[error("there is no such route")]
    NoRoute,
    /// The path has a route, but for another method.
    #[error("this route does not take that method")]
    WrongMethod,
    /// The body is larger than its route allows.
    #[error("the request body is too large: the limit is {}", size_in_words(*.limit))]
    BodyTooLarge {
        /// In bytes.
        limit: usize,
    },
    /// The body did not arrive in time.
    #[error("the request body arrived too slowly")]
    TooSlow,
    /// The request cannot be decoded.
    #[error("{0}")]
    Malformed(String),
    /// A question about the past has no answer.
    #[error(transparent)]
    Past(#[from] PastError),
    /// The server cannot answer now. The same request may succeed later.
    #[error("{0}")]
    Unavailable(String),
}

fn size_in_words(bytes: usize) -> String {
    if bytes < 1 << 20 { format!("{} KiB", bytes >> 10) } else { format!("{} MiB", bytes >> 20) }
}

/// What is wrong with a request's token.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TokenFault {
    /// There is none.
    #[error("the request has no token")]
    Missing,
    /// Its signature is wrong, or the store does not know it.
    #[error("the token is not one that this gateway issued")]
    Invalid,
    /// Its lifetime is over.
    #[error("the token has expired")]
    Expired,
    /// An admin has revoked it.
    #[error("the token has been revoked")]
    Revoked,
}

impl Error {
    /// The usual status, for a surface whose product has no other.
    pub fn status(&self) -> StatusCode {
        match self {
            Self::Model(error) => match error.kind() {
                ErrorKind::Invalid => StatusCode::BAD_REQUEST,
                ErrorKind::NotFound => StatusCode::NOT_FOUND,
                ErrorKind::Conflict => StatusCode::CONFLICT,
                ErrorKind::Forbidden => StatusCode::FORBIDDEN,
                ErrorKind::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
            },
            Self::Token(_) | Self::IssuerToken(_) => StatusCode::UNAUTHORIZED,
            Self::Forbidden(_) | Self::NotAllowed { .. } => StatusCode::FORBIDDEN,
            Self::NoRoute => StatusCode::NOT_FOUND,
            Self::WrongMethod => StatusCode::METHOD_NOT_ALLOWED,
            Self::BodyTooLarge { .. } => StatusCode::PAYLOAD_TOO_LARGE,
            Self::TooSlow => StatusCode::REQUEST_TIMEOUT,
            Self::Malformed(_) => StatusCode::BAD_REQUEST,
            Self::Past(error) => error.status(),
            Self::Unavailable(_) => StatusCode::SERVICE_UNAVAILABLE,
        }
    }

    pub(crate) fn invalid(reason: impl Into<String>) -> Self {
        rolebridge_core::Error::Invalid(reason.into()).into()
    }

    pub(crate) fn store_is_away() -> Self {
        Self::Unavailable("the store is unavailable, and nothing was changed; the server's log has the cause".into())
    }

    pub(crate) fn history_is_lost(lost: LostRevisions) -> Self {
        Self::Unavailable(format!(
            "the store has lost {lost}, so this server refuses requests, and nothing was changed; \
             its log says what is lost and what to do"
        ))
    }

    pub(crate) fn directory_is_busy() -> Self {
        Self::Unavailable("too many requests are waiting for the directory; try again".into())
    }
}

impl From<StoreError> for Error {
    /// The database's own words go to the log, not to the client.
    fn from(error: StoreError) -> Self {
        log::error!("the store failed: {error}");
        match error {
            StoreError::Uncertain(_) => {
                Self::Unavailable("the store was lost while committing: the change may or may not be made".into())
            }
            _ => Self::store_is_away(),
        }
    }
}

/// Why a gateway does not start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OpenError {
    /// The store cannot be read.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// The store holds something that this release cannot use, or a new one cannot be seeded.
    #[error(transparent)]
    Gateway(#[from] Error),
    /// An LDIF file cannot be read.
    #[error("directory {id:?}: {error}")]
    Directory {
        /// The directory's id.
        id: String,
        /// The cause.
        error: String,
    },
    /// An issuer is configured wrongly, or one of its files cannot be used.
    #[error("issuer {name:?}: {problem}")]
    Issuer {
        /// The issuer's name.
        name: String,
        /// The cause.
        problem: String,
    },
    /// A target or a translation table is configured wrongly.
    #[error("{0}")]
    Migration(String),
    /// Two surfaces declare this route.
    #[error("the route {0} clashes with another")]
    RouteClash(String),
    /// The system refused a thread.
    #[error("cannot start a thread: {0}")]
    Thread(#[from] std::io::Error),
}
