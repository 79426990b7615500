//! One user or group of a snapshot.

use super::index::Index;
use super::records::{Records, Span};
use super::{GroupIx, UserIx};
use crate::Folded;

/// A person in a [`Snapshot`](super::Snapshot).
#[derive(Clone, Copy)]
pub struct User<'a> {
    records: &'a Records,
    user: UserIx,
}

impl<'a> User<'a> {
    pub(super) fn new(records: &'a Records, user: UserIx) -> Self {
        Self { records, user }
    }

    /// The first user name, if the entry has several.
    pub fn name(self) -> &'a str {
        self.records.user_names.get(self.user.0).first().map_or("", |name| self.records.text(*name))
    }

    pub fn dn(self) -> &'a str {
        self.records.text(self.records.user(self.user).dn)
    }

    pub fn display_name(self) -> Option<&'a str> {
        optional(self.records, self.records.user(self.user).display_name)
    }

    pub fn email(self) -> Option<&'a str> {
        optional(self.records, self.records.user(self.user).email)
    }

    pub fn is_disabled(self) -> bool {
        self.records.user(self.user).is_disabled
    }
}

/// A group in a [`Snapshot`](super::Snapshot).
#[derive(Clone, Copy)]
pub struct Group<'a> {
    index: &'a Index,
    group: GroupIx,
}

impl<'a> Group<'a> {
    pub(super) fn new(index: &'a Index, group: GroupIx) -> Self {
        Self { index, group }
    }

    pub fn dn(self) -> &'a str {
        self.index.records.text(self.index.records.group(self.group).dn)
    }

    /// What [`Dn::key`](crate::Dn::key) gives for its DN. Two groups can share it.
    pub fn dn_key(self) -> &'a Folded {
        self.index.dn_keys.get(self.group.0 as usize).unwrap_or(&self.index.no_key)
    }

    /// All its names, whether or not they find it.
    pub fn names(self) -> impl Iterator<Item = &'a str> + use<'a> {
        let records = &self.index.records;
        records.group_names.get(self.group.0).iter().map(|name| records.text(*name))
    }

    /// The names that lead to this group alone. None, if it lies outside the group base.
    pub fn unique_names(self) -> &'a [Folded] {
        self.index.unique_names.get(self.group.0)
    }

    pub fn is_under_group_base(self) -> bool {
        self.index.records.group(self.group).is_under_group_base
    }

    /// What stays the same when the group is renamed.
    pub(super) fn id(self) -> Option<&'a str> {
        optional(&self.index.records, self.index.records.group(self.group).id)
    }
}

fn optional(records: &Records, span: Span) -> Option<&str> {
    Some(records.text(span)).filter(|text| !text.is_empty())
}
