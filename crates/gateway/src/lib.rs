//! What the adapters of rolebridge call: authenticate, authorise, commit, publish.
//!
//! An adapter is a [`Surface`] (its routes) and a [`Dialect`] (its view of the grants). Its handlers never see the
//! [`Gateway`]: they get a [`Call`], and only [`Call::authorise`] leads from there to the model.

mod backup;
mod commit;
mod dialect;
mod error;
mod gateway;
mod history;
mod http;
mod journal;
mod metrics;
pub mod migrate;
mod openapi;
mod permit;
mod publish;
mod roles;
mod sync;
mod token;
mod wiring;

pub use backup::check_backup;
pub use dialect::{Dialect, Shown};
pub use error::{Error, OpenError, TokenFault};
pub use gateway::Gateway;
pub use history::Revision;
pub use http::{Call, Need, Route, RouteInfo, Surface, bearer_token, json_reply};
pub use journal::{History, HistoryEntry, HistoryQuery};
pub use metrics::Metrics;
pub use permit::Permit;
pub use publish::Publication;
pub use sync::{
    AccessChanges, DirectoryStatus, FailedFilter, Finding, FindingKind, HeldRead, PersonChange, SyncOutcome, SyncReport,
};
pub use token::{ADMIN, IssuedToken, ListedToken, NewToken, SigningKey, Token};
pub use wiring::Wiring;
