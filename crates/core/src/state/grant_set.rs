//! Some grants, in the order of scope and then age.

use std::sync::Arc;

use imbl::OrdMap;
use smallvec::SmallVec;

use crate::{Grant, GrantId, ScopeId};

/// Up to this many, a list is smaller and quicker to read than a tree, and as cheap to copy.
const FEW: usize = 16;

type Key = (ScopeId, GrantId);

fn key(grant: &Grant) -> Key {
    (grant.scope, grant.id)
}

/// Most groups have a grant or two, and a few have thousands. At most one of the two parts holds anything.
#[derive(Clone, Default)]
pub(crate) struct GrantSet {
    few: SmallVec<[Arc<Grant>; 2]>,
    many: OrdMap<Key, Arc<Grant>>,
}

impl GrantSet {
    pub(crate) fn iter(&self) -> impl Iterator<Item = &Arc<Grant>> {
        self.few.iter().chain(self.tree().flat_map(OrdMap::values))
    }

    pub(crate) fn in_scope(&self, scope: ScopeId) -> impl Iterator<Item = &Arc<Grant>> {
        let many = self.tree().flat_map(move |tree| tree.range((scope, GrantId(0))..=(scope, GrantId(u64::MAX))));
        self.few.iter().filter(move |grant| grant.scope == scope).chain(many.map(|(_, grant)| grant))
    }

    pub(super) fn get(&self, scope: ScopeId, id: GrantId) -> Option<&Arc<Grant>> {
        self.few.iter().find(|grant| key(grant) == (scope, id)).or_else(|| self.many.get(&(scope, id)))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.few.is_empty() && self.many.is_empty()
    }

    pub(super) fn set(&mut self, grant: &Arc<Grant>, present: bool) {
        self.few.retain(|other| key(other) != key(grant));
        if !present {
            self.many.remove(&key(grant));
        } else if self.many.is_empty() && self.few.len() < FEW {
            self.few.insert(self.few.partition_point(|other| key(other) < key(grant)), grant.clone());
        } else {
            let all = std::mem::take(&mut self.few).into_iter().chain([grant.clone()]);
            self.many.extend(all.map(|grant| (key(&grant), grant)));
        }
    }

    fn tree(&self) -> impl Iterator<Item = &OrdMap<Key, Arc<Grant>>> {
        (!self.many.is_empty()).then_some(&self.many).into_iter()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::{RoleId, Subject};

    #[test]
    fn it_agrees_with_a_sorted_set_as_it_grows_past_a_list_and_empties_again() {
        let (mut rng, subject) = (fastrand::Rng::with_seed(1), Subject::parse("devs").unwrap());
        let (mut set, mut expected, mut sizes) = (GrantSet::default(), BTreeSet::new(), Vec::new());
        for step in 0..4_000 {
            let (scope, id, present) = (ScopeId(rng.u64(..4)), GrantId(rng.u64(..10)), step % 800 < 100);
            let grant = Grant { id, scope, role: RoleId(1), subject: subject.clone(), dialect: "".into(), spelled: 0 };
            set.set(&Arc::new(grant), present);
            _ = if present { expected.insert((scope, id)) } else { expected.remove(&(scope, id)) };
            assert!(set.iter().map(|grant| key(grant)).eq(expected.iter().copied()));
            let in_scope = expected.iter().copied().filter(|key| key.0 == scope);
            assert!(set.in_scope(scope).map(|grant| key(grant)).eq(in_scope));
            assert_eq!((set.get(scope, id).is_some(), set.is_empty()), (present, expected.is_empty()));
            sizes.push(expected.len());
        }
        assert!(sizes.iter().any(|size| *size > FEW) && sizes.last() == Some(&0));
    }
}
