//! Makes a snapshot from entries that come one at a time, in any order.

use std::num::NonZeroU32;
use std::sync::Arc;

use super::Snapshot;
use super::contents::{Contents, GroupRow, UserRow};
use super::index::{self, Index};
use super::memberships::Memberships;
use super::positions::{GroupIx, UserIx, to_u32};
use crate::Dn;

/// A user, as given to a [`SnapshotBuilder`].
#[derive(Clone, Copy, Debug, Default)]
pub struct UserEntry<'a> {
    /// The DN as the directory spells it.
    pub dn: &'a str,
    /// The user names. Each finds the user, and the first is the one shown.
    pub names: &'a [&'a str],
    /// The full name.
    pub display_name: Option<&'a str>,
    /// The email address.
    pub email: Option<&'a str>,
    /// A disabled user holds nothing.
    pub is_disabled: bool,
    /// The number of the user's primary group. The user is in every group that has it among its
    /// [`GroupEntry::numbers`].
    pub primary_group: Option<&'a str>,
}

/// A group, as given to a [`SnapshotBuilder`].
#[derive(Clone, Copy, Debug, Default)]
pub struct GroupEntry<'a> {
    /// The DN as the directory spells it.
    pub dn: &'a str,
    /// The names by which a grant can refer to it.
    pub names: &'a [&'a str],
    /// The directory's id for it, which a rename does not change.
    pub id: Option<&'a str>,
    /// The numbers by which users name it as their [`UserEntry::primary_group`].
    pub numbers: &'a [&'a str],
}

/// What else a directory may know about a user. Start from the default.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct UserDetails<'a> {
    /// The directory's id for them, which a rename does not change.
    pub id: Option<&'a str>,
    /// The security identifiers, such as `S-1-5-21-1-2-3-1105`, by which another domain's groups list them.
    pub sids: &'a [&'a str],
    /// Other names that find them, if no user has that as a user name.
    pub login_names: &'a [&'a str],
    /// The names by which [`SnapshotBuilder::add_member_named`] finds them, if those are not their user names.
    pub posix_names: Option<&'a [&'a str]>,
    /// When the account ends, in Unix seconds. See [`Snapshot::as_of`].
    pub expires_at: Option<i64>,
}

/// What else a directory may know about a group. Start from the default.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct GroupDetails<'a> {
    /// The security identifiers by which another domain's groups list it.
    pub sids: &'a [&'a str],
    /// Other names by which a login may claim it, such as `EXAMPLE\devs`.
    pub claim_names: &'a [&'a str],
    /// See [`Group::keeps_a_list`](crate::Group::keeps_a_list).
    pub keeps_a_list: bool,
}

/// Makes a [`Snapshot`].
///
/// ```
/// use rolebridge_core::{Folded, GroupEntry, SnapshotBuilder, UserEntry};
///
/// let mut builder = SnapshotBuilder::new(None);
/// let ana = builder.add_user(UserEntry { dn: "uid=ana,dc=x", names: &["ana"], ..Default::default() });
/// let devs = builder.add_group(GroupEntry { dn: "cn=devs,dc=x", names: &["devs"], ..Default::default() });
/// builder.add_member(devs, "UID=Ana, DC=x");
/// let snapshot = builder.finish();
///
/// assert_eq!(snapshot.groups_named(&Folded::new("Devs")), [devs]);
/// assert_eq!(snapshot.members(devs), [ana]);
/// ```
#[derive(Default)]
pub struct SnapshotBuilder {
    group_base: Option<Dn>,
    contents: Contents,
    memberships: Memberships,
}

impl SnapshotBuilder {
    /// An empty builder. With a `group_base`, names find only the groups under it.
    pub fn new(group_base: Option<Dn>) -> Self {
        Self { group_base, ..Self::default() }
    }

    /// Notes that the entries come from Active Directory.
    pub fn mark_active_directory(&mut self) {
        self.contents.is_active_directory = true;
    }

    /// Says under which DN the directory was read. Only a member outside it is looked for in other directories.
    pub fn set_base(&mut self, base: &Dn) {
        self.contents.base = self.contents.add_text(base.key().as_str());
    }

