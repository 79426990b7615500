//! Who gains and loses what between two reads of one directory.

use std::sync::Arc;

use rolebridge_core::{Access, Folded, Grant, RoleId, ScopeId, Snapshot, UserIx, View};
use serde::{Serialize, Serializer};

use super::side::{Holds, Side};
use super::standing::Kept;

#[derive(Default)]
pub(super) struct Difference {
    /// How many people held any role before. Not counted when the two reads are the same.
    pub(super) holders: usize,
    people: Vec<Changed>,
}

struct Changed {
    user: Box<str>,
    gained: Holds,
    lost: Holds,
}

impl Difference {
    pub(super) fn between(view: &View, id: &Arc<str>, before: Option<&Kept>, after: &Kept) -> Self {
        let mut difference = Self::default();
        if before.is_some_and(|before| before.id == after.id) {
            return difference;
        }
        let old = Side::new(view, id, before.map(|kept| kept.snapshot.clone()).unwrap_or_default());
        let new = Side::new(view, id, after.snapshot.clone());
        let mut is_paired = foldhash::HashSet::default();
        for user in old.snapshot.users() {
            let (grounds, same) = (old.grounds(user), same_person(&old.snapshot, user, &new.snapshot));
            is_paired.extend(same);
            difference.holders += usize::from(grounds.has_group_grants() || !old.holds(user).is_empty());
            let has = || same.map(|user| new.holds(user)).unwrap_or_default();
            if same.is_some_and(|user| new.grounds(user) == grounds) {
                debug_assert_eq!(old.holds(user), has());
                debug_assert!(!grounds.has_group_grants() || !has().is_empty());
            } else {
                difference.note(view, old.snapshot.user(user).name(), &old.holds(user), &has());
            }
        }
        for user in new.snapshot.users().filter(|user| !is_paired.contains(user)) {
            difference.note(view, new.snapshot.user(user).name(), &[], &new.holds(user));
        }
        difference.note_other_directories(&old, &new);
        difference.people.sort_by(|one, other| one.user.cmp(&other.user));
        difference
    }

    pub(super) fn losers(&self) -> usize {
        self.people.iter().filter(|person| !person.lost.is_empty()).count()
    }

    /// A DN without a provider can pass from one directory to another, whose people then gain or lose by this read.
    /// Of those, only the losers count as holders, so that a large directory does not dilute the guard of a small one.
    fn note_other_directories(&mut self, old: &Side, new: &Side) {
        let (view, losers) = (&old.view, self.losers());
        let passes =
            |grant: &Grant| view.identify(&grant.subject).provider() != new.view.identify(&grant.subject).provider();
        if view.directories().all().len() > 1 && view.grants().any(passes) {
            for person in view.people().filter(|person| person.directory.id != old.directory.id) {
                self.note(view, person.user().name(), &old.held_by(&person), &new.held_by(&person));
            }
            self.holders += self.losers() - losers;
        }
    }

    fn note(&mut self, view: &View, user: &str, had: &[(ScopeId, RoleId)], has: &[(ScopeId, RoleId)]) {
        // A role that also holds from further up is neither gained nor lost.
        let beyond = |these: &[(ScopeId, RoleId)], those: &[(ScopeId, RoleId)]| -> Holds {
            let is_in = |scope: ScopeId, role: RoleId| those.binary_search(&(scope, role)).is_ok();
            let inherited =
                |scope, role| view.scope(scope).is_ok_and(|node| view.lineage(node).any(|up| is_in(up.id, role)));
            these.iter().copied().filter(|&(scope, role)| !is_in(scope, role) && !inherited(scope, role)).collect()
        };
        let (gained, lost) = (beyond(has, had), beyond(had, has));
        if !gained.is_empty() || !lost.is_empty() {
            self.people.push(Changed { user: user.into(), gained, lost });
        }
    }
}

/// Access is asked for by user name, so a name that has become ambiguous has lost it. Namesakes go by their DN.
fn same_person(old: &Snapshot, user: UserIx, new: &Snapshot) -> Option<UserIx> {
    let name = Folded::new(old.user(user).name());
    match (old.users_named(&name), new.users_named(&name)) {
        ([_], [only]) => Some(*only),
        ([_], _) => None,
        (_, namesakes) => namesakes.iter().copied().find(|other| new.user(*other).dn() == old.user(user).dn()),
    }
}

/// What a read changes, as far as the caller's scope limit lets them see. It serialises as a list of people.
pub struct AccessChanges {
    pub(super) view: View,
    pub(super) difference: Arc<Difference>,
}

#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct PersonChange<'a> {
    pub user: &'a str,
    pub gained: Vec<Access<'a>>,
    pub lost: Vec<Access<'a>>,
}

impl AccessChanges {
    /// By user name.
    pub fn people(&self) -> impl Iterator<Item = PersonChange<'_>> {
        let named = |holds: &Holds| {
            let name = |&(scope, role): &(ScopeId, RoleId)| {
                Some(Access { scope: self.view.scope(scope).ok()?.path(), role: &self.view.role(role).ok()?.name })
            };
            let mut access: Vec<_> = holds.iter().filter_map(name).collect();
            access.sort_unstable();
            access
        };
        let people = self.difference.people.iter();
        people
            .map(move |person| PersonChange {
                user: &person.user,
                gained: named(&person.gained),
                lost: named(&person.lost),
            })
            .filter(|person| !person.gained.is_empty() || !person.lost.is_empty())
    }
}

impl Serialize for AccessChanges {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.people())
    }
}
