//! A snapshot as a list of numbered entries. Each has a key by which it is found again after a sync.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};

use super::facts::{Facts, GroupFacts, UserFacts};
use crate::Snapshot;
use crate::snapshot::contents::Span;
use crate::snapshot::lists::Lists;
use crate::snapshot::positions::{GroupIx, UserIx, to_u32};

/// What a key is made of. These numbers are stored.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum KeyKind {
    Directory = 0,
    UserId = 1,
    UserName = 2,
    UserDn = 3,
    GroupId = 4,
    GroupDn = 5,
    Filter = 6,
    UnknownDn = 7,
    UnknownName = 8,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Key<'a> {
    pub(super) kind: KeyKind,
    pub(super) text: Cow<'a, str>,
}

impl Key<'_> {
    pub(super) fn is_an_id(&self) -> bool {
        matches!(self.kind, KeyKind::UserId | KeyKind::GroupId)
    }

    pub(super) fn to_bytes(&self) -> Box<[u8]> {
        [&[self.kind as u8], self.text.as_bytes()].concat().into()
    }
}

/// That one entry is a member of another: a group, or a filter.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Membership {
    /// The number of that entry.
    pub(super) of: u32,
    /// The group does not list the user, and is their primary group.
    pub(super) is_primary: bool,
}

/// What the number of an entry stands for, with its position among those of its kind.
#[derive(Clone, Copy)]
enum Position {
    Directory,
    Group(u32),
    Filter(u32),
    UnknownMember(u32),
    User(u32),
}

/// The entries are numbered in the order of [`Position`].
pub(super) struct Entries<'a> {
    snapshot: &'a Snapshot,
    first_filter: u32,
    first_unknown: u32,
    pub(super) first_user: u32,
    pub(super) count: u32,
}

const FIRST_GROUP: u32 = 1;

impl<'a> Entries<'a> {
    pub(super) fn of(snapshot: &'a Snapshot) -> Self {
        let contents = &snapshot.index.contents;
        let first_filter = FIRST_GROUP + to_u32(contents.groups.len());
        let first_unknown = first_filter + to_u32(snapshot.filters.all().len());
        let first_user = first_unknown + to_u32(contents.unknown_members.len());
        Self { snapshot, first_filter, first_unknown, first_user, count: first_user + to_u32(contents.users.len()) }
    }

    fn position(&self, number: u32) -> Position {
        match number {
            0 => Position::Directory,
            _ if number < self.first_filter => Position::Group(number - FIRST_GROUP),
            _ if number < self.first_unknown => Position::Filter(number - self.first_filter),
            _ if number < self.first_user => Position::UnknownMember(number - self.first_unknown),
            _ => Position::User(number - self.first_user),
        }
    }

