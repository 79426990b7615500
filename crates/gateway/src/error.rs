//! Why the gateway refuses a request, or does not start.

use actix_web::http::StatusCode;
use rolebridge_core::ErrorKind;
use rolebridge_store::StoreError;

/// A refusal that any surface may have to render. Its text is safe to send to the client.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    Model(#[from] rolebridge_core::Error),
    #[error(transparent)]
    Token(#[from] TokenFault),
    /// The token has none of these permissions.
    #[error("this needs a token with the permission {}", .0.join(" or "))]
    Forbidden(Vec<&'static str>),
    #[error("there is no such route")]
    NoRoute,
    #[error("this route does not take that method")]
    WrongMethod,
    #[error("the request body is too large: the limit is {}", size(*.limit))]
    BodyTooLarge { limit: usize },
    #[error("the request body arrived too slowly")]
    TooSlow,
    #[error("{0}")]
    Malformed(String),
    #[error("{0}")]
    Unavailable(String),
}

fn size(bytes: usize) -> String {
    if bytes < 1 << 20 { format!("{} KiB", bytes >> 10) } else { format!("{} MiB", bytes >> 20) }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TokenFault {
    #[error("the request has no token")]
    Missing,
    #[error("the token is not one that this gateway issued")]
    Invalid,
    #[error("the token has expired")]
    Expired,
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
            Self::Token(_) => StatusCode::UNAUTHORIZED,
            Self::Forbidden(_) => StatusCode::FORBIDDEN,
            Self::NoRoute => StatusCode::NOT_FOUND,
            Self::WrongMethod => StatusCode::METHOD_NOT_ALLOWED,
            Self::BodyTooLarge { .. } => StatusCode::PAYLOAD_TOO_LARGE,
            Self::TooSlow => StatusCode::REQUEST_TIMEOUT,
            Self::Malformed(_) => StatusCode::BAD_REQUEST,
            Self::Unavailable(_) => StatusCode::SERVICE_UNAVAILABLE,
        }
    }
}

impl From<StoreError> for Error {
    /// The database's own words go to the log, not to the client.
    fn from(error: StoreError) -> Self {
        log::error!("the store failed: {error}");
        Self::Unavailable(match error {
            StoreError::Uncertain(_) => "the store was lost while committing: the change may or may not be made".into(),
            _ => "the store is unavailable, and nothing was changed; the server's log has the cause".into(),
        })
    }
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OpenError {
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Gateway(#[from] Error),
    #[error("directory {id:?}: {error}")]
    Directory { id: String, error: String },
    #[error("{0}")]
    Migration(String),
    #[error("the route {0} clashes with another")]
    RouteClash(String),
    #[error("cannot start a thread: {0}")]
    Thread(#[from] std::io::Error),
}
