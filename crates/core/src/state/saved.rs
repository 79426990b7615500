//! The state at one revision, in a form that can be stored in place of the revisions up to it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::State;
use crate::{Change, Error, ScopeId, View};

/// All that replaying the log up to one revision gives. Its JSON can hold secrets, so it is for the store alone.
///
/// The values are held as the [`Change`]s that add them, so whatever the log can store, this stores the same way.
#[derive(Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedState {
    revision: u64,
    pub(super) changes: Vec<Change>,
    // What was deleted leaves only its numbers behind, which are never used again.
    pub(super) deleted_scopes: Vec<ScopeId>,
    pub(super) last_role_number: u64,
    pub(super) last_grant_number: u64,
}

/// Saving and loading.
impl View {
    /// The scopes, roles, grants and records, whatever the scope limit. It has no directories.
    pub fn to_saved(&self) -> SavedState {
        // Here and in each `save`, every field is named, so that a new one cannot be forgotten.
        let stored = self.as_stored();
        let State { revision, scopes, roles, grants, records, terms: _, counters } = &*stored.state;
        let mut saved = SavedState { revision: *revision, ..SavedState::default() };
        scopes.save(&mut saved);
        roles.save(&mut saved);
        grants.save(&mut saved);
        records.save(&mut saved);
        saved.changes.extend(counters.iter().map(|(name, &value)| Change::Counter { name: name.clone(), value }));
        saved
    }

    /// The view that [`to_saved`](Self::to_saved) was called on.
    pub fn from_saved(saved: SavedState) -> Result<Self, Error> {
        let SavedState { revision, changes, deleted_scopes, last_role_number, last_grant_number } = saved;
        let mut view = Self::default();
        view.replay(&changes).map_err(|_| Error::Invalid("the saved state contradicts itself".into()))?;

        let state = Arc::make_mut(&mut view.state);
        state.revision = revision;
        state.scopes.mark_used(deleted_scopes);
        state.roles.mark_used_up_to(last_role_number);
        state.grants.mark_used_up_to(last_grant_number);
        Ok(view)
    }
}

#[cfg(test)]
mod tests {
    use jiff::Timestamp;

    use crate::{Role, ScopeId, Segment, Subject, Transaction, View};

    fn begin(view: View) -> Transaction {
        Transaction::begin(view, "test", Timestamp::UNIX_EPOCH)
    }

    #[test]
    fn a_loaded_view_goes_on_as_the_saved_one_would() {
        let mut tx = begin(View::default());
        tx.seed().unwrap();
        // A child may have a lower number than its parent.
        tx.create_scope_numbered(ScopeId(50), None, Segment::new("acme").unwrap()).unwrap();
        tx.create_scope_numbered(ScopeId(7), Some(ScopeId(50)), Segment::new("pay").unwrap()).unwrap();
        let owner = tx.role_named("owner").unwrap().id;
        tx.grant(ScopeId(7), &Subject::parse("devs").unwrap(), &[owner]).unwrap();
        tx.update_scope(ScopeId(50), |scope| scope.suspended = true).unwrap();
        let (scope, role) = (tx.ensure_scope("gone").unwrap(), tx.create_role(Role::named("gone")).unwrap());
        tx.grant(scope, &Subject::parse("ops").unwrap(), &[role]).unwrap();
        tx.delete_scope(scope).unwrap();
        tx.delete_role(role).unwrap();
        tx.next_number("hooks").unwrap();
        let view = tx.finish().view;

        let json = serde_json::to_string(&view.to_saved()).unwrap();
        let loaded = View::from_saved(serde_json::from_str(&json).unwrap()).unwrap();

        assert!(loaded.scopes().eq(view.scopes()) && loaded.roles().eq(view.roles()));
        assert!(loaded.grants().eq(view.grants()));
        let [next_after_loading, next] = [loaded, view].map(|view| {
            let mut tx = begin(view);
            let (scope, role) = (tx.ensure_scope("new").unwrap(), tx.create_role(Role::named("new")).unwrap());
            tx.grant(scope, &Subject::parse("ops").unwrap(), &[role]).unwrap();
            tx.next_number("hooks").unwrap();
            let outcome = tx.finish();
            (outcome.view.revision(), outcome.changes)
        });
        assert_eq!(next_after_loading, next);
    }
}