    pub(super) fn facts(&self, number: u32) -> Facts<'a> {
        let contents = &self.snapshot.index.contents;
        let texts = |lists: &Lists<Span>, at| lists.get(at).iter().map(|span| contents.text(*span)).collect();
        match self.position(number) {
            Position::Directory => Facts::Directory {
                is_active_directory: contents.is_active_directory,
                base: contents.text(contents.base),
            },
            Position::Group(at) => {
                let row = contents.group(GroupIx(at));
                Facts::Group(GroupFacts {
                    id: contents.text(row.id),
                    dn: contents.text(row.dn),
                    is_under_group_base: row.is_under_group_base,
                    keeps_a_list: row.keeps_a_list,
                    names: texts(&contents.group_names, at),
                    claim_names: texts(&contents.claim_names, at),
                    sids: texts(&contents.group_sids, at),
                })
            }
            Position::Filter(at) => {
                let result = self.snapshot.filters.all().get(at as usize);
                Facts::Filter { key: result.map_or("", |result| result.key.as_str()) }
            }
            Position::UnknownMember(at) => {
                let value = contents.unknown_members.get(at as usize).map_or("", |span| contents.text(*span));
                Facts::UnknownMember { value, is_dn: at < contents.unknown_dn_count }
            }
            Position::User(at) => {
                let row = contents.user(UserIx(at));
                Facts::User(UserFacts {
                    id: contents.text(row.id),
                    dn: contents.text(row.dn),
                    display_name: contents.text(row.display_name),
                    email: contents.text(row.email),
                    is_disabled: row.is_disabled,
                    expires_at: row.expires_at.map_or(0, u32::from),
                    names: texts(&contents.user_names, at),
                    login_names: texts(&contents.login_names, at),
                    sids: texts(&contents.user_sids, at),
                })
            }
        }
    }

    pub(super) fn memberships(&self, number: u32) -> impl Iterator<Item = Membership> + use<'a> {
        let snapshot = self.snapshot;
        let (groups, listed, filters): (&[GroupIx], usize, &[u32]) = match self.position(number) {
            Position::Directory | Position::Filter(_) => (&[], 0, &[]),
            Position::Group(at) => (snapshot.parents(GroupIx(at)), usize::MAX, &[]),
            Position::UnknownMember(at) => (snapshot.index.contents.groups_of_unknown.get(at), usize::MAX, &[]),
            Position::User(at) => {
                let user = UserIx(at);
                (snapshot.direct_groups(user), snapshot.listed_groups(user).len(), snapshot.filters.positions_of(user))
            }
        };
        let first_filter = self.first_filter;
        let in_group =
            move |(at, group): (usize, &GroupIx)| Membership { of: FIRST_GROUP + group.0, is_primary: at >= listed };
        let in_filter = move |filter: &u32| Membership { of: first_filter + filter, is_primary: false };
        groups.iter().enumerate().map(in_group).chain(filters.iter().map(in_filter))
    }

    /// The DN of a user or a group, as a key.
    pub(super) fn dn_key(&self, number: u32) -> Option<Key<'a>> {
        match self.position(number) {
            Position::Group(at) => Some(key(KeyKind::GroupDn, self.snapshot.group(GroupIx(at)).dn())),
            Position::User(at) => Some(key(KeyKind::UserDn, self.snapshot.user(UserIx(at)).dn())),
            _ => None,
        }
    }

    /// The directory's id. Without one, a user is known by their user name, which outlasts a move to another unit.
    fn preferred_key(&self, number: u32) -> Key<'a> {
        match self.position(number) {
            Position::Group(at) => {
                let group = self.snapshot.group(GroupIx(at));
                group.id().map_or(key(KeyKind::GroupDn, group.dn()), |id| key(KeyKind::GroupId, id))
            }
            Position::User(at) => {
                let user = self.snapshot.user(UserIx(at));
                user.id().map_or_else(|| key(KeyKind::UserName, user.name()), |id| key(KeyKind::UserId, id))
            }
            _ => match self.facts(number) {
                Facts::Filter { key: text } => key(KeyKind::Filter, text),
                Facts::UnknownMember { value, is_dn: true } => key(KeyKind::UnknownDn, value),
                Facts::UnknownMember { value, is_dn: false } => key(KeyKind::UnknownName, value),
                _ => key(KeyKind::Directory, ""),
            },
        }
    }

    pub(super) fn keys(&self) -> Keys<'a> {
        let mut in_order: Vec<_> = (0..self.count).map(|number| self.preferred_key(number)).collect();
        let mut numbers = HashMap::with_capacity_and_hasher(in_order.len(), Default::default());
        let mut shared = HashSet::default();
        for (number, key) in (0..).zip(&in_order) {
            if numbers.insert(key.clone(), number).is_some() {
                shared.insert(key.clone());
            }
        }
        for key in &shared {
            numbers.remove(key);
        }
        // Entries that share an id or a name are told apart by their DNs, and at worst by their order.
        for (number, key) in (0..).zip(&mut in_order).filter(|(_, key)| shared.contains(*key)) {
            if let Some(by_dn) = self.dn_key(number) {
                *key = by_dn;
            }
            while numbers.contains_key(key) {
                key.text.to_mut().push('\0');
            }
            numbers.insert(key.clone(), number);
        }
        Keys { in_order, numbers }
    }
}

fn key(kind: KeyKind, text: &str) -> Key<'_> {
    Key { kind, text: text.into() }
}

/// The keys of one snapshot. No two entries have the same.
pub(super) struct Keys<'a> {
    pub(super) in_order: Vec<Key<'a>>,
    pub(super) numbers: HashMap<Key<'a>, u32>,
}
