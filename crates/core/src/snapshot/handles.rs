//! One user or group of a snapshot.

use std::sync::LazyLock;

use jiff::Timestamp;

use super::contents::Contents;
use super::index::Index;
use super::positions::{GroupIx, UserIx};
use crate::Folded;

/// A user in a [`Snapshot`](crate::Snapshot).
#[derive(Clone, Copy)]
pub struct User<'a> {
    contents: &'a Contents,
    ix: UserIx,
    /// The snapshot's time, in Unix seconds.
    now: u32,
}

impl<'a> User<'a> {
    pub(super) fn new(contents: &'a Contents, ix: UserIx, now: u32) -> Self {
        Self { contents, ix, now }
    }

    /// The user name. If the entry has several, the first.
    pub fn name(self) -> &'a str {
        self.contents.names_of_user(self.ix).next().unwrap_or_default()
    }

    /// The DN as the directory spells it.
    pub fn dn(self) -> &'a str {
        self.contents.text(self.contents.user(self.ix).dn)
    }

    /// The full name, if the directory has one.
    pub fn display_name(self) -> Option<&'a str> {
        self.contents.optional_text(self.contents.user(self.ix).display_name)
    }

    /// The email address, if the directory has one.
    pub fn email(self) -> Option<&'a str> {
        self.contents.optional_text(self.contents.user(self.ix).email)
    }

    /// The other names that they sign in with. Other people may have them too.
    pub fn login_names(self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.contents.login_names.get(self.ix.0).iter().map(move |name| self.contents.text(*name))
    }

    /// The directory's id for them, which a rename does not change.
    pub fn id(self) -> Option<&'a str> {
        self.contents.optional_text(self.contents.user(self.ix).id)
    }

    /// Whether the directory marks the account as disabled, or it has expired by the
    /// [snapshot's time](crate::Snapshot::as_of).
    pub fn is_disabled(self) -> bool {
        let row = self.contents.user(self.ix);
        row.is_disabled || row.expires_at.is_some_and(|seconds| seconds.get() <= self.now)
    }

    /// When the account ends, or ended.
    pub fn expires_at(self) -> Option<Timestamp> {
        Timestamp::from_second(self.contents.user(self.ix).expires_at?.get().into()).ok()
    }
}

/// A group in a [`Snapshot`](crate::Snapshot).
#[derive(Clone, Copy)]
pub struct Group<'a> {
    index: &'a Index,
    ix: GroupIx,
}

impl<'a> Group<'a> {
    pub(super) fn new(index: &'a Index, ix: GroupIx) -> Self {
        Self { index, ix }
    }

    pub(super) fn is_in(self, index: &Index) -> bool {
        std::ptr::eq(self.index, index)
    }

    /// The DN as the directory spells it.
    pub fn dn(self) -> &'a str {
        let contents = &self.index.contents;
        contents.text(contents.group(self.ix).dn)
    }

    /// What [`Dn::key`](crate::Dn::key) gives for its DN. Two groups can share it.
    pub fn dn_key(self) -> &'a Folded {
        /// For a position that came from another snapshot.
        static NO_KEY: LazyLock<Folded> = LazyLock::new(Folded::default);
        match self.index.dn_keys.get(self.ix.0 as usize) {
            Some(key) => key,
            None => &NO_KEY,
        }
    }

    /// All its names, as the directory spells them. Other groups may have them too.
    pub fn names(self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.index.contents.names_of_group(self.ix)
    }

    /// The names that find this group and no other. Empty if it lies outside the group base.
    pub fn unique_names(self) -> &'a [Folded] {
        self.index.unique_names.get(self.ix.0)
    }

    /// Whether it lies under the group base. Only its DN finds a group that does not.
    pub fn is_under_group_base(self) -> bool {
        self.index.contents.group(self.ix).is_under_group_base
    }

    /// Whether the group has listed its members, in this snapshot or an earlier one. If its list is gone, it is empty.
    pub fn keeps_a_list(self) -> bool {
        self.index.contents.group(self.ix).keeps_a_list
    }

    /// The directory's id for it, which a rename does not change.
    pub fn id(self) -> Option<&'a str> {
        let contents = &self.index.contents;
        contents.optional_text(contents.group(self.ix).id)
    }
}
