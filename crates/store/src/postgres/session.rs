//! One connection, with a deadline on every exchange.
//!
//! The blocking `postgres` crate would wait for ever on a database that accepts bytes and never answers.

use std::cell::Cell;
use std::time::Duration;

use tokio::runtime::{Builder, Runtime};
use tokio_postgres::types::{ToSql, Type};
use tokio_postgres::{Client, Config, Row};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::failure;
use crate::StoreError;

const PATIENCE: Duration = Duration::from_secs(3);
/// The slowest transfer that still counts as progress.
const BYTES_A_SECOND: u64 = 1 << 20;

/// A server that stalls inside a transaction must not hold up the others, and a commit must be on disk.
const BEGIN: &str = "
    BEGIN ISOLATION LEVEL READ COMMITTED;
    SET LOCAL lock_timeout = '2s';
    SET LOCAL idle_in_transaction_session_timeout = '10s';
    SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'";

/// Makes appends and migrations wait for each other, until the transaction ends. The number is "RoBr" in ASCII.
pub(super) const TAKE_TURN: &str = "SELECT pg_advisory_xact_lock(1383023218)";

pub(super) type Parameters<'a> = &'a [(&'a (dyn ToSql + Sync), Type)];

pub(super) struct Session {
    client: Client,
    driver: Driver,
    hung_up: Cell<bool>,
}

impl Session {
    pub(super) fn connect(config: &Config, tls: &MakeRustlsConnect) -> Result<Self, StoreError> {
        let driver = Driver::new()?;
        // Each host gets its turn, so that a dead first one does not use up the time of its stand-by.
        let each = config.get_connect_timeout().copied().unwrap_or(PATIENCE);
        let patience = each.saturating_mul(config.get_hosts().len() as u32);
        let client = driver.wait(patience, async {
            let (client, connection) = config.clone().connect_timeout(each).connect(tls.clone()).await?;
            tokio::spawn(connection);
            Ok(client)
        })?;
        Ok(Self { client, driver, hung_up: Cell::new(false) })
    }

    pub(super) fn was_hung_up(&self) -> bool {
        self.hung_up.get()
    }

    pub(super) fn batch(&self, sql: &str) -> Result<(), StoreError> {
        self.exchange(PATIENCE, self.client.batch_execute(sql))
    }

    pub(super) fn query(&self, sql: &str, parameters: Parameters) -> Result<Vec<Row>, StoreError> {
        self.transfer(sql, parameters, 0)
    }

    /// A query that sends or fetches about `bytes`, and gets time for that.
    pub(super) fn transfer(&self, sql: &str, parameters: Parameters, bytes: u64) -> Result<Vec<Row>, StoreError> {
        let patience = PATIENCE + Duration::from_secs(bytes / BYTES_A_SECOND);
        self.exchange(patience, self.client.query_typed(sql, parameters))
    }

    /// After any error but a conflict, the session must be dropped, which rolls back.
    pub(super) fn transaction<T>(&self, work: impl FnOnce() -> Result<T, StoreError>) -> Result<T, StoreError> {
        self.batch(BEGIN)?;
        let outcome = work();
        match outcome {
            Ok(_) => self.commit()?,
            Err(StoreError::Conflict) => self.batch("ROLLBACK")?,
            Err(_) => {}
        }
        outcome
    }

    fn exchange<T>(
        &self,
        patience: Duration,
        exchange: impl Future<Output = Result<T, tokio_postgres::Error>>,
    ) -> Result<T, StoreError> {
        self.driver
            .wait(patience, async { exchange.await.inspect_err(|error| self.hung_up.set(failure::is_hang_up(error))) })
    }

    fn commit(&self) -> Result<(), StoreError> {
        self.exchange(PATIENCE * 3, self.client.batch_execute("COMMIT")).map_err(|error| match error {
            StoreError::Unavailable(cause) => StoreError::Uncertain(cause),
            other => other,
        })
    }
}

/// Runs the connection on whichever thread is waiting for it.
struct Driver(Option<Runtime>);

impl Driver {
    fn new() -> Result<Self, StoreError> {
        let runtime = Builder::new_current_thread().enable_all().build();
        Ok(Self(Some(runtime.map_err(|error| StoreError::Unavailable(error.to_string()))?)))
    }

    fn wait<T>(
        &self,
        patience: Duration,
        exchange: impl Future<Output = Result<T, tokio_postgres::Error>>,
    ) -> Result<T, StoreError> {
        match self.0.as_ref().map(|runtime| runtime.block_on(async { tokio::time::timeout(patience, exchange).await }))
        {
            Some(Ok(answer)) => answer.map_err(failure::of),
            _ => Err(StoreError::Unavailable(format!("the database did not answer in {} s", patience.as_secs()))),
        }
    }
}

impl Drop for Driver {
    /// A plain drop would wait for a stuck name look-up, and would panic on an asynchronous worker.
    fn drop(&mut self) {
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}
