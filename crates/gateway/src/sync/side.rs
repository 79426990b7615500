//! One side of a comparison of two reads: the grants with one snapshot in force, however old.

use std::sync::Arc;

use foldhash::HashMap;
use rolebridge_core::{
    Directories, Directory, Folded, GrantId, GroupIx, GroupKey, Person, Role, RoleId, ScopeId, ScopeNode, Snapshot,
    UserIx, View,
};

pub(super) type Holds = Vec<(ScopeId, RoleId)>;

pub(super) struct Side {
    pub(super) view: View,
    pub(super) directory: Directory,
    pub(super) snapshot: Arc<Snapshot>,
    /// The grants in force that name each group.
    granted: HashMap<GroupIx, Vec<GrantId>>,
}

/// All that a person's roles follow from. It is far cheaper to work out than they are, and most reads change few people.
#[derive(PartialEq, Eq)]
pub(super) struct Grounds<'a> {
    is_disabled: bool,
    group_grants: Vec<GrantId>,
    filters: Vec<&'a Folded>,
}

impl Grounds<'_> {
    pub(super) fn has_group_grants(&self) -> bool {
        !self.is_disabled && !self.group_grants.is_empty()
    }
}

impl Side {
    pub(super) fn new(view: &View, id: &Arc<str>, snapshot: Arc<Snapshot>) -> Self {
        let directory = Directory { id: id.clone(), snapshot: Some(snapshot.clone()), expired: false };
        let all = view.directories().all().iter().map(|other| if other.id == *id { &directory } else { other });
        let directories = Directories::new(all.cloned().collect(), Some(view.directories().default_provider()));
        let view = view.with_directories(Arc::new(directories));
        let mut granted = HashMap::<_, Vec<_>>::default();
        for grant in view.grants() {
            if let GroupKey::Known(provider, group) = view.identify(&grant.subject)
                && provider == &**id
                && view.scope(grant.scope).is_ok_and(ScopeNode::is_active)
                && view.role(grant.role).is_ok_and(Role::gives_access)
            {
                granted.entry(group).or_default().push(grant.id);
            }
        }
        Self { view, directory, snapshot, granted }
    }

    pub(super) fn grounds(&self, user: UserIx) -> Grounds<'_> {
        let lists = Vec::from_iter(self.snapshot.groups_of(user).iter().filter_map(|group| self.granted.get(group)));
        let mut group_grants = Vec::from_iter(lists.into_iter().flatten().copied());
        group_grants.sort_unstable();
        let filters = self.snapshot.filters_of(user).collect();
        Grounds { is_disabled: self.snapshot.user(user).is_disabled(), group_grants, filters }
    }

    pub(super) fn holds(&self, ix: UserIx) -> Holds {
        self.held_by(&Person { directory: &self.directory, snapshot: &self.snapshot, ix })
    }

    pub(super) fn held_by(&self, person: &Person<'_>) -> Holds {
        let holdings = self.view.holdings(person, None);
        let mut holds: Holds = holdings.iter().map(|holding| (holding.scope.id, holding.role.id)).collect();
        holds.sort_unstable();
        holds.dedup();
        holds
    }
}
