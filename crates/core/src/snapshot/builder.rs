//! Takes entries one at a time, in any order.

use std::sync::Arc;

use super::index::{self, Index};
use super::lists::position;
use super::members::Memberships;
use super::records::{GroupRecord, Records, UserRecord};
use super::{GroupIx, Snapshot, UserIx};
use crate::Dn;

/// A user, as given to a [`SnapshotBuilder`].
#[derive(Clone, Copy, Debug, Default)]
pub struct UserEntry<'a> {
    pub dn: &'a str,
    /// Each finds the user; the first is the one shown.
    pub names: &'a [&'a str],
    pub display_name: Option<&'a str>,
    pub email: Option<&'a str>,
    pub is_disabled: bool,
    /// The user is in every group that has this among its [`GroupEntry::numbers`].
    pub primary_group: Option<&'a str>,
}

/// A group, as given to a [`SnapshotBuilder`].
#[derive(Clone, Copy, Debug, Default)]
pub struct GroupEntry<'a> {
    pub dn: &'a str,
    pub names: &'a [&'a str],
    /// What stays the same when the group is renamed.
    pub id: Option<&'a str>,
    /// What users call it as their primary group.
    pub numbers: &'a [&'a str],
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
    records: Records,
    memberships: Memberships,
}

impl SnapshotBuilder {
    /// Names find only the groups under `group_base`; without one, all groups.
    pub fn new(group_base: Option<Dn>) -> Self {
        Self { group_base, ..Self::default() }
    }

    pub fn mark_active_directory(&mut self) {
        self.records.is_active_directory = true;
    }

    pub fn add_user(&mut self, entry: UserEntry<'_>) -> UserIx {
        let records = &mut self.records;
        let user = UserIx(position(records.users.len()));
        let record = UserRecord {
            dn: records.keep(entry.dn),
            display_name: records.keep(entry.display_name.unwrap_or_default()),
            email: records.keep(entry.email.unwrap_or_default()),
            is_disabled: entry.is_disabled,
            listed_groups: 0,
        };
        records.users.push(record);
        let names: Vec<_> = entry.names.iter().map(|name| records.keep(name)).collect();
        records.user_names.push(names);
        if let Some(number) = entry.primary_group {
            self.memberships.primary.add(number, user);
        }
        user
    }

    pub fn add_group(&mut self, entry: GroupEntry<'_>) -> GroupIx {
        let records = &mut self.records;
        let group = GroupIx(position(records.groups.len()));
        let record = GroupRecord {
            dn: records.keep(entry.dn),
            id: records.keep(entry.id.unwrap_or_default()),
            is_under_group_base: self
                .group_base
                .as_ref()
                .is_none_or(|base| base.encloses(index::dn_key(entry.dn).as_str())),
        };
        records.groups.push(record);
        let names: Vec<_> = entry.names.iter().map(|name| records.keep(name)).collect();
        records.group_names.push(names);
        for number in entry.numbers {
            self.memberships.numbered.entry((*number).into()).or_default().push(group);
        }
        group
    }

    /// Adds the user or group with this DN. A value that names no entry is ignored.
    pub fn add_member(&mut self, group: GroupIx, dn: &str) {
        self.memberships.by_dn.add(dn, group);
    }

    /// Adds the user with this name, unless the name is ambiguous.
    pub fn add_member_named(&mut self, group: GroupIx, user_name: &str) {
        self.memberships.by_name.add(user_name, group);
    }

    pub fn finish(mut self) -> Snapshot {
        let users_by_name = index::users_by_name(&self.records);
        self.memberships.resolve(&mut self.records, &users_by_name);
        Snapshot { index: Arc::new(Index::new(self.records, users_by_name)), ..Snapshot::default() }
    }
}
