//! One immutable read of one directory.

mod builder;
mod codec;
mod filters;
mod handles;
mod index;
mod lists;
mod members;
mod nesting;
mod records;
mod renames;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::Arc;

pub use builder::{GroupEntry, SnapshotBuilder, UserEntry};
pub use codec::SnapshotFormatError;
use filters::FilterResults;
pub use handles::{Group, User};
use index::Index;
use renames::Rename;

use crate::{Dn, Folded};

/// The position of a user in one [`Snapshot`]. It means nothing in another read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UserIx(u32);

/// The position of a group in one [`Snapshot`]. It means nothing in another read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GroupIx(u32);

/// The users and groups of a directory at one moment. Cheap to clone.
///
/// Disabled users are part of every answer; it is for the caller to leave them out.
#[derive(Clone, Default)]
pub struct Snapshot {
    index: Arc<Index>,
    filters: Arc<FilterResults>,
    renames: Arc<[Rename]>,
}

impl Snapshot {
    pub fn is_active_directory(&self) -> bool {
        self.index.records.is_active_directory
    }

    /// Whether two names lead to one group anywhere.
    pub(crate) fn has_synonyms(&self) -> bool {
        self.index.has_synonyms
    }

    pub fn users(&self) -> impl ExactSizeIterator<Item = UserIx> + use<> {
        (0..lists::position(self.index.records.users.len())).map(UserIx)
    }

    pub fn user(&self, user: UserIx) -> User<'_> {
        User::new(&self.index.records, user)
    }

    /// More than one means that the name is ambiguous.
    pub fn users_named(&self, name: &Folded) -> &[UserIx] {
        self.index.users_by_name.get(name.as_str())
    }

    pub fn groups(&self) -> impl ExactSizeIterator<Item = GroupIx> + use<> {
        (0..lists::position(self.index.records.groups.len())).map(GroupIx)
    }

    pub fn group(&self, group: GroupIx) -> Group<'_> {
        Group::new(&self.index, group)
    }

    /// The groups of this name under the group base. More than one means that the name is ambiguous.
    pub fn groups_named(&self, name: &Folded) -> &[GroupIx] {
        self.index.groups_by_name.get(name.as_str())
    }

    /// Where several entries fold to this DN, only the one that it spells exactly.
    pub fn find_group(&self, dn: &Dn) -> Option<GroupIx> {
        match self.index.groups_by_dn.get(dn.key().as_str()) {
            [only] => Some(*only),
            twins => twins.iter().copied().find(|twin| self.group(*twin).dn() == dn.as_str()),
        }
    }

    /// The groups that list the user, then the user's primary groups.
    pub fn direct_groups(&self, user: UserIx) -> &[GroupIx] {
        self.index.records.direct_groups.get(user.0)
    }

    /// [`Snapshot::direct_groups`] without those that the user is in only as a primary group.
    pub fn listed_groups(&self, user: UserIx) -> &[GroupIx] {
        let direct = self.direct_groups(user);
        direct.get(..self.index.records.user(user).listed_groups as usize).unwrap_or(direct)
    }

    /// The users that have this among their [`Snapshot::direct_groups`], sorted.
    pub fn direct_members(&self, group: GroupIx) -> &[UserIx] {
        self.index.direct_members.get(group.0)
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Snapshot({} users, {} groups)", self.users().len(), self.groups().len())
    }
}
