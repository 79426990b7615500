//! Putting a held read in force.

use rolebridge_core::{Error as ModelError, View};

use super::changes::Difference;
use super::source::Source;
use super::standing::{Held, Kept, Standing};
use super::verdict::Verdict;
use super::{SyncReport, filters};
use crate::{Error, Permit};

impl Permit {
    /// Applies the held read with the id `read`, without reading again. A conflict if no such read is held.
    ///
    /// Without an id, applies each held read that [`sync`](Self::sync) has shown. One that nobody has seen is shown
    /// instead, and stays held.
    pub async fn accept_held(&self, directory: Option<&str>, read: Option<&str>) -> Result<Vec<SyncReport>, Error> {
        self.require_write()?;
        self.view().require_unlimited("accepting a held read")?;
        let sources: Vec<_> = self.chosen(directory)?.into_iter().map(|worker| worker.source.clone()).collect();
        let read = read.map(str::to_owned);
        self.blocking(move |permit| {
            let reports = sources.iter().filter_map(|source| permit.accept(source, read.as_deref()).transpose());
            let reports = reports.collect::<Result<Vec<_>, _>>()?;
            if reports.is_empty() {
                Err(read.map_or(ModelError::NothingHeld, ModelError::NotHeld).into())
            } else {
                Ok(reports)
            }
        })
        .await
    }

    fn accept(&self, source: &Source, read: Option<&str>) -> Result<Option<SyncReport>, Error> {
        self.gateway.0.committer.catch_up().wait()?;
        let view = self.gateway.view();
        let is_approved = |held: &&Held| read.map_or(held.shown, |id| id == held.read.id);
        let accepted = source.update(|standing| {
            let Some(held) = standing.held.as_ref().filter(is_approved) else { return (None, None) };
            let kept = brought_up_to_date(&view, source, standing, &held.read);
            let difference = Difference::between(&view, &source.id, standing.in_force.as_ref(), &kept);
            let next = Standing { in_force: Some(kept), held: None, error: standing.error.clone() };
            let verdict = Verdict::of(&next, difference);
            (Some(next), Some((held.read.id.clone(), verdict)))
        })?;
        self.gateway.publish_reads();
        let Some((id, verdict)) = accepted else {
            let unseen = read.is_none().then(|| self.gateway.held_verdict(source)).flatten();
            return unseen.map(|verdict| self.show(source, verdict)).transpose();
        };
        let by = self.token().map_or("rolebridge", |token| &token.name);
        log::warn!(
            "{by:?} accepted the read {id} of directory {:?}: {} people lost a role",
            source.id,
            verdict.difference.losers()
        );
        Ok(Some(self.report(source, verdict)))
    }
}

/// A held read with the results of the filters that were granted while it waited.
pub(super) fn brought_up_to_date(view: &View, source: &Source, standing: &Standing, held: &Kept) -> Kept {
    let Some(before) = standing.snapshot() else { return held.clone() };
    let mut wanted = filters::wanted(view, &source.id);
    wanted.retain(|filter| !held.failed_filters.contains_key(filter.canonical()));
    Kept::new(filters::carried_over(&wanted, before, &held.snapshot), held.read_at, held.failed_filters.clone())
}
