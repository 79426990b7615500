//! Listing past revisions for people, and undoing one.

mod describe;
mod lost;
mod names;
mod origins;
mod pushes;
mod query;
mod record_rights;
mod terms;

use std::sync::Arc;

use jiff::Timestamp;
pub use lost::LostChange;
pub(crate) use lost::{LossDescriber, watch_for_loss};
use names::Names;
pub use origins::GrantOrigin;
use origins::Origins;
pub(crate) use pushes::PushRecord;
use query::ChangeFilter;
pub use query::HistoryQuery;
use rolebridge_core::plan::Impact;
use rolebridge_core::{Anchor, Change, Grant, Outcome, Record, Transaction, View};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terms::TermsInRevision;

use crate::error::Error;
use crate::permit::Permit;
use crate::revision_log::{Revision, RevisionLog};
use crate::schema::TimestampSchema;
use crate::token::{ADMIN, READ, Token};

const REVISIONS_AT_ONCE: u64 = 128;
/// The clocks of several servers differ, so one revision from before `since` does not end the search. This many do.
const OLDER_IN_A_ROW: usize = 64;
const DEFAULT_PAGE_LENGTH: usize = 50;

/// One page of the history.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct History {
    /// Newest first.
    pub entries: Vec<HistoryEntry>,
    /// What `before` takes for the next page, if there is one.
    pub next_before: Option<u64>,
}

/// One revision in words.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct HistoryEntry {
    /// Its number.
    pub revision: u64,
    /// When it was committed.
    #[schemars(with = "TimestampSchema")]
    pub time: Timestamp,
    /// The name of the token that wrote it, or `oidc:ISSUER:NAME (ID)` for an issuer's person or job.
    pub author: String,
    /// The dialect through which it was written.
    pub dialect: String,
    /// What the writer said about it. Often empty.
    pub note: String,
    /// A sentence for each change.
    pub changes: Vec<String>,
    /// How many more changes there are than were spelled out.
    pub more_changes: usize,
}

/// What a revert did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Undone {
    /// The number of the new revision.
    pub revision: u64,
    /// Who gained and who lost.
    pub impact: Impact,
    /// Sentences on the grants that did not come back as they have ended, and on those that became permanent.
    pub warnings: Vec<String>,
}

/// Lists past revisions, and reverts one. Every method reads the store.
pub struct HistoryService {
    log: Arc<RevisionLog>,
    origins: Origins,
}

impl HistoryService {
    pub(crate) fn new(log: Arc<RevisionLog>) -> Self {
        Self { log, origins: Origins::default() }
    }

    /// Up to `limit` revisions after number `after`, oldest first.
    ///
    /// Each has only the changes that the caller may see, which may be none.
    pub async fn revisions(&self, permit: &Permit, after: u64, limit: usize) -> Result<Vec<Revision>, Error> {
        let mut revisions = self.log.fetch_changes_since(after, limit).await?;
        for revision in &mut revisions {
            hide_from(permit, revision);
            revision.changes.retain(|change| record_rights::may_read(permit, change));
        }
        Ok(revisions)
    }

    /// The revisions in which the caller may see something that fits the query, newest first.
    pub async fn list(&self, permit: &Permit, query: &HistoryQuery) -> Result<History, Error> {
        let filter = ChangeFilter::of(query)?;
        let mut names = Names::new(permit.view());
        let mut history = History::default();

        let stop_after = query.revision.map_or(0, |only| only.saturating_sub(1));
        let mut newest = query.newest_revision(permit.view().revision());
        let since = query.since.unwrap_or(Timestamp::MIN);
        let mut older_in_a_row = 0;
        while newest > stop_after && older_in_a_row < OLDER_IN_A_ROW {
            let after = newest.saturating_sub(REVISIONS_AT_ONCE).max(stop_after);
            let revisions = self.log.fetch(after, (newest - after) as usize, since).await?;
            for mut revision in revisions.into_iter().rev() {
                older_in_a_row = if revision.time < since { older_in_a_row + 1 } else { 0 };
                if !query.accepts(&revision) {
                    continue;
                }
                hide_from(permit, &mut revision);
                names.find_deleted(&self.log, &revision).await?;
                let Some(entry) = in_words(revision, permit, &names, &filter, query.changes) else { continue };
                if history.entries.len() >= query.limit.unwrap_or(DEFAULT_PAGE_LENGTH) {
                    history.next_before = Some(entry.revision + 1);
                    return Ok(history);
                }
                history.entries.push(entry);
            }
            newest = after;
        }
        Ok(history)
    }

    /// Who made a grant that is in the model at `revision`, and when. `None` if it lies outside the caller's limit.
    ///
    /// The first call reads the log up to that revision. Later ones read only what has been added since.
    pub async fn origin_of(&self, permit: &Permit, grant: &Grant, revision: u64) -> Result<Option<GrantOrigin>, Error> {
        if !permit.view().reaches(grant.scope) {
            return Ok(None);
        }
        self.origins.find(&self.log, grant.id, revision).await
    }

    /// Undoes a revision as a new one, and gives the new number and the impact. Tokens are never touched.
    ///
    /// To restore, change or remove a dialect's record, the caller needs that dialect's right to.
    pub async fn revert(&self, permit: &Permit, number: u64) -> Result<(u64, Impact), Error> {
        let Undone { revision, impact, .. } = self.revert_with_warnings(permit, number).await?;
        Ok((revision, impact))
    }

