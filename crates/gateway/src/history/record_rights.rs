//! The history keeps to each dialect's rights over its records. It must not be a way around that dialect's API.

use foldhash::HashSet;
use rolebridge_core::{Anchor, Change, Edit, StoredRecord};

use crate::dialect::RecordRights;
use crate::error::Error;
use crate::permit::Permit;
use crate::route_info::Need;
use crate::token::ADMIN;

/// For a kind of record that no dialect speaks for.
const ONLY_ADMINS: RecordRights = RecordRights { read: Need::AnyOf(&[ADMIN]), write: Need::AnyOf(&[ADMIN]) };

/// False for a record that the caller could not read through its dialect.
pub(super) fn may_read(permit: &Permit, change: &Change) -> bool {
    let Change::Record(edit) = change else { return true };
    change.of_terms().is_some() || permit.meets(rights_over(permit, edit.latest()).read).is_ok()
}

/// Refuses if undoing `changes` would write a record that the caller could not write through its dialect.
pub(super) fn require_for_revert(permit: &Permit, changes: &[Change]) -> Result<(), Error> {
    // Whoever may delete a scope or a role deletes its records with it.
    let to_be_deleted: HashSet<Anchor> = changes.iter().filter_map(created_anchor).collect();
    for change in changes {
        if let Change::Record(edit) = change
            && change.of_terms().is_none()
            && !to_be_deleted.contains(&edit.latest().anchor)
        {
            permit.meets(rights_over(permit, edit.latest()).write)?;
        }
    }
    Ok(())
}

fn created_anchor(change: &Change) -> Option<Anchor> {
    match change {
        Change::Scope(Edit::Add(scope)) => Some(Anchor::Scope(scope.id)),
        Change::Role(Edit::Add(role)) => Some(Anchor::Role(role.id)),
        _ => None,
    }
}

fn rights_over(permit: &Permit, record: &StoredRecord) -> RecordRights {
    permit.dialects().iter().find_map(|dialect| dialect.record_rights(&record.kind)).unwrap_or(ONLY_ADMINS)
}
