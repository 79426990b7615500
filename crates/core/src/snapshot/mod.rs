//! A snapshot: the users and groups that one sync read from one directory.
//!
//! `builder` fills the `contents`, with `memberships` turning member values into positions.
//! `index` derives the look-up tables, and `codec` is the stored form. `accounts` is about disabled
//! and expired accounts, and `outside` about members that the directory does not have. `past` keeps earlier
//! snapshots as differences.

mod accounts;
mod builder;
mod codec;
mod contents;
mod filter_results;
mod handles;
mod index;
mod lists;
mod memberships;
mod nesting;
mod outside;
mod past;
mod positions;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

pub use builder::{GroupDetails, GroupEntry, SnapshotBuilder, UserDetails, UserEntry};
pub use codec::SnapshotFormatError;
use contents::Rename;
use filter_results::FilterResults;
use foldhash::HashMap;
pub use handles::{Group, User};
use index::Index;
pub(crate) use outside::Reference;
pub use past::{Concerned, EntryId, Excerpt, Relations, Rewind, RewindStep};
pub(crate) use positions::Member;
use positions::to_u32;
pub use positions::{GroupIx, UserIx};

use crate::{Dn, Filter, Folded};

/// The most former names that pass from one snapshot to the next. The oldest are dropped first.
const MAX_RENAMES: usize = 10_000;

/// The users and groups of a directory at one moment. It never changes, and is cheap to clone.
///
/// Make one with a [`SnapshotBuilder`]. Its answers include disabled users; those of a
/// [`View`](crate::View) about access do not.
#[derive(Clone, Default)]
pub struct Snapshot {
    index: Arc<Index>,
    filters: Arc<FilterResults>,
    /// Newest first.
    renames: Arc<[Rename]>,
    /// Accounts that expire by this time, in Unix seconds, count as disabled. It is not stored.
    now: u32,
}

/// Users and groups.
impl Snapshot {
    /// Whether it was read from Active Directory.
    pub fn is_active_directory(&self) -> bool {
        self.index.contents.is_active_directory
    }

    /// All users, in the order in which they were added.
    pub fn users(&self) -> impl ExactSizeIterator<Item = UserIx> + use<> {
        (0..to_u32(self.index.contents.users.len())).map(UserIx)
    }

    /// The user at a position.
    pub fn user(&self, user: UserIx) -> User<'_> {
        User::new(&self.index.contents, user, self.now)
    }

    /// The users with this name. More than one means that the name is ambiguous.
    pub fn users_named(&self, name: &Folded) -> &[UserIx] {
        self.index.users_by_name.get(name.as_str())
    }

    /// The users that have this among their [`User::login_names`].
    pub fn users_with_login_name(&self, name: &Folded) -> &[UserIx] {
        self.index.users_by_login_name().get(name.as_str())
    }

    /// A function that finds a user by DN, spelled exactly as the directory spells it.
    ///
    /// Making it takes a pass over all users, so keep it for many look-ups.
    pub fn user_finder(&self) -> impl Fn(&str) -> Option<UserIx> {
        let by_dn: HashMap<_, _> = self.users().map(|user| (self.user(user).dn(), user)).collect();
        move |dn| by_dn.get(dn).copied()
    }

    /// All groups, in the order in which they were added.
    pub fn groups(&self) -> impl ExactSizeIterator<Item = GroupIx> + use<> {
        (0..to_u32(self.index.contents.groups.len())).map(GroupIx)
    }

    /// The group at a position.
    pub fn group(&self, group: GroupIx) -> Group<'_> {
        Group::new(&self.index, group)
    }

    /// Whether a group was taken from this snapshot. Another directory may have one with the same DN.
    pub fn has_group(&self, group: Group<'_>) -> bool {
        group.is_in(&self.index)
    }

    /// The groups with this name under the group base. More than one means that the name is
    /// ambiguous.
    pub fn groups_named(&self, name: &Folded) -> &[GroupIx] {
        self.index.groups_by_name.get(name.as_str())
    }

    /// The groups that have this among their [`GroupDetails::claim_names`].
    pub fn groups_claimed_as(&self, name: &Folded) -> &[GroupIx] {
        self.index.groups_by_claim_name().get(name.as_str())
    }

    /// The group with this DN. If the DNs of several fold alike, the spelling must be exact.
    pub fn find_group(&self, dn: &Dn) -> Option<GroupIx> {
        match self.index.groups_by_dn.get(dn.key().as_str()) {
            [only] => Some(*only),
            several => several.iter().copied().find(|group| self.group(*group).dn() == dn.as_str()),
        }
    }

    pub(crate) fn has_group_with_several_names(&self) -> bool {
        self.index.has_group_with_several_names
    }
}

/// Membership.
impl Snapshot {
    /// The groups that list the user, then the user's primary groups.
    pub fn direct_groups(&self, user: UserIx) -> &[GroupIx] {
        self.index.contents.direct_groups.get(user.0)
    }

    /// [`Snapshot::direct_groups`] without those that the user is in only as a primary group.
    pub fn listed_groups(&self, user: UserIx) -> &[GroupIx] {
        let direct = self.direct_groups(user);
        let listed = self.index.contents.user(user).listed_groups as usize;
        direct.get(..listed).unwrap_or(direct)
    }

    /// The users that have this among their [`Snapshot::direct_groups`], sorted.
    pub fn direct_members(&self, group: GroupIx) -> &[UserIx] {
        self.index.direct_members.get(group.0)
    }

