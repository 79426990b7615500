use std::sync::{Mutex, MutexGuard, PoisonError};

use tokio_postgres::Config;
use tokio_postgres_rustls::MakeRustlsConnect;

use super::session::Session;
use super::{PostgresUrl, rows, tls};
use crate::{Revision, StoreError};

const MOST_IDLE: usize = 4;

/// Connections are made on demand, so an outage fails at once and the first call after it succeeds.
pub(super) struct Pool {
    config: Config,
    tls: MakeRustlsConnect,
    idle: Mutex<Vec<Session>>,
    /// The number and checksum of the latest revision that this process has seen.
    latest: Mutex<Option<(u64, Vec<u8>)>>,
}

impl Pool {
    pub(super) fn new(url: &PostgresUrl) -> Result<Self, StoreError> {
        let (config, tls) = ((*url.config).clone(), tls::connector(url)?);
        Ok(Self { config, tls, idle: Mutex::default(), latest: Mutex::default() })
    }

    pub(super) fn with<T>(&self, mut work: impl FnMut(&Session) -> Result<T, StoreError>) -> Result<T, StoreError> {
        let idle = lock(&self.idle).pop();
        let was_idle = idle.is_some();
        let mut session = idle.map_or_else(|| self.connect(), Ok)?;
        let mut outcome = work(&session);
        if was_idle && matches!(outcome, Err(StoreError::Unavailable(_))) && session.was_hung_up() {
            // Nothing was written, and the database may long since be back.
            session = self.connect()?;
            outcome = work(&session);
        }
        let mut idle = lock(&self.idle);
        match outcome {
            Ok(_) | Err(StoreError::Conflict) if idle.len() < MOST_IDLE => idle.push(session),
            Ok(_) | Err(StoreError::Conflict) => {}
            Err(_) => idle.clear(),
        }
        outcome
    }

    pub(super) fn saw(&self, revisions: &[Revision]) {
        let Some(revision) = revisions.last() else { return };
        let seen = Some((revision.number, revision.checksum().as_ref().to_vec()));
        let mut latest = lock(&self.latest);
        if seen > *latest {
            *latest = seen;
        }
    }

    /// A fail-over to a lagging copy loses revisions that this process has applied. Going on would mix two histories.
    fn connect(&self) -> Result<Session, StoreError> {
        let session = Session::connect(&self.config, &self.tls)?;
        let latest = lock(&self.latest).clone();
        match latest {
            Some((number, checksum)) if !rows::has_revision(&session, number, &checksum)? => {
                Err(StoreError::Corrupt(format!(
                    "the database has lost revision {number}, which this server has seen; restart the server to go on from what the database holds"
                )))
            }
            _ => Ok(session),
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
