//! The groups whose members a change can affect.

use std::collections::BTreeSet;

use rolebridge_core::{Anchor, Change, Edit, ScopeId, View};

use crate::records::Hook;

/// `view` is the one after the changes.
pub(super) fn by_changes(view: &View, changes: &[Change]) -> BTreeSet<ScopeId> {
    let mut groups = BTreeSet::new();
    let subtree = |root| view.subtree(root).into_iter().map(|scope| scope.id);
    for change in changes {
        match change {
            Change::Grant(edit) => groups.extend([edit.latest().scope]),
            Change::Role(Edit::Alter { before, after }) if before.level != after.level => {
                groups.extend(view.grants_of_role(after.id).map(|grant| grant.scope));
            }
            Change::Scope(Edit::Alter { before, after }) if before.suspended != after.suspended => {
                groups.extend(subtree(after.id));
            }
            Change::Scope(Edit::Remove(scope)) => groups.extend([scope.id]),
            other => groups.extend(hooked_group(other).into_iter().flat_map(subtree)),
        }
    }
    groups
}

/// A directory can change any group that a member hook covers.
pub(super) fn by_directories(view: &View) -> BTreeSet<ScopeId> {
    let roots =
        view.records::<Hook>().filter_map(|(anchor, _, hook)| group_at(anchor).filter(|_| hook.wants_members()));
    BTreeSet::from_iter(roots).into_iter().flat_map(|root| view.subtree(root)).map(|scope| scope.id).collect()
}

/// The group of the hook that this changes, if it changes one.
pub(super) fn hooked_group(change: &Change) -> Option<ScopeId> {
    let Change::Record(edit) = change else { return None };
    edit.latest().get::<Hook>().and(group_at(edit.latest().anchor))
}

fn group_at(anchor: Anchor) -> Option<ScopeId> {
    if let Anchor::Scope(group) = anchor { Some(group) } else { None }
}
