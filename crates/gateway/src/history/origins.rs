//! Who made each grant, and when. A grant does not carry that: only the log does.

use std::ops::RangeInclusive;

use jiff::Timestamp;
use rolebridge_core::{Change, Edit, GrantId};
use tokio::sync::Mutex;

use crate::error::Error;
use crate::revision_log::{Revision, RevisionLog};

const REVISIONS_AT_ONCE: usize = 128;

/// The revision that made a grant, or that brought it back by a revert.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GrantOrigin {
    /// The number of the revision.
    pub revision: u64,
    /// When it was committed.
    pub time: Timestamp,
    /// Who wrote it.
    pub author: String,
    /// The dialect through which it was written.
    pub dialect: String,
}

/// Remembers which revision made which grants, so that a server reads each revision for this only once.
#[derive(Default)]
pub(super) struct Origins(Mutex<Index>);

impl Origins {
    /// The latest revision, up to number `last`, that added the grant.
    pub(super) async fn find(
        &self,
        log: &RevisionLog,
        grant: GrantId,
        last: u64,
    ) -> Result<Option<GrantOrigin>, Error> {
        let mut index = self.0.lock().await;
        while index.last_read < last {
            let revisions = log.fetch_changes_since(index.last_read, REVISIONS_AT_ONCE).await?;
            if revisions.is_empty() {
                return Err(Error::Unavailable(format!("the store does not have revision {last}")));
            }
            for revision in revisions {
                index.add(revision);
            }
        }
        Ok(index.find(grant, last).cloned())
    }
}

#[derive(Default)]
struct Index {
    last_read: u64,
    /// Oldest first. A revision that made no grant is not here.
    entries: Vec<Entry>,
}

struct Entry {
    origin: GrantOrigin,
    /// New grants are numbered in a row, so even a large import takes one range.
    grants: Vec<RangeInclusive<u64>>,
}

impl Index {
    fn add(&mut self, revision: Revision) {
        let Revision { number, time, author, dialect, changes, .. } = revision;
        self.last_read = number;
        let mut grants: Vec<RangeInclusive<u64>> = Vec::new();
        for change in &changes {
            let Change::Grant(Edit::Add(grant)) = change else { continue };
            let GrantId(id) = grant.id;
            match grants.last_mut() {
                Some(run) if run.end() + 1 == id => *run = *run.start()..=id,
                _ => grants.push(id..=id),
            }
        }
        if !grants.is_empty() {
            self.entries.push(Entry { origin: GrantOrigin { revision: number, time, author, dialect }, grants });
        }
    }

    fn find(&self, GrantId(id): GrantId, last: u64) -> Option<&GrantOrigin> {
        let mut newest_first = self.entries.iter().rev().skip_while(|entry| entry.origin.revision > last);
        let entry = newest_first.find(|entry| entry.grants.iter().any(|run| run.contains(&id)))?;
        Some(&entry.origin)
    }
}
