//! Putting a gateway together, starting it and stopping it.

use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use rolebridge_core::{Directories, View};
use rolebridge_directory::DirectoryConfig;
use rolebridge_store::Store;

use crate::backup::BackupService;
use crate::doctor::Doctor;
use crate::error::{Error, OpenError};
use crate::history::{HistoryService, watch_for_loss};
use crate::http::{Router, Traffic};
use crate::issuers::IssuerService;
use crate::jobs::Jobs;
use crate::metrics::{Metrics, MetricsService};
use crate::migrate::{MigrationService, PushTurns, TargetService, start_auto};
use crate::openapi::OpenApi;
use crate::past::{DEFAULT_ACCESS_HISTORY, PastService};
use crate::permit::{Backend, Permit};
use crate::revision_log::{Publication, RevisionLog};
use crate::route_info::RouteInfo;
use crate::services::Services;
use crate::session::SessionService;
use crate::sync::SyncService;
use crate::token::{SigningKey, TokenService};
use crate::wiring::Wiring;

/// How long a stop waits for the background jobs. One may hang on a directory or on a hook's receiver.
const JOBS_PATIENCE: Duration = Duration::from_secs(1);

/// A store, the view of it in memory, and the routes that serve it. Clones share all of that.
#[derive(Clone)]
pub struct Gateway {
    store: Arc<dyn Store>,
    backend: Arc<Backend>,
    router: Arc<Router>,
    traffic: Arc<Traffic>,
    jobs: Jobs,
}

impl Gateway {
    /// Replays the log, seeds a new store, and starts following what other servers commit. Blocks.
    pub fn open(store: Arc<dyn Store>, key: SigningKey, wiring: Wiring) -> Result<Self, OpenError> {
        let replayed = RevisionLog::replay(&*store)?;
        wiring.check_store(&replayed.view)?;
        let is_new = replayed.view.revision() == 0;

        let dialects = wiring.dialects;
        let openapi = OpenApi::new(wiring.surfaces.iter().map(|surface| surface.docs).collect());
        let router = Arc::new(Router::new(wiring.surfaces)?);
        let issuers = IssuerService::new(wiring.issuers, router.routes())?;

        let jobs = Jobs::new(store.clone());
        let log = RevisionLog::start(store.clone(), replayed, dialects.clone(), &jobs)?;
        watch_for_loss(&log, &jobs)?;
        let traffic = Traffic::start(&jobs)?;
        let sync = SyncService::new(log.clone());
        let targets = TargetService::start(&wiring.migration.targets, &store, log.clone(), &jobs)?;
        let turns = PushTurns::new(jobs.clone(), log.clone());
        let migration = MigrationService::new(
            wiring.formats,
            wiring.migration,
            &dialects,
            turns,
            store.clone(),
            sync.clone(),
            targets.clone(),
        )?;
        let tokens = TokenService::new(key, log.clone(), !issuers.all().is_empty());
        let services = Arc::new(Services {
            sessions: SessionService::start(tokens.clone(), issuers.clone(), log.clone(), store.clone(), &jobs)?,
            tokens,
            issuers: issuers.clone(),
            history: HistoryService::new(log.clone()),
            past: PastService::new(store.clone(), wiring.access_history.unwrap_or(DEFAULT_ACCESS_HISTORY)),
            doctor: Doctor::new(sync.clone(), targets.clone(), issuers),
            migration,
            targets,
            backup: BackupService::new(store.clone()),
            metrics: MetricsService::default(),
            sync,
            openapi,
        });
        let backend = Arc::new(Backend { log, dialects, routes: router.routes().to_vec(), services });

        let gateway = Self { store, backend, router, traffic, jobs };
        gateway.add_own_metrics();
        if is_new {
            gateway.seed()?;
        }
        Ok(gateway)
    }

    /// Puts the stored snapshots in force, reads each LDIF file, and keeps every directory in sync from then on.
    ///
    /// Blocks. A bad LDIF file is an error; a server that does not answer is not. Call it once, before serving.
    pub fn start_directories(&self, configs: Vec<DirectoryConfig>) -> Result<(), OpenError> {
        self.services().sync.start(configs.clone(), &self.store, &self.jobs)?;
        Ok(self.services().past.start(&configs, &self.jobs)?)
    }

    /// Starts fetching the issuers' keys. A bad file is an error; an issuer that does not answer is not.
    ///
    /// Call it once, before serving.
    pub fn start_issuers(&self) -> Result<(), OpenError> {
        self.services().issuers.start(&self.store, &self.jobs)
    }

