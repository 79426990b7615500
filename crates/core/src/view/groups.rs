//! Finding the grants of one group, however each of them spells it.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use super::View;
use crate::state::GrantSet;
use crate::{Folded, Grant, Group, GroupKey, RoleId, ScopeId, Subject};

/// One or more grants of one group in one scope, which a dialect shows as one entry.
///
/// [`View::by_group`] makes these.
#[derive(Clone, Debug)]
pub struct GroupGrants<'a> {
    oldest: &'a Grant,
    later: Vec<&'a Grant>,
}

impl<'a> GroupGrants<'a> {
    /// The first of the grants.
    pub fn oldest(&self) -> &'a Grant {
        self.oldest
    }

    /// All the grants, oldest first.
    pub fn grants(&self) -> impl Iterator<Item = &'a Grant> {
        std::iter::once(self.oldest).chain(self.later.iter().copied())
    }

    /// Each role once, in the order of granting.
    pub fn roles(&self) -> Vec<RoleId> {
        let mut seen = HashSet::default();
        self.grants().map(|grant| grant.role).filter(|role| seen.insert(*role)).collect()
    }

    /// How a dialect last spelled the group, if it wrote any of these grants.
    pub fn spelling_by(&self, dialect: &str) -> Option<&'a Subject> {
        let own = self.grants().filter(|grant| &*grant.dialect == dialect);
        own.max_by_key(|grant| grant.spelled).map(|grant| &grant.subject)
    }
}

/// Groups and their spellings.
impl View {
    /// Which group a subject means, according to the view's snapshots.
    pub fn identify<'a>(&'a self, subject: &'a Subject) -> GroupKey<'a> {
        self.directories().identify(subject)
    }

    /// The directory's group that a subject means, if there is exactly one.
    pub fn confirmed_group(&self, subject: &Subject) -> Option<Group<'_>> {
        self.group(&self.identify(subject))
    }

    /// Puts together the grants that have the same scope and mean the same group.
    ///
    /// Give the grants of each scope oldest first. The groups come in the order of their first
    /// grants.
    pub fn by_group<'a>(&'a self, grants: impl IntoIterator<Item = &'a Grant>) -> Vec<GroupGrants<'a>> {
        let grants: SmallVec<[&Grant; 16]> = grants.into_iter().collect();
        let keys = self.directories().grouping_keys(grants.iter().map(|grant| &grant.subject));
        let mut groups: Vec<GroupGrants<'a>> = Vec::with_capacity(grants.len());
        let mut positions = HashMap::with_capacity_and_hasher(grants.len(), Default::default());
        for (grant, key) in grants.into_iter().zip(keys) {
            // A group that is new gets the position just past the end.
            let position = *positions.entry((grant.scope, key)).or_insert(groups.len());
            match groups.get_mut(position) {
                Some(group) => group.later.push(grant),
                None => groups.push(GroupGrants { oldest: grant, later: Vec::new() }),
            }
        }
        groups
    }

    /// The grants in one scope for the group that `subject` means, in any spelling, oldest first.
    pub fn grants_for(&self, scope: ScopeId, subject: &Subject) -> Vec<&Grant> {
        self.shared_grants_for(scope, subject).into_iter().map(AsRef::as_ref).collect()
    }

    /// The grants in all scopes for the group that `subject` means, in any spelling and no order.
    pub fn grants_anywhere_for(&self, subject: &Subject) -> Vec<&Grant> {
        self.grants_anywhere_to(&self.identify(subject))
    }

    /// [`grants_anywhere_for`](Self::grants_anywhere_for), for a group that is identified already.
    pub fn grants_anywhere_to(&self, group: &GroupKey<'_>) -> Vec<&Grant> {
        let candidates = self.candidate_sets(group).into_iter().flat_map(GrantSet::iter);
        let mut grants: Vec<&Grant> = candidates.map(AsRef::as_ref).collect();
        grants.retain(|grant| self.reaches(grant.scope) && self.identify(&grant.subject) == *group);
        grants
    }

    /// The grants in one scope whose subject is this name, or a DN whose leading `cn` is this name,
    /// oldest first. They may have any provider, and may mean different groups.
    pub fn grants_called(&self, scope: ScopeId, name: &str) -> Vec<&Grant> {
        if !self.reaches(scope) {
            return Vec::new();
        }
        let index = &self.state.grants;
        let name = Folded::new(name);
        let sets = [index.by_name.get(&name), index.by_leading_cn.get(&name)].into_iter().flatten();
        let mut grants: Vec<&Grant> = sets.flat_map(|set| set.in_scope(scope)).map(AsRef::as_ref).collect();
        grants.sort_by_key(|grant| grant.id);
        grants
    }

    /// [`grants_for`](Self::grants_for), as the shared values that an edit holds.
    pub(crate) fn shared_grants_for(&self, scope: ScopeId, subject: &Subject) -> Vec<&Arc<Grant>> {
        if !self.reaches(scope) {
            return Vec::new();
        }
        let group = self.identify(subject);
        let sets = self.candidate_sets(&group);
        let mut grants: Vec<_> = sets.into_iter().flat_map(|set| set.in_scope(scope)).collect();
        grants.retain(|grant| self.identify(&grant.subject) == group);
        grants.sort_by_key(|grant| grant.id);
        grants
    }

    /// The sets that hold all of a group's grants. They also hold the grants of groups that have
    /// the same name or DN in other directories, so check each with `identify`.
    pub(super) fn candidate_sets(&self, group: &GroupKey<'_>) -> Vec<&GrantSet> {
        let index = &self.state.grants;
        match group {
            GroupKey::Known(provider, ix) => {
                let Some(snapshot) = self.directories().snapshot(provider) else { return Vec::new() };
                let group = snapshot.group(*ix);
                let by_name = group.unique_names().iter().filter_map(|name| index.by_name.get(name));
                by_name.chain(index.by_dn.get(group.dn_key())).collect()
            }
            GroupKey::Name(_, key) => index.by_name.get(*key).into_iter().collect(),
            GroupKey::Dn(_, key) => index.by_dn.get(*key).into_iter().collect(),
            GroupKey::Filter(_, key) => index.by_filter.get(*key).into_iter().collect(),
            GroupKey::Everyone(_) => vec![&index.for_everyone],
        }
    }
}
