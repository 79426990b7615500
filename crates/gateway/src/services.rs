//! All that a handler can do beyond reading and writing the model.

use crate::backup::BackupService;
use crate::doctor::Doctor;
use crate::history::HistoryService;
use crate::issuers::IssuerService;
use crate::metrics::MetricsService;
use crate::migrate::{MigrationService, TargetService};
use crate::openapi::OpenApi;
use crate::past::PastService;
use crate::session::SessionService;
use crate::sync::SyncService;
use crate::token::TokenService;

/// The services of one gateway. Their methods take the caller's [`Permit`](crate::Permit), and keep to its rights.
#[non_exhaustive]
pub struct Services {
    /// Issues, lists and revokes tokens.
    pub tokens: TokenService,
    /// Verifies the tokens of OpenID Connect issuers.
    pub issuers: IssuerService,
    /// Signs browsers in and out.
    pub sessions: SessionService,
    /// Lists past revisions, and reverts one.
    pub history: HistoryService,
    /// Tells who had what at an earlier time.
    pub past: PastService,
    /// Syncs the directories, and says how they stand.
    pub sync: SyncService,
    /// Finds grants that do not mean what they say.
    pub doctor: Doctor,
    /// Imports, exports and pushes.
    pub migration: MigrationService,
    /// Says how the targets stand, and takes decisions on their plans.
    pub targets: TargetService,
    /// Streams a backup.
    pub backup: BackupService,
    /// Writes the page that Prometheus reads.
    pub metrics: MetricsService,
    /// Describes all routes.
    pub openapi: OpenApi,
}
