//! Marking a group for deletion, restoring it, and removing it.

use std::time::Duration;

use jiff::Timestamp;
use rolebridge_core::{Anchor, Change, Edit, Error as ModelError, Record, ScopeId, Segment, Transaction, View, limits};
use serde::{Deserialize, Serialize};

use super::Profile;
use crate::view::links;

/// It counts only while its scope is suspended.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Deletion {
    pub(crate) marked_at: Timestamp,
    former_path: Segment,
}

impl Record for Deletion {
    const KIND: &'static str = "gitlab.deletion";
}

impl Deletion {
    pub(crate) fn of(view: &View, id: ScopeId) -> Option<&Self> {
        view.record(Anchor::Scope(id), "").filter(|_| view.scope(id).is_ok_and(|scope| scope.suspended))
    }

    pub(crate) fn is_due(&self, delay: Duration, now: Timestamp) -> bool {
        self.marked_at.checked_add(delay).is_ok_and(|due| due <= now)
    }
}

pub(crate) fn mark(tx: &mut Transaction, id: ScopeId) -> Result<(), ModelError> {
    let scope = tx.scope(id)?;
    if !scope.is_active() {
        let marked = if scope.suspended { "Group" } else { "Group ancestor" };
        return Err(ModelError::Refused(format!("{marked} has already been marked for deletion")));
    }
    refuse_hidden_grants(tx, id)?;
    let (former_path, suffix) = (scope.segment.clone(), suffix(id));
    let path = with_suffix(&former_path, &suffix)?;
    tx.update_scope(id, |scope| (scope.segment, scope.suspended) = (path, true))?;
    rename(tx, id, |name| format!("{name}{suffix}"))?;
    tx.put_record(Anchor::Scope(id), "", &Deletion { marked_at: tx.now(), former_path })
}

pub(crate) fn restore(tx: &mut Transaction, id: ScopeId) -> Result<(), ModelError> {
    let (scope, suffix) = (tx.scope(id)?, suffix(id));
    if !scope.suspended {
        return Err(ModelError::Refused("Group has not been marked for deletion".into()));
    }
    // A path that was chosen after the mark stays.
    let deletion = Deletion::of(tx, id).filter(|_| scope.segment.as_str().ends_with(&suffix));
    let wanted = deletion.map_or(&scope.segment, |deletion| &deletion.former_path).clone();
    let mut path = wanted.clone();
    for attempt in 1.. {
        match tx.update_scope(id, |scope| (scope.segment, scope.suspended) = (path, false)) {
            Err(ModelError::ScopeTaken(_)) => path = with_suffix(&wanted, &format!("-{attempt}"))?,
            other => {
                other?;
                break;
            }
        }
    }
    rename(tx, id, |name| name.strip_suffix(&suffix).unwrap_or(name).into())?;
    tx.remove_record::<Deletion>(Anchor::Scope(id), "")
}

pub(crate) fn remove(tx: &mut Transaction, id: ScopeId) -> Result<(), ModelError> {
    refuse_hidden_grants(tx, id)?;
    tx.delete_scope(id)
}

/// A revert can bring back a mark whose time has run out. It gets a new delay, or the group would go again at once.
pub(crate) fn renew_overdue_marks(tx: &mut Transaction, delay: Duration) -> Result<(), ModelError> {
    let overdue = tx.changes().iter().filter_map(|change| {
        let Change::Record(Edit::Add(record)) = change else { return None };
        record.get::<Deletion>()?;
        let deletion = tx.record::<Deletion>(record.anchor, "").filter(|mark| mark.is_due(delay, tx.now()))?;
        Some((record.anchor, Deletion { marked_at: tx.now(), ..deletion.clone() }))
    });
    Vec::from_iter(overdue).iter().try_for_each(|(anchor, deletion)| tx.put_record(*anchor, "", deletion))
}

/// A client must not take away access that it had no way to see.
fn refuse_hidden_grants(view: &View, id: ScopeId) -> Result<(), ModelError> {
    let grants = view.subtree(id).into_iter().flat_map(|scope| view.grants_in(scope.id));
    let hidden = links::first_hidden(view, grants);
    hidden.map_or(Ok(()), |hidden| Err(ModelError::Refused(format!("The group cannot be deleted: {hidden}"))))
}

fn rename(tx: &mut Transaction, id: ScopeId, new_name: impl FnOnce(&str) -> String) -> Result<(), ModelError> {
    let profile = Profile::of(tx, id);
    Profile { name: profile.name.as_deref().map(new_name), ..profile.clone() }.save(tx, id)
}

fn suffix(id: ScopeId) -> String {
    format!("-deletion_scheduled-{id}")
}

fn with_suffix(path: &Segment, suffix: &str) -> Result<Segment, ModelError> {
    Segment::new(&format!("{:.room$}{suffix}", path.as_str(), room = limits::NAME - suffix.len()))
}
