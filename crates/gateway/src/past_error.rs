//! Why a question about the past has no answer.

use actix_web::http::StatusCode;
use jiff::Timestamp;

/// Why a question about the past has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PastError {
    /// The program publishes its own directories, or has not started them yet, or an older release syncs them.
    #[error("no record of past access is kept yet")]
    NoRecord,
    /// The time is before what is kept.
    #[error("nothing is kept about {time}: the record of access starts at {starts}")]
    BeforeRecord {
        /// The time that was asked about.
        time: Timestamp,
        /// The earliest time that has an answer.
        starts: Timestamp,
    },
    /// The time has not come yet.
    #[error("{time} is in the future: it is now {now:.0}")]
    InTheFuture {
        /// The time that was asked about.
        time: Timestamp,
        /// The server's time.
        now: Timestamp,
    },
    /// The token's scope was made after this time.
    #[error("the scope that this token is limited to did not exist at {0}")]
    LimitDidNotExist(Timestamp),
    /// The person had no account then.
    #[error("{name:?} had no account at {time}{}", other_bearer(.then_borne_by.as_deref()))]
    NoAccount {
        /// The name that was asked for.
        name: String,
        /// The time that was asked about.
        time: Timestamp,
        /// The id or DN of someone else who had the name then.
        then_borne_by: Option<String>,
    },
}

fn other_bearer(id: Option<&str>) -> String {
    id.map_or_else(String::new, |id| format!(". Someone else had that name then: ask for them as {id:?}"))
}

impl PastError {
    pub(crate) fn status(&self) -> StatusCode {
        match self {
            Self::NoRecord | Self::BeforeRecord { .. } | Self::InTheFuture { .. } => StatusCode::BAD_REQUEST,
            Self::LimitDidNotExist(_) | Self::NoAccount { .. } => StatusCode::NOT_FOUND,
        }
    }
}
