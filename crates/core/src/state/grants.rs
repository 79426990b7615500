//! The grants, indexed by scope, by role and by subject.

use std::sync::Arc;

use imbl::OrdMap;

use super::{GrantSet, HashMap};
use crate::subject::Form;
use crate::{Edit, Folded, Grant, GrantId, RoleId, ScopeId};

#[derive(Clone, Default)]
pub(crate) struct Grants {
    by_scope: OrdMap<ScopeId, GrantSet>,
    pub(crate) by_role: HashMap<RoleId, GrantSet>,
    pub(crate) by_name: HashMap<Folded, GrantSet>,
    pub(crate) by_dn: HashMap<Folded, GrantSet>,
    pub(crate) by_leading_cn: HashMap<Folded, GrantSet>,
    pub(crate) by_filter: HashMap<Folded, GrantSet>,
    pub(crate) for_everyone: GrantSet,
    last_number: u64,
}

impl Grants {
    pub(crate) fn get(&self, scope: ScopeId, id: GrantId) -> Option<&Arc<Grant>> {
        self.by_scope.get(&scope)?.get(scope, id)
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &Arc<Grant>> {
        self.by_scope.values().flat_map(GrantSet::iter)
    }

    pub(crate) fn in_scope(&self, scope: ScopeId) -> impl Iterator<Item = &Arc<Grant>> {
        self.by_scope.get(&scope).into_iter().flat_map(GrantSet::iter)
    }

    pub(crate) fn next_number(&self) -> u64 {
        self.last_number + 1
    }

    pub(super) fn apply(&mut self, edit: &Edit<Grant>) {
        if let Some(old) = edit.before() {
            self.set(old, false);
        }
        if let Some(new) = edit.after() {
            self.last_number = self.last_number.max(new.id.0).max(new.spelled);
            self.set(new, true);
        }
    }

    fn set(&mut self, grant: &Arc<Grant>, present: bool) {
        self.by_scope.entry(grant.scope).or_default().set(grant, present);
        set_in(&mut self.by_role, &grant.role, grant, present);
        match &grant.subject.form {
            Form::Name { key, .. } => set_in(&mut self.by_name, key, grant, present),
            Form::Dn(dn) => {
                set_in(&mut self.by_dn, dn.key(), grant, present);
                if let Some(cn) = dn.leading_cn() {
                    set_in(&mut self.by_leading_cn, &Folded::new(cn), grant, present);
                }
            }
            Form::Filter(filter) => set_in(&mut self.by_filter, filter.key(), grant, present),
            Form::Everyone => self.for_everyone.set(grant, present),
        }
    }
}

fn set_in<K: Clone + Eq + std::hash::Hash>(
    index: &mut HashMap<K, GrantSet>,
    key: &K,
    grant: &Arc<Grant>,
    present: bool,
) {
    let set = index.entry(key.clone()).or_default();
    set.set(grant, present);
    if set.is_empty() {
        index.remove(key);
    }
}