    /// Adds a user, and returns the position that they will have in the snapshot.
    pub fn add_user(&mut self, entry: UserEntry<'_>) -> UserIx {
        self.add_user_with(entry, UserDetails::default())
    }

    /// [`add_user`](Self::add_user), for a directory that knows more about them.
    pub fn add_user_with(&mut self, entry: UserEntry<'_>, details: UserDetails<'_>) -> UserIx {
        let contents = &mut self.contents;
        let user = UserIx(to_u32(contents.users.len()));
        let row = UserRow {
            dn: contents.add_text(entry.dn),
            display_name: contents.add_text(entry.display_name.unwrap_or_default()),
            email: contents.add_text(entry.email.unwrap_or_default()),
            is_disabled: entry.is_disabled,
            listed_groups: 0,
            id: contents.add_text(details.id.unwrap_or_default()),
            // A time past the year 2106 counts as never.
            expires_at: details.expires_at.and_then(|seconds| NonZeroU32::new(seconds.max(1).try_into().ok()?)),
        };
        contents.push_user(row, entry.names, details.sids, details.login_names);

        if let Some(number) = entry.primary_group {
            self.memberships.primary_groups.add(number, user);
        }
        if let Some(names) = details.posix_names {
            self.memberships.posix_names.insert(user, names.iter().map(|&name| name.into()).collect());
        }
        user
    }

    /// Adds a group, and returns the position that it will have in the snapshot.
    pub fn add_group(&mut self, entry: GroupEntry<'_>) -> GroupIx {
        self.add_group_with(entry, GroupDetails::default())
    }

    /// [`add_group`](Self::add_group), for a directory that knows more about it.
    pub fn add_group_with(&mut self, entry: GroupEntry<'_>, details: GroupDetails<'_>) -> GroupIx {
        let is_under_group_base = match &self.group_base {
            Some(base) => base.encloses(index::dn_key(entry.dn).as_str()),
            None => true,
        };
        let contents = &mut self.contents;
        let group = GroupIx(to_u32(contents.groups.len()));
        let row = GroupRow {
            dn: contents.add_text(entry.dn),
            id: contents.add_text(entry.id.unwrap_or_default()),
            is_under_group_base,
            keeps_a_list: details.keeps_a_list,
        };
        contents.push_group(row, entry.names, details.sids, details.claim_names);

        for &number in entry.numbers {
            self.memberships.groups_by_number.entry(number.into()).or_default().push(group);
        }
        group
    }

    /// Puts the user or group with this DN into `group`. It may be added later. If it never is, the DN becomes one of
    /// the [`Snapshot::unknown_members`].
    pub fn add_member(&mut self, group: GroupIx, dn: &str) {
        // A group that must have a member often has an empty one.
        if !dn.trim_ascii().is_empty() {
            self.memberships.member_dns.add(dn, group);
        }
    }

    /// The DNs that groups have listed so far, each spelling once.
    pub fn member_dns(&self) -> impl Iterator<Item = &str> {
        self.memberships.member_dns.texts()
    }

    /// Puts the user with this name into `group`, unless the name is unknown or ambiguous.
    pub fn add_member_named(&mut self, group: GroupIx, user_name: &str) {
        if !user_name.trim_ascii().is_empty() {
            self.memberships.member_names.add(user_name, group);
        }
    }

    /// Puts a user who has been added into `group`.
    pub fn add_user_to(&mut self, group: GroupIx, user: UserIx) {
        self.memberships.member_users.push((user.0, group));
    }

    /// Notes an entry that is rightly neither a user nor a group, such as a computer. A group may list it.
    pub fn add_other_entry(&mut self, dn: &str) {
        self.memberships.other_entries.insert(index::dn_key(dn));
    }

    /// Notes a subtree that is left out on purpose. A member in it is not looked for in other directories either.
    pub fn exclude(&mut self, subtree: Dn) {
        self.memberships.excluded.push(subtree);
    }

    /// Looks up the members, and makes the snapshot.
    pub fn finish(mut self) -> Snapshot {
        let users_by_name = index::users_by_name(&self.contents);
        self.memberships.resolve(&mut self.contents, &users_by_name);
        let index = Arc::new(Index::new(self.contents, users_by_name));
        Snapshot { index, ..Snapshot::default() }
    }
}
