//! The facts at one revision, in persistent maps: a copy is cheap, and a change costs the logarithm of the size.

mod grant_set;
mod grants;
mod records;
mod roles;
mod scopes;

use imbl::OrdMap;

pub(crate) use grant_set::GrantSet;

use crate::{Change, Edit};

type HashMap<K, V> = imbl::GenericHashMap<K, V, foldhash::fast::RandomState, imbl::shared_ptr::DefaultSharedPtr>;

#[derive(Clone, Default)]
pub(crate) struct State {
    pub(crate) revision: u64,
    pub(crate) scopes: scopes::Scopes,
    pub(crate) roles: roles::Roles,
    pub(crate) grants: grants::Grants,
    pub(crate) records: records::Records,
    pub(crate) counters: OrdMap<String, u64>,
}

impl State {
    pub(crate) fn apply(&mut self, change: &Change) {
        match change {
            Change::Scope(edit) => self.scopes.apply(edit),
            Change::Role(edit) => self.roles.apply(edit),
            Change::Grant(edit) => self.grants.apply(edit),
            Change::Record(edit) => self.records.apply(edit),
            Change::Counter { name, value } => drop(self.counters.insert(name.clone(), *value)),
        }
    }

    /// Whether the change starts from what is here.
    pub(crate) fn fits(&self, change: &Change) -> bool {
        fn starts_from<T: PartialEq>(edit: &Edit<T>, current: Option<&T>) -> bool {
            edit.before().map(AsRef::as_ref) == current
        }
        match change {
            Change::Scope(edit) => starts_from(edit, self.scopes.get(edit.latest().id).map(|node| &**node)),
            Change::Role(edit) => starts_from(edit, self.roles.get(edit.latest().id).map(AsRef::as_ref)),
            Change::Grant(edit) => {
                let grant = edit.latest();
                starts_from(edit, self.grants.get(grant.scope, grant.id).map(AsRef::as_ref))
            }
            Change::Record(edit) => {
                let record = edit.latest();
                starts_from(edit, self.records.get(&record.kind, record.anchor, &record.name).map(AsRef::as_ref))
            }
            Change::Counter { .. } => true,
        }
    }
}
