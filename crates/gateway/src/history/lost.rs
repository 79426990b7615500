//! Putting into words what a store has lost. A lost revoke gives access back, which must never go unsaid.

use std::collections::VecDeque;
use std::sync::mpsc::Receiver;
use std::sync::{Arc, Weak};
use std::time::Duration;

use rolebridge_core::{Change, Edit, View};
use rolebridge_store::LostRevisions;
use serde::{Deserialize, Serialize};

use super::describe;
use super::names::Names;
use super::terms::TermsInRevision;
use crate::jobs::{Jobs, Shutdown};
use crate::revision_log::{Publication, RevisionLog};
use crate::token::Token;

const LOOK_EVERY: Duration = Duration::from_millis(100);
const REVISIONS_REMEMBERED: usize = 256;
/// A change keeps what it removed in memory.
const CHANGES_REMEMBERED: usize = 100_000;

/// The numbers and changes of the latest revisions, oldest first.
type Recent = VecDeque<(u64, Arc<[Change]>)>;

/// One change of a revision that is lost.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LostChange {
    /// What it did, as the history says it.
    pub text: String,
    /// Whether it may have taken access away, which is back without it.
    pub may_widen_access: bool,
}

/// Words for the changes of lost revisions, which are given to it oldest first.
pub(crate) struct LossDescriber(Names);

impl LossDescriber {
    /// `view` names the scopes and roles that the revisions use, and do not create or delete.
    pub(crate) fn new(view: &View) -> Self {
        Self(Names::new(view))
    }

    pub(crate) fn describe(&mut self, changes: &[Change]) -> Vec<LostChange> {
        for change in changes {
            self.0.learn_from(change);
        }
        let terms = TermsInRevision::of(changes, None);
        let in_words = |change| {
            let text = terms.describe(&self.0, change, || describe::change(&self.0, change))?;
            Some(LostChange { text, may_widen_access: may_take_access_away(change) })
        };
        changes.iter().filter_map(in_words).collect()
    }
}

fn may_take_access_away(change: &Change) -> bool {
    if let Some(terms) = change.of_terms() {
        return terms.shortens();
    }
    match change {
        Change::Grant(edit) => edit.before().is_some(),
        Change::Role(edit) => edit.before().is_some(),
        Change::Scope(edit) => edit.before().is_some(),
        Change::Record(Edit::Add(_)) | Change::Counter { .. } => false,
        Change::Record(edit) => edit.latest().get::<Token>().is_some(),
    }
}

/// Starts the job that logs what lost revisions had changed. This server may be the only one that knows.
pub(crate) fn watch_for_loss(log: &Arc<RevisionLog>, jobs: &Jobs) -> std::io::Result<()> {
    let publications = log.subscribe(|new| !new.changes.is_empty());
    let log = Arc::downgrade(log);
    jobs.spawn("watch for loss", move |shutdown| keep_watching(&log, &publications, shutdown))?;
    Ok(())
}

fn keep_watching(log: &Weak<RevisionLog>, publications: &Receiver<Publication>, shutdown: &Shutdown) {
    let mut recent = VecDeque::new();
    let mut reported = None;
    while shutdown.sleep(LOOK_EVERY).is_ok() {
        let Some(log) = log.upgrade() else { return };
        let lost = log.lost_revisions();
        for Publication { view, changes } in publications.try_iter().filter(|new| !new.changes.is_empty()) {
            recent.push_back((view.revision(), changes));
        }
        forget_oldest(&mut recent);
        if let Some(lost) = lost.filter(|_| lost != reported) {
            report(lost, &recent, &log.view());
        }
        reported = lost;
    }
}

fn forget_oldest(recent: &mut Recent) {
    let mut total = 0;
    let newest_first = recent.iter().rev().take(REVISIONS_REMEMBERED);
    let fitting = newest_first.take_while(|(_, changes)| {
        total += changes.len();
        total <= CHANGES_REMEMBERED
    });
    let forgotten = recent.len() - fitting.count();
    recent.drain(..forgotten);
}

fn report(lost: LostRevisions, recent: &Recent, view: &View) {
    log::error!(
        "the store has lost {lost}, so this server refuses requests. Bring back the database that has them; \
         or restart this server, and make the lost changes again"
    );
    let remembered: Vec<_> = recent.iter().filter(|(number, _)| *number >= lost.first).collect();
    let first_remembered = remembered.first().map_or(lost.last + 1, |(number, _)| *number);
    if first_remembered > lost.first || !lost.is_complete {
        log::error!("this server no longer knows what the lost revisions before {first_remembered} changed");
    }

    let mut describer = LossDescriber::new(view);
    // A scope or role that a later revision deleted is not in the view.
    for change in remembered.iter().flat_map(|(_, changes)| changes.iter()) {
        describer.0.learn_from(change);
    }
    for (number, changes) in remembered {
        for LostChange { text, may_widen_access } in describer.describe(changes) {
            let warning = if may_widen_access { ", which may give access back" } else { "" };
            log::error!("lost with revision {number}{warning}: {text:?}");
        }
    }
}
