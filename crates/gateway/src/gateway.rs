//! The running gateway.

use std::sync::mpsc::Receiver;
use std::sync::{Arc, OnceLock};

use rolebridge_core::{Directories, View};
use rolebridge_store::Store;

use crate::commit::Committer;
use crate::http::{Router, Traffic};
use crate::metrics::Sources;
use crate::migrate::Catalogue;
use crate::openapi::OpenApi;
use crate::publish::Publisher;
use crate::token::SignInCodes;
use crate::{Dialect, Error, OpenError, Permit, Publication, RouteInfo, SigningKey, Wiring};

/// A store, the view of it in memory, and the routes that serve it. Clones share all of that.
#[derive(Clone)]
pub struct Gateway(pub(crate) Arc<Parts>);

pub(crate) struct Parts {
    pub(crate) store: Arc<dyn Store>,
    pub(crate) key: SigningKey,
    pub(crate) sign_in_codes: SignInCodes,
    pub(crate) dialects: Arc<[Arc<dyn Dialect>]>,
    pub(crate) router: Router,
    pub(crate) openapi: OpenApi,
    pub(crate) publisher: Arc<Publisher>,
    pub(crate) committer: Committer,
    pub(crate) sync: OnceLock<crate::sync::Engine>,
    pub(crate) traffic: Arc<Traffic>,
    pub(crate) metrics: Sources,
    pub(crate) catalogue: Catalogue,
}

impl Gateway {
    /// Replays the log, seeds a new store, and starts following what others commit. Blocks.
    pub fn open(store: Arc<dyn Store>, key: SigningKey, wiring: Wiring) -> Result<Self, OpenError> {
        let dialects: Arc<[_]> = wiring.dialects.into();
        let openapi = OpenApi::new(wiring.surfaces.iter().map(|surface| (surface.name, surface.openapi)).collect());
        let router = Router::new(wiring.surfaces)?;
        let catalogue =
            Catalogue::new(wiring.formats, wiring.migration, dialects.clone()).map_err(OpenError::Migration)?;
        let view = crate::commit::replay(&*store)?;
        view.check_records::<crate::Token>().map_err(Error::from)?;
        dialects.iter().try_for_each(|dialect| dialect.check_store(&view)).map_err(Error::from)?;
        let is_new = view.revision() == 0;

        let publisher = Arc::new(Publisher::new(view));
        let committer = Committer::start(store.clone(), publisher.clone())?;
        let (sync, traffic, metrics) = (OnceLock::new(), Traffic::start()?, Sources::default());
        let gateway = Self(Arc::new(Parts {
            store,
            key,
            sign_in_codes: SignInCodes::default(),
            dialects,
            router,
            openapi,
            publisher,
            committer,
            sync,
            traffic,
            metrics,
            catalogue,
        }));
        if is_new {
            gateway.seed()?;
        }
        Ok(gateway)
    }

    fn seed(&self) -> Result<(), Error> {
        let dialects = self.0.dialects.clone();
        self.permit_for_itself("rolebridge", "native").write_blocking(move |tx| {
            // Another process may have got there first.
            if tx.revision() == 0 {
                tx.set_note("a new store");
                tx.seed()?;
                dialects.iter().try_for_each(|dialect| dialect.seed(tx))?;
            }
            Ok(())
        })
    }

    /// Starts the dialects' own threads.
    pub fn start_dialects(&self) -> std::io::Result<()> {
        self.0.dialects.iter().try_for_each(|dialect| dialect.clone().start(self))
    }

    /// Every right, for work that no request asked for. Its revisions carry this author and dialect.
    pub fn permit_for_itself(&self, author: &'static str, dialect: &'static str) -> Permit {
        Permit::for_gateway(self.clone(), author, dialect)
    }

    /// The latest published view, without a limit.
    pub fn view(&self) -> View {
        self.0.publisher.current()
    }

    /// The current view, and then every later one in order. Receive promptly: each holds on to its snapshots.
    pub fn subscribe(&self) -> Receiver<Publication> {
        self.0.publisher.subscribe(|_| true)
    }

    pub fn publish_directories(&self, directories: Directories) {
        self.0.publisher.publish_directories(Arc::new(directories));
    }

    /// The store, for its slots. It blocks, so call it from a plain thread; the log is the gateway's to write.
    pub fn store(&self) -> &Arc<dyn Store> {
        &self.0.store
    }

    /// The last thing a server does: writes out the access log and tidies the store. Blocks.
    pub fn close(&self) {
        self.0.traffic.flush_log();
        if let Err(error) = self.0.store.settle() {
            log::warn!("the store's journal is left for the next start: {error}");
        }
    }

    pub fn routes(&self) -> &[RouteInfo] {
        self.0.router.routes()
    }
}
