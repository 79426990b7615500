//! What an authorised caller can ask about the past.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use rolebridge_core::View;
use rolebridge_directory::DirectoryConfig;
use rolebridge_store::Store;

use super::changes::{self, AccessChangeList, ChangesQuery};
use super::configurations::{Configuration, Configurations};
use super::record::{PastPerson, Record};
use super::retention;
use crate::blocking::{Lane, off_the_workers};
use crate::error::Error;
use crate::jobs::Jobs;
use crate::past_error::PastError;
use crate::permit::Permit;

/// Each question holds a copy of the directories while it runs.
static QUESTIONS: Lane = Lane::new(2);

/// Tells who had what at an earlier time, and when and why that changed. Every method reads the store.
///
/// A time that is before what is kept, or in the future, is a [`PastError`].
#[derive(Clone)]
pub struct PastService {
    store: Arc<dyn Store>,
    /// `access_history`.
    keep: Duration,
}

impl PastService {
    pub(crate) fn new(store: Arc<dyn Store>, keep: Duration) -> Self {
        Self { store, keep }
    }

    /// Notes which directories are in force from now on, and starts the job that forgets.
    pub(crate) fn start(&self, configs: &[DirectoryConfig], jobs: &Jobs) -> io::Result<()> {
        let configuration = Configuration::of(configs);
        // A store that takes no writes can still serve.
        let unrecorded = configuration.record(&*self.store, Timestamp::now()).is_err().then_some(configuration);
        let Self { store, keep } = self.clone();
        jobs.spawn("forget", move |shutdown| retention::run(&store, keep, unrecorded, shutdown))?;
        Ok(())
    }

    /// The earliest time that can be asked about. It is quick.
    pub async fn record_starts(&self) -> Result<Timestamp, Error> {
        let Self { store, keep } = self.clone();
        off_the_workers(move || {
            let starts = Configurations::load(&*store)?.first_answer(&*store)?.ok_or(PastError::NoRecord)?;
            Ok(starts.max(retention::oldest_to_keep(Timestamp::now(), keep)))
        })
        .await
    }

    /// The grants and the directories as they were at `time`, within the caller's limit.
    ///
    /// Its names are those of that time. To follow someone through a rename, use [`person_at`](Self::person_at).
    pub async fn view_at(&self, permit: &Permit, time: Timestamp) -> Result<View, Error> {
        self.ask(permit, move |record| record.view_at(time)).await
    }

    /// [`view_at`](Self::view_at), with the person who has this name today. If nobody has, it is whoever had it at that
    /// time, or else last. A DN or the directory's id for them will do as a name.
    pub async fn person_at(
        &self,
        permit: &Permit,
        name: &str,
        provider: Option<&str>,
        time: Timestamp,
    ) -> Result<PastPerson, Error> {
        let (name, provider) = (name.to_owned(), provider.map(String::from));
        self.ask(permit, move |record| record.person_at(&name, provider.as_deref(), time)).await
    }

    /// Who gained and lost what, when and why, within the caller's limit. Newest first.
    pub async fn changes(&self, permit: &Permit, query: ChangesQuery) -> Result<AccessChangeList, Error> {
        self.ask(permit, move |record| changes::list(record, &query)).await
    }

    async fn ask<T: Send + 'static>(
        &self,
        permit: &Permit,
        question: impl FnOnce(Record<'_>) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        // The time comes first, so that the view has all that any server had committed by then.
        let now = Timestamp::now();
        let permit = permit.caught_up().await;
        let Self { store, keep } = self.clone();
        QUESTIONS.run(move || question(Record::open(&store, permit.renewed()?.view().clone(), keep, now)?)).await
    }
}