    /// The groups that list this group.
    pub(crate) fn parents(&self, group: GroupIx) -> &[GroupIx] {
        self.index.contents.parents.get(group.0)
    }

    /// The groups that this group lists.
    pub(crate) fn children(&self, group: GroupIx) -> &[GroupIx] {
        self.index.children.get(group.0)
    }

    /// Every group that the user is in, directly or through others. The nearest come first.
    pub fn groups_of(&self, user: UserIx) -> Vec<GroupIx> {
        self.with_enclosing(self.direct_groups(user))
    }

    /// These groups and all that contain them, each once.
    pub fn with_enclosing(&self, groups: &[GroupIx]) -> Vec<GroupIx> {
        nesting::reachable(groups, &self.index.contents.parents)
    }

    /// The users in this group or in any within it, sorted, each once. [`View::members`](crate::View::members) adds
    /// those of other directories.
    pub fn members(&self, group: GroupIx) -> Vec<UserIx> {
        let mut members = Vec::new();
        for within in nesting::reachable(&[group], &self.index.children) {
            members.extend_from_slice(self.direct_members(within));
        }
        members.sort_unstable();
        members.dedup();
        members
    }

    /// A shortest path from one of the user's direct groups to `target`, both included. `None` if
    /// the user is not in `target`.
    pub fn chain(&self, user: UserIx, target: GroupIx) -> Option<Vec<GroupIx>> {
        nesting::shortest_path(self.direct_groups(user), target, &self.index.contents.parents)
    }
}

/// Filters. A snapshot holds no attributes, so it is told who matches each filter.
impl Snapshot {
    /// The users that match, sorted. `None` if the filter has not been evaluated, which is not the
    /// same as nobody.
    pub fn filter_members(&self, filter: &Filter) -> Option<&[UserIx]> {
        self.filters.users_matching(filter.key())
    }

    /// The [keys](Filter::key) of the filters that the user matches.
    pub fn filters_of(&self, user: UserIx) -> impl Iterator<Item = &Folded> {
        self.filters.matched_by(user)
    }

    /// The [keys](Filter::key) of the filters that have been evaluated.
    pub fn evaluated_filters(&self) -> impl Iterator<Item = &Folded> {
        self.filters.all().iter().map(|result| &result.key)
    }

    /// A copy with these results added or replaced.
    pub fn with_filters<'a>(&self, results: impl IntoIterator<Item = (&'a Filter, Vec<UserIx>)>) -> Self {
        let mut all = self.filters.to_map();
        for (filter, mut users) in results {
            users.sort_unstable();
            users.dedup();
            all.insert(filter.key().clone(), users.into());
        }
        self.with_results(all)
    }

    /// A copy with only the results whose key is `wanted`.
    pub fn retaining_filters(&self, wanted: impl Fn(&Folded) -> bool) -> Self {
        let mut results = self.filters.to_map();
        results.retain(|key, _| wanted(key));
        self.with_results(results)
    }

    fn with_results(&self, results: BTreeMap<Folded, Arc<[UserIx]>>) -> Self {
        let filters = Arc::new(FilterResults::new(self.users().len(), results));
        Self { filters, ..self.clone() }
    }
}

/// Renames. When a grant's group is gone, they tell what the group is called now.
impl Snapshot {
    /// A copy that knows what its groups were called in `earlier`, and in the snapshots before it.
    pub fn remembering(&self, earlier: &Snapshot) -> Self {
        let mut by_id = HashMap::default();
        for group in self.groups() {
            if let Some(id) = self.group(group).id() {
                by_id.insert(id, group);
            }
        }
        let renames = earlier.every_name_so_far().filter_map(|(former, old_group)| {
            let group = *by_id.get(old_group.id()?)?;
            let is_in_use = self.group(group).dn_key() == former || !self.groups_named(former).is_empty();
            (!is_in_use).then(|| Rename { former: former.clone(), group })
        });
        Self { renames: renames.take(MAX_RENAMES).collect(), ..self.clone() }
    }

    /// The group that had this name in an earlier snapshot.
    pub fn formerly_named(&self, name: &Folded) -> Option<GroupIx> {
        let rename = self.renames.iter().find(|rename| rename.former == *name)?;
        Some(rename.group)
    }

    /// The group that had this DN in an earlier snapshot.
    pub fn formerly_at(&self, dn: &Dn) -> Option<GroupIx> {
        self.formerly_named(dn.key())
    }

    /// Each name and DN key with its group: first the current ones, then the former ones.
    fn every_name_so_far(&self) -> impl Iterator<Item = (&Folded, Group<'_>)> {
        let current = self.groups().flat_map(|ix| {
            let group = self.group(ix);
            let names = group.unique_names().iter().chain([group.dn_key()]);
            names.map(move |name| (name, group))
        });
        let former = self.renames.iter().map(|rename| (&rename.former, self.group(rename.group)));
        current.chain(former)
    }
}

/// Storing.
impl Snapshot {
    /// The form to store, with filter results and renames. Equal snapshots give equal bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        codec::encode(&self.index.contents, &self.renames, &self.filters)
    }

    /// Reads what [`Snapshot::to_bytes`] wrote, in this release or an earlier one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, SnapshotFormatError> {
        let codec::Decoded { contents, renames, filters } = codec::decode(bytes)?;
        Ok(Self { index: Index::of(contents), filters: Arc::new(filters), renames: renames.into(), now: 0 })
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Snapshot({} users, {} groups)", self.users().len(), self.groups().len())
    }
}
