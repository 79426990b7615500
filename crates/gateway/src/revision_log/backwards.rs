//! Going back through the log from the latest view.
//!
//! This costs only the revisions that are taken back. Replaying would start from the first one whenever the checkpoint
//! is later than the time that is wanted.

use jiff::Timestamp;
use rolebridge_core::View;
use rolebridge_store::{Store, StoreError};

use super::replay::{self, Revision};

const REVISIONS_AT_ONCE: u64 = 128;

pub(crate) struct Backwards<'a> {
    store: &'a dyn Store,
    /// As it is stored, with the grants that have ended.
    view: View,
    /// No revision from before this time is taken back.
    since: Timestamp,
    /// The last is the view's own.
    read: Vec<Revision>,
}

impl<'a> Backwards<'a> {
    pub(crate) fn from(store: &'a dyn Store, latest: &View, since: Timestamp) -> Result<Self, StoreError> {
        let mut backwards = Self { store, view: latest.without_limit().as_stored(), since, read: Vec::new() };
        backwards.read_on()?;
        Ok(backwards)
    }

    pub(crate) fn view(&self) -> &View {
        &self.view
    }

    /// When the view's revision was committed, unless that was before `since`.
    pub(crate) fn next_time(&self) -> Option<Timestamp> {
        self.read.last().map(|revision| revision.time).filter(|time| *time >= self.since)
    }

    /// Takes back the view's revision, and gives it.
    pub(crate) fn step(&mut self) -> Result<Revision, StoreError> {
        let revision = self.read.pop().ok_or_else(|| replay::missing(self.view.revision()))?;
        self.view.rewind(&revision.changes).map_err(|error| StoreError::Corrupt(error.to_string()))?;
        self.read_on()?;
        Ok(revision)
    }

    /// Stops at the newest revision that was committed by `time`.
    pub(crate) fn go_to(&mut self, time: Timestamp) -> Result<(), StoreError> {
        while self.next_time().is_some_and(|next| next > time) {
            self.step()?;
        }
        Ok(())
    }

    fn read_on(&mut self) -> Result<(), StoreError> {
        let newest = self.view.revision();
        if self.read.is_empty() && newest > 0 {
            let after = newest.saturating_sub(REVISIONS_AT_ONCE);
            self.read = replay::read(self.store, after, (newest - after) as usize, self.since)?;
            if self.read.last().map(|revision| revision.number) != Some(newest) {
                return Err(replay::missing(newest));
            }
        }
        Ok(())
    }
}