    /// [`revert`](Self::revert), which also tells of the grants that have ended or that become permanent.
    pub async fn revert_with_warnings(&self, permit: &Permit, number: u64) -> Result<Undone, Error> {
        let changes = self.changes_to_revert(permit, number).await?;
        let written = permit.write_with_impact(move |tx| {
            let warnings = undo(tx, number, &changes)?;
            Ok::<_, Error>((tx.revision() + 1, warnings))
        });
        let ((revision, warnings), impact) = written.await?;
        Ok(Undone { revision, impact, warnings })
    }

    /// What [`revert`](Self::revert) would do. Nothing is committed.
    pub async fn preview_revert(&self, permit: &Permit, number: u64) -> Result<Outcome, Error> {
        let (_, outcome) = self.preview_revert_with_warnings(permit, number).await?;
        Ok(outcome)
    }

    /// What [`revert_with_warnings`](Self::revert_with_warnings) would say and do. Nothing is committed.
    pub async fn preview_revert_with_warnings(
        &self,
        permit: &Permit,
        number: u64,
    ) -> Result<(Vec<String>, Outcome), Error> {
        let changes = self.changes_to_revert(permit, number).await?;
        permit.preview(|tx| undo(tx, number, &changes))
    }

    async fn changes_to_revert(&self, permit: &Permit, number: u64) -> Result<Vec<Change>, Error> {
        let found = self.log.fetch_changes_since(number.saturating_sub(1), 1).await?.pop();
        let Some(Revision { mut changes, .. }) = found.filter(|found| found.number == number) else {
            return Err(Error::invalid(format!("revision {number} does not exist")));
        };
        if let Some((target, _)) =
            changes.iter().find_map(PushRecord::in_change).filter(|_| permit.view().limit().is_none())
        {
            let advice = "to undo it, revert the change of grants that led to it, and push again";
            return Err(Error::invalid(format!("revision {number} records a push to {target:?}: {advice}")));
        }
        changes.retain(|change| !is_token(change));
        if changes.is_empty() {
            return Err(Error::invalid(format!("revision {number} changed only tokens, which a revert never touches")));
        }
        record_rights::require_for_revert(permit, &changes)?;
        Ok(changes)
    }
}

fn undo(tx: &mut Transaction, number: u64, changes: &[Change]) -> Result<Vec<String>, Error> {
    tx.set_note(format!("revert of revision {number}"));
    Ok(tx.revert_with_warnings(changes)?)
}

/// Takes out what lies outside the caller's limit, and tokens unless the caller is an admin.
fn hide_from(permit: &Permit, revision: &mut Revision) {
    let view = permit.view();
    let may_see_tokens = permit.require(ADMIN).is_ok();
    let total = revision.changes.len();
    revision.changes.retain(|change| is_within_limit(view, change) && (may_see_tokens || !is_token(change)));
    // The note may be about what was hidden.
    if revision.changes.len() < total && view.limit().is_some() {
        revision.note.clear();
    }
}

/// `None` if the filter leaves no change.
fn in_words(
    revision: Revision,
    permit: &Permit,
    names: &Names,
    filter: &ChangeFilter<'_>,
    most: Option<usize>,
) -> Option<HistoryEntry> {
    let most = most.unwrap_or(usize::MAX);
    let picked = revision.changes.iter().filter(|change| filter.accepts(names, change));
    let (changes, more_changes) = if let Some((target, push)) = picked.clone().find_map(PushRecord::in_change) {
        push.in_words(target, if permit.require(READ).is_ok() { most } else { 0 })
    } else {
        let terms = TermsInRevision::of(&revision.changes, Some(revision.time));
        let without_terms = |change| {
            if record_rights::may_read(permit, change) {
                describe::change_in_dialects_words(names, permit.dialects(), change)
            } else {
                describe::change_without_record_name(names, change)
            }
        };
        let mut sentences = picked.filter_map(|change| terms.describe(names, change, || without_terms(change)));
        (sentences.by_ref().take(most).collect(), sentences.count())
    };
    if changes.is_empty() && more_changes == 0 {
        return None;
    }
    let Revision { number, time, author, dialect, note, .. } = revision;
    Some(HistoryEntry { revision: number, time, author, dialect, note, changes, more_changes })
}

fn is_token(change: &Change) -> bool {
    matches!(change, Change::Record(edit) if edit.latest().kind == Token::KIND)
}

pub(crate) fn is_within_limit(view: &View, change: &Change) -> bool {
    match change {
        Change::Scope(edit) => {
            // A deleted scope is found through its parent.
            let scope = edit.latest();
            view.reaches(scope.id) || scope.parent.is_some_and(|parent| view.reaches(parent))
        }
        Change::Grant(edit) => view.reaches(edit.latest().scope),
        Change::Record(edit) => match edit.latest().anchor {
            Anchor::Scope(scope) => view.reaches(scope),
            Anchor::Role(_) | Anchor::Store => view.limit().is_none(),
        },
        Change::Role(_) => view.limit().is_none(),
        Change::Counter { .. } => false,
    }
}
