//! The history for people: newest first, and each change in words.

mod names;
mod words;

use jiff::Timestamp;
use names::Names;
use rolebridge_core::{Anchor, Change, Folded, ScopeId, Subject, View};
use serde::Serialize;

use crate::{Error, Permit};

const PAGE: u64 = 128;

/// Which revisions to list. The filters on scope, group and role also pick among a revision's changes.
#[derive(Clone, Debug, Default)]
pub struct HistoryQuery {
    /// Only revisions with a lower number.
    pub before: Option<u64>,
    pub revision: Option<u64>,
    pub since: Option<Timestamp>,
    pub until: Option<Timestamp>,
    pub author: Option<String>,
    pub dialect: Option<String>,
    /// A path, with all below it.
    pub scope: Option<String>,
    pub group: Option<String>,
    pub role: Option<String>,
    /// Entries on a page: 50 unless given.
    pub limit: Option<usize>,
    /// Changes to spell out in each entry: all unless given.
    pub changes: Option<usize>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct History {
    pub entries: Vec<HistoryEntry>,
    /// What [`HistoryQuery::before`] takes for the next page, if there is one.
    pub next_before: Option<u64>,
}

#[derive(Clone, Debug, Serialize)]
pub struct HistoryEntry {
    pub revision: u64,
    pub time: Timestamp,
    /// The name of the token that wrote it.
    pub author: String,
    pub dialect: String,
    pub note: String,
    pub changes: Vec<String>,
    /// How many were not spelled out.
    pub more_changes: usize,
}

impl Permit {
    /// The revisions in which the caller may see something that fits the query. This reads the database.
    pub async fn history(&self, query: &HistoryQuery) -> Result<History, Error> {
        let group = query.group.as_deref().map(Subject::parse).transpose()?;
        let ends = [query.before.map(|before| before.saturating_sub(1)), query.revision];
        let mut top = ends.into_iter().flatten().fold(self.view().revision(), u64::min);
        let bottom = query.revision.map_or(0, |only| only.saturating_sub(1));
        let (mut names, mut history) = (Names::new(self), History::default());
        while top > bottom {
            let after = top.saturating_sub(PAGE).max(bottom);
            for revision in self.revisions(after, (top - after) as usize).await?.into_iter().rev() {
                if !query.takes(&revision) {
                    continue;
                }
                names.learn(&revision).await?;
                let changes = revision.changes.iter().filter(|change| query.picks(&names, group.as_ref(), change));
                let mut changes = changes.filter_map(|change| words::describe(&names, change));
                let shown: Vec<_> = changes.by_ref().take(query.changes.unwrap_or(usize::MAX)).collect();
                let more_changes = changes.count();
                if shown.is_empty() && more_changes == 0 {
                    continue;
                }
                if history.entries.len() >= query.limit.unwrap_or(50) {
                    return Ok(History { next_before: Some(revision.number + 1), ..history });
                }
                let crate::Revision { number: revision, time, author, dialect, note, .. } = revision;
                history.entries.push(HistoryEntry {
                    revision,
                    time,
                    author,
                    dialect,
                    note,
                    changes: shown,
                    more_changes,
                });
            }
            top = after;
        }
        Ok(history)
    }
}

impl HistoryQuery {
    fn takes(&self, revision: &crate::Revision) -> bool {
        self.since.is_none_or(|since| revision.time >= since)
            && self.until.is_none_or(|until| revision.time < until)
            && self.author.as_ref().is_none_or(|author| *author == revision.author)
            && self.dialect.as_ref().is_none_or(|dialect| dialect.eq_ignore_ascii_case(&revision.dialect))
    }

    fn picks(&self, names: &Names<'_>, group: Option<&Subject>, change: &Change) -> bool {
        let (scope, role, subject) = match change {
            Change::Grant(edit) => (Some(edit.latest().scope), Some(edit.latest().role), Some(&edit.latest().subject)),
            Change::Scope(edit) => (Some(edit.latest().id), None, None),
            Change::Role(edit) => (None, Some(edit.latest().id), None),
            Change::Record(edit) => match edit.latest().anchor {
                Anchor::Scope(scope) => (Some(scope), None, None),
                Anchor::Role(role) => (None, Some(role), None),
                Anchor::Store => (None, None, None),
            },
            Change::Counter { .. } => return false,
        };
        let is_within = |scope: ScopeId, root: &str| {
            format!("{}/", names.scope(scope)).to_lowercase().starts_with(&format!("{root}/").to_lowercase())
        };
        let is_called = |role, typed: &str| {
            names.view.role_as_typed(typed).is_ok_and(|found| found.id == role) || names.role(role) == typed
        };
        self.scope.as_deref().is_none_or(|root| scope.is_some_and(|scope| is_within(scope, root)))
            && self.role.as_deref().is_none_or(|typed| role.is_some_and(|role| is_called(role, typed)))
            && group.is_none_or(|group| subject.is_some_and(|subject| is_group(&names.view, subject, group)))
    }
}

/// The directory may no longer have the group, so a bare name also finds the DNs that start with it.
fn is_group(view: &View, subject: &Subject, asked: &Subject) -> bool {
    let name = subject.as_dn().and_then(|dn| dn.leading_cn()).unwrap_or(subject.text());
    view.identify(subject) == view.identify(asked) || Folded::new(name) == Folded::new(asked.text())
}