    /// Starts the dialects' background jobs. Call it once, before serving.
    pub fn start_dialects(&self) -> std::io::Result<()> {
        self.backend.dialects.iter().try_for_each(|dialect| dialect.clone().start(self))
    }

    /// Starts pushing to the targets that have `auto`. Call it once, after the directories are in force: without them,
    /// nobody holds anything.
    pub fn start_targets(&self) -> std::io::Result<()> {
        start_auto(self)
    }

    /// The service that answers every route, for one worker's `App::default_service`.
    pub fn service(&self) -> actix_web::Route {
        self.router.service(self.backend.clone(), &self.traffic)
    }

    /// The last thing a server does: stops the jobs, writes out the access log and tidies the store. Blocks.
    pub fn close(&self) {
        for name in self.jobs.shut_down(JOBS_PATIENCE) {
            log::info!("stopping without waiting for the job {name:?}");
        }
        self.traffic.flush_log();
        if let Err(error) = self.store.settle() {
            log::warn!("the store's journal is left for the next start: {error}");
        }
    }

    /// Tokens, history, sync, migration and the rest.
    pub fn services(&self) -> &Arc<Services> {
        &self.backend.services
    }

    /// The background jobs.
    pub fn jobs(&self) -> &Jobs {
        &self.jobs
    }

    /// The revisions, past and present.
    pub fn log(&self) -> &Arc<RevisionLog> {
        &self.backend.log
    }

    /// The store, for its slots. It blocks, so call it from a job. For revisions, use [`log`](Self::log).
    pub fn store(&self) -> &Arc<dyn Store> {
        &self.store
    }

    /// Every route of every surface.
    pub fn routes(&self) -> &[RouteInfo] {
        &self.backend.routes
    }

    /// Every right, for work that no request asked for. Its revisions carry this author and dialect.
    ///
    /// The dialect is that of the adapter which does the work, or `"native"` for none.
    pub fn permit_for_itself(&self, author: &'static str, dialect: &'static str) -> Permit {
        Permit::for_gateway(self.backend.clone(), author, dialect)
    }

    /// The latest view, without a scope limit.
    pub fn view(&self) -> View {
        self.log().view()
    }

    /// The current view, and then every later one in order. Receive promptly: each keeps its snapshots in memory.
    pub fn subscribe(&self) -> Receiver<Publication> {
        self.log().subscribe(|_| true)
    }

    /// Puts these directories in force, for a program that reads its own in place of calling
    /// [`start_directories`](Self::start_directories).
    pub fn publish_directories(&self, directories: Directories) {
        self.log().publish_directories(directories);
    }

    /// Has `source` add its gauges to every scrape. It runs on a request's thread, so it must only read memory.
    pub fn add_metrics(&self, source: impl Fn(&mut Metrics) + Send + 'static) {
        self.services().metrics.add_source(source);
    }

    /// A code that opens one session for a token, on this server until it stops. Once used, it is harmless in a URL.
    pub fn sign_in_code(&self, token: &str) -> Result<String, Error> {
        self.services().tokens.sign_in_code(token)
    }

    fn add_own_metrics(&self) {
        let traffic = self.traffic.clone();
        let log = self.log().clone();
        let sync = self.services().sync.clone();
        let targets = self.services().targets.clone();
        let issuers = self.services().issuers.clone();
        self.add_metrics(move |page| {
            traffic.report(page);
            let revision = log.view().revision();
            page.gauge("revision", "The latest revision that this server has applied.", &[], revision);
            let is_up = u8::from(log.is_store_up());
            page.gauge("store_up", "Whether the latest look at the store succeeded.", &[], is_up);
            let has_lost = u8::from(log.lost_revisions().is_some());
            page.gauge(
                "history_lost",
                "Whether the store lacks revisions that this server has applied.",
                &[],
                has_lost,
            );
            sync.report_metrics(page);
            targets.report_metrics(page);
            issuers.report_metrics(page);
        });
    }

    fn seed(&self) -> Result<(), Error> {
        let dialects = self.backend.dialects.clone();
        self.permit_for_itself("rolebridge", "native").write_blocking(move |tx| {
            // Another server may have been first.
            if tx.revision() == 0 {
                tx.set_note("a new store");
                tx.seed()?;
                dialects.iter().try_for_each(|dialect| dialect.seed(tx))?;
            }
            Ok(())
        })
    }
}
