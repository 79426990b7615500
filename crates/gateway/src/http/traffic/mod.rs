//! Counting and logging requests.
//!
//! Each worker writes to a ledger of its own, so a request costs a lock that nobody else wants and no system call.

mod access_log;
mod request_id;
mod tally;

use std::io::Write;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use access_log::AccessLog;
use actix_web::{HttpRequest, HttpResponse};
use request_id::{REQUEST_ID, RequestIds};
use tally::Tally;

use crate::{Metrics, Token};

const LOG_EVERY: Duration = Duration::from_millis(100);

/// A request that has its response.
pub(super) struct Answered {
    pub(super) response: HttpResponse,
    pub(super) surface: &'static str,
    pub(super) token: Option<Arc<Token>>,
}

/// The ledgers of all workers.
#[derive(Default)]
pub(crate) struct Traffic {
    ledgers: Mutex<Vec<Ledger>>,
    /// Held while the log is written, so that a flush returns only once earlier lines are out.
    writing: Mutex<String>,
}

#[derive(Clone)]
pub(super) struct Ledger(Arc<Mutex<Entries>>);

struct Entries {
    ids: RequestIds,
    tally: Tally,
    log: Option<AccessLog>,
}

impl Traffic {
    pub(crate) fn start() -> std::io::Result<Arc<Self>> {
        let traffic = Arc::new(Self::default());
        let watched = Arc::downgrade(&traffic);
        if access_log::is_wanted() {
            std::thread::Builder::new().name("access log".into()).spawn(move || keep_flushing(&watched))?;
        }
        Ok(traffic)
    }

    pub(super) fn new_ledger(&self) -> Ledger {
        let log = access_log::is_wanted().then(AccessLog::default);
        let ledger = Ledger(Arc::new(Mutex::new(Entries { ids: RequestIds::new(), tally: Tally::default(), log })));
        lock(&self.ledgers).push(ledger.clone());
        ledger
    }

    pub(crate) fn report(&self, page: &mut Metrics) {
        let mut total = Tally::default();
        lock(&self.ledgers).iter().for_each(|ledger| total.add(&lock(&ledger.0).tally));
        total.report(page);
    }

    pub(crate) fn flush_log(&self) {
        let mut lines = lock(&self.writing);
        let ledgers = lock(&self.ledgers).clone();
        for ledger in ledgers {
            let dropped = lock(&ledger.0).log.as_mut().map_or(0, |log| log.swap(&mut lines));
            // There is nowhere else to report a failure to log.
            let _ = std::io::stderr().write_all(lines.as_bytes());
            lines.clear();
            if dropped > 0 {
                log::warn!("{dropped} requests are missing from the access log, whose reader is too slow");
            }
        }
    }
}

fn keep_flushing(traffic: &Weak<Traffic>) {
    while traffic.upgrade().map(|traffic| traffic.flush_log()).is_some() {
        std::thread::sleep(LOG_EVERY);
    }
}

impl Ledger {
    /// Notes a request, and gives its response the request's id.
    pub(super) fn enter(&self, request: &HttpRequest, mut answered: Answered, started: Instant) -> HttpResponse {
        let took = started.elapsed();
        let mut entries = lock(&self.0);
        let id = entries.ids.of(request);
        entries.tally.count(answered.surface, answered.response.status().as_u16(), took);
        if let Some(log) = &mut entries.log {
            log.add(request, &id, &answered, took);
        }
        answered.response.headers_mut().insert(REQUEST_ID, id);
        answered.response
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
