//! The scopes, roles, grants and records at one revision.
//!
//! They are kept in persistent maps, so a copy is cheap and a change costs the logarithm of the
//! size. Nothing here checks a change; `transaction/rules.rs` does.

mod grant_set;
mod grants;
mod hash_map;
mod records;
mod roles;
mod saved;
mod scopes;
mod terms;

use imbl::OrdMap;

pub(crate) use grant_set::GrantSet;
pub use saved::SavedState;

use crate::Change;

#[derive(Clone, Default)]
pub(crate) struct State {
    pub(crate) revision: u64,
    pub(crate) scopes: scopes::Scopes,
    pub(crate) roles: roles::Roles,
    pub(crate) grants: grants::Grants,
    pub(crate) records: records::Records,
    pub(crate) terms: terms::TermsIndex,
    /// The last number taken from each series.
    pub(crate) counters: OrdMap<String, u64>,
}

impl State {
    pub(crate) fn apply(&mut self, change: &Change) {
        match change {
            Change::Scope(edit) => self.scopes.apply(edit),
            Change::Role(edit) => self.roles.apply(edit),
            Change::Grant(edit) => self.grants.apply(edit),
            Change::Record(edit) => {
                self.records.apply(edit);
                self.terms.apply(edit);
            }
            Change::Counter { name, value } => {
                self.counters.insert(name.clone(), *value);
            }
        }
    }

    /// Whether the change expects what is here now: its "before" is the current value.
    pub(crate) fn can_apply(&self, change: &Change) -> bool {
        match change {
            Change::Scope(edit) => {
                let node = self.scopes.get(edit.latest().id);
                edit.before() == node.map(|node| &node.scope)
            }
            Change::Role(edit) => edit.before() == self.roles.get(edit.latest().id),
            Change::Grant(edit) => {
                let grant = edit.latest();
                edit.before() == self.grants.get(grant.scope, grant.id)
            }
            Change::Record(edit) => {
                let record = edit.latest();
                edit.before() == self.records.get(&record.kind, record.anchor, &record.name)
            }
            Change::Counter { .. } => true,
        }
    }
}
