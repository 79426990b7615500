//! What an authorised caller can ask about the directories, and of them.

use std::time::Duration;

use rolebridge_core::Error as ModelError;
use tokio::sync::oneshot;

use super::changes::Difference;
use super::filters::Errand;
use super::source::Source;
use super::verdict::Verdict;
use super::{AccessChanges, DirectoryStatus, SyncReport, Worker};
use crate::{Error, Gateway, Permit};

/// How long a write waits for an LDIF file to be searched for its filter. The search goes on afterwards.
const FILTER_WAIT: Duration = Duration::from_secs(3);

impl Permit {
    /// How each directory stands. Touches neither the store nor a directory.
    pub fn directories(&self) -> Vec<DirectoryStatus> {
        self.gateway.workers().iter().map(|worker| DirectoryStatus::of(&worker.source, self.view())).collect()
    }

    /// Asks for a read of every directory, and does not wait for it.
    pub fn request_sync(&self) -> Result<(), Error> {
        self.require_write()?;
        // A full queue already stands for a read that has not begun.
        self.gateway.workers().iter().for_each(|worker| drop(worker.reads.try_send(None)));
        Ok(())
    }

    /// Reads one directory, or all, and waits for the result. Requests that arrive together share a read.
    pub async fn sync(&self, directory: Option<&str>) -> Result<Vec<SyncReport>, Error> {
        self.require_write()?;
        let mut pending = Vec::new();
        for worker in self.chosen(directory)? {
            let (reply, answer) = oneshot::channel();
            // A refused request is dropped with its reply, which the wait below reports.
            drop(worker.reads.try_send(Some(reply)));
            pending.push((worker.source.clone(), answer));
        }
        let mut reports = Vec::new();
        for (source, answer) in pending {
            let verdict = answer.await.map_err(|_| too_busy())?;
            reports.push(self.blocking(move |permit| permit.show(&source, verdict)).await?);
        }
        Ok(reports)
    }

    /// What each held read would change under today's grants.
    pub async fn held_reads(&self) -> Result<Vec<SyncReport>, Error> {
        self.blocking(|permit| {
            let sources = permit.gateway.workers().iter().map(|worker| &worker.source);
            Ok(sources.filter_map(|source| Some(permit.report(source, permit.gateway.held_verdict(source)?))).collect())
        })
        .await
    }

    /// Waits a moment for LDIF directories, so that a filter grant holds by the time it is acknowledged.
    pub(crate) async fn await_filters(&self) {
        for worker in self.gateway.workers().iter().filter(|worker| worker.source.config.is_ldif()) {
            let (reply, done) = oneshot::channel();
            drop(worker.errands.try_send(Errand::Evaluate(Some(reply))));
            drop(tokio::time::timeout(FILTER_WAIT, done).await);
        }
    }

    pub(super) fn chosen(&self, directory: Option<&str>) -> Result<Vec<&Worker>, Error> {
        let workers =
            self.gateway.workers().iter().filter(|worker| directory.is_none_or(|id| id == &*worker.source.id));
        match (workers.collect::<Vec<_>>(), directory) {
            (none, Some(id)) if none.is_empty() => Err(ModelError::UnknownProvider(id.into()).into()),
            (chosen, _) => Ok(chosen),
        }
    }

    /// Reports, and notes that a held read has been seen by someone who may accept it.
    pub(super) fn show(&self, source: &Source, verdict: Verdict) -> Result<SyncReport, Error> {
        if let Some(seen) = verdict.held.as_ref().filter(|_| self.view().limit().is_none()) {
            source.update(|standing| {
                let mut next = standing.clone();
                let unseen = next.held.as_mut().filter(|held| held.read.id == seen.id && !held.shown);
                (unseen.map(|held| held.shown = true).map(|()| next), ())
            })?;
        }
        Ok(self.report(source, verdict))
    }

    pub(super) fn report(&self, source: &Source, verdict: Verdict) -> SyncReport {
        let view = self.gateway.view().limited_to(self.view().limit());
        // A later read may have finished by now; the report is about this one.
        let directory =
            DirectoryStatus { error: verdict.error, held: verdict.held, ..DirectoryStatus::of(source, &view) };
        SyncReport {
            directory,
            outcome: verdict.outcome,
            changes: AccessChanges { view, difference: verdict.difference },
        }
    }

    /// Runs what waits for the store, or takes long, away from the workers that serve requests.
    pub(super) async fn blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Permit) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let permit = self.clone();
        actix_web::web::block(move || work(&permit)).await.map_err(|_| too_busy())?
    }
}

impl Gateway {
    pub(super) fn held_verdict(&self, source: &Source) -> Option<Verdict> {
        let standing = source.standing();
        let (view, held) = (self.view(), standing.held.as_ref()?);
        let read = super::accept::brought_up_to_date(&view, source, &standing, &held.read);
        Some(Verdict::of(&standing, Difference::between(&view, &source.id, standing.in_force.as_ref(), &read)))
    }
}

pub(super) fn too_busy() -> Error {
    Error::Unavailable("too many requests are waiting for the directory; try again".into())
}
