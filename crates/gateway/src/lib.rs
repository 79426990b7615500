//! What the adapters of rolebridge call: authenticate, authorise, commit, publish.
//!
//! An adapter is a [`Surface`] (its routes) and a [`Dialect`] (its view of the grants). A program lists its adapters in
//! a [`Wiring`], opens a [`Gateway`] on a store, and mounts [`Gateway::service`] in an actix app.
//!
//! A handler gets a [`Call`], and only [`Call::authorise`] leads from there to the model. The [`Permit`] that it gives
//! reads and writes grants, and is shown to the [`Services`] for all else. Work that no request asked for is a
//! [job](jobs).

mod backup;
mod blocking;
mod caller;
mod dialect;
mod doctor;
mod error;
mod gateway;
mod hex;
mod history;
mod http;
mod issuers;
pub mod jobs;
mod long_list;
pub mod members;
mod metrics;
pub mod migrate;
mod openapi;
pub mod past;
mod past_error;
mod permit;
mod revision_log;
mod route_info;
mod schema;
mod services;
mod session;
mod sync;
mod token;
mod verify;
mod wiring;

pub use backup::BackupService;
pub use blocking::{LONG_READS, Lane, PLANS, STREAMS, Turn, off_the_workers};
pub use dialect::{Dialect, RecordRights, RecordTitle, Shown};
pub use doctor::{Diagnosis, Doctor, Finding, FindingKind, Note};
pub use error::{Error, OpenError, TokenFault};
pub use gateway::Gateway;
pub use history::{GrantOrigin, History, HistoryEntry, HistoryQuery, HistoryService, LostChange, Undone};
pub use http::{Call, Route, Surface, bearer_token, json_reply};
pub use issuers::{IssuerService, Login};
pub use long_list::{ListJson, is_long_list, list_reply};
pub use metrics::{Metrics, MetricsService};
pub use openapi::OpenApi;
pub use permit::Permit;
pub use revision_log::{Publication, Revision, RevisionLog, check_backup};
pub use route_info::{Need, RouteInfo};
pub use schema::TimestampSchema;
pub use services::Services;
pub use session::{Arrival, Departure, SessionService};
pub use sync::{
    AccessChanges, ChangeTotals, DirectoryStatus, FailedFilter, HeldChange, HeldRead, PersonChange, SyncOutcome,
    SyncReport, SyncService,
};
pub use token::{ADMIN, IssuedToken, ListedToken, NewToken, READ, SigningKey, Token, TokenService, WRITE};
pub use verify::{LostRevision, StoreReport, UnreadableRevisions, verify_store};
pub use wiring::Wiring;
