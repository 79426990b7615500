//! Small directories that change in every way that can decide access.

use std::collections::BTreeSet;

use jiff::Timestamp;
use proptest::prelude::*;
use rolebridge_core::{Dn, Filter, GroupEntry, Snapshot, SnapshotBuilder, UserDetails, UserEntry};

/// `a` always gives ids. `c` has the DNs of `b`, so that a member or a granted DN can be ambiguous.
pub(super) const DIRECTORIES: [(&str, &str); 3] = [("a", "dc=a"), ("b", "dc=b"), ("c", "dc=b")];
pub(super) const FILTER: &str = "(title=lead)";
/// How many users and groups each has. There is one name more, so that names are free, reused and shared.
pub(super) const SIZE: usize = 4;

#[derive(Clone, Debug)]
pub(super) enum Edit {
    /// Each of these toggles.
    Member {
        group: usize,
        user: usize,
    },
    Nest {
        outer: usize,
        inner: usize,
    },
    /// A user or a group of the other domain, by the DN that it has at first.
    ForeignMember {
        group: usize,
        member: usize,
        is_group: bool,
    },
    PrimaryGroup {
        group: usize,
        user: usize,
    },
    Disable(usize),
    Lead(usize),
    RemoveUser(usize),
    RemoveGroup(usize),
    Ids,
    Order,
    ExpireIn {
        user: usize,
        minutes: i64,
    },
    RenameUser {
        user: usize,
        name: usize,
    },
    RenameGroup {
        group: usize,
        name: usize,
    },
    /// Someone else gets the same DN and name.
    ReplaceUser(usize),
}

pub(super) fn edits() -> impl Strategy<Value = Edit> {
    let (one, pair) = (|| 0..SIZE, || (0..SIZE, 0..SIZE));
    prop_oneof![
        6 => pair().prop_map(|(group, user)| Edit::Member { group, user }),
        3 => pair().prop_map(|(outer, inner)| Edit::Nest { outer, inner }),
        4 => (pair(), any::<bool>()).prop_map(|((group, member), is_group)| Edit::ForeignMember { group, member, is_group }),
        1 => pair().prop_map(|(group, user)| Edit::PrimaryGroup { group, user }),
        2 => one().prop_map(Edit::Disable),
        2 => one().prop_map(Edit::Lead),
        2 => one().prop_map(Edit::RemoveUser),
        2 => one().prop_map(Edit::RemoveGroup),
        1 => Just(Edit::Ids),
        1 => Just(Edit::Order),
        2 => (one(), 1..8i64).prop_map(|(user, minutes)| Edit::ExpireIn { user, minutes }),
        2 => (one(), 0..=SIZE).prop_map(|(user, name)| Edit::RenameUser { user, name }),
        2 => (one(), 0..=SIZE).prop_map(|(group, name)| Edit::RenameGroup { group, name }),
        1 => one().prop_map(Edit::ReplaceUser),
    ]
}

#[derive(Clone, Default)]
struct User {
    name: usize,
    generation: usize,
    is_removed: bool,
    is_disabled: bool,
    is_lead: bool,
    expires_at: Option<i64>,
    primary_group: Option<usize>,
}

#[derive(Clone, Default)]
struct Group {
    name: usize,
    is_removed: bool,
    members: BTreeSet<String>,
}

pub(super) struct People {
    id: &'static str,
    base: &'static str,
    users: Vec<User>,
    groups: Vec<Group>,
    has_ids: bool,
    is_reversed: bool,
}

fn user_dn(number: usize, base: &str) -> String {
    format!("cn=person{number},{base}")
}

pub(super) fn group_dn(number: usize, base: &str) -> String {
    format!("ou=group{number},{base}")
}

impl People {
    pub(super) fn new((id, base): (&'static str, &'static str)) -> Self {
        let users = (0..SIZE).map(|name| User { name, ..User::default() }).collect();
        let group = |name| Group { name, is_removed: false, members: [user_dn(name, base)].into() };
        Self { id, base, users, groups: (0..SIZE).map(group).collect(), has_ids: id == "a", is_reversed: false }
    }

    pub(super) fn edit(&mut self, edit: &Edit, in_minutes: impl Fn(i64) -> Timestamp) {
        let other_base = if self.base == "dc=a" { "dc=b" } else { "dc=a" };
        match *edit {
            Edit::Member { group, user } => self.toggle(group, user_dn(user, self.base)),
            Edit::Nest { outer, inner } => self.toggle(outer, group_dn(inner, self.base)),
            Edit::ForeignMember { group, member, is_group } => {
                self.toggle(group, if is_group { group_dn(member, other_base) } else { user_dn(member, other_base) });
            }
            Edit::PrimaryGroup { group, user } => self.users[user].primary_group = Some(group),
            Edit::Disable(user) => self.users[user].is_disabled ^= true,
            Edit::Lead(user) => self.users[user].is_lead ^= true,
            Edit::RemoveUser(user) => self.users[user].is_removed ^= true,
            Edit::RemoveGroup(group) => self.groups[group].is_removed ^= true,
            Edit::Ids => self.has_ids = self.id == "a" || !self.has_ids,
            Edit::Order => self.is_reversed ^= true,
            Edit::ExpireIn { user, minutes } => self.users[user].expires_at = Some(in_minutes(minutes).as_second()),
            Edit::RenameUser { user, name } => self.users[user].name = name,
            Edit::RenameGroup { group, name } => self.groups[group].name = name,
            Edit::ReplaceUser(user) => self.users[user].generation += 1,
        }
    }

    fn toggle(&mut self, group: usize, dn: String) {
        let members = &mut self.groups[group].members;
        if !members.remove(&dn) {
            members.insert(dn);
        }
    }

    pub(super) fn snapshot(&self) -> Snapshot {
        let mut builder = SnapshotBuilder::new(None);
        builder.set_base(&Dn::parse(self.base).unwrap());
        let mut leads = Vec::new();
        for position in 0..SIZE {
            let number = if self.is_reversed { SIZE - 1 - position } else { position };
            let (user, group) = (&self.users[number], &self.groups[number]);
            if !user.is_removed {
                let id = format!("{}-{number}-{}", self.id, user.generation);
                let primary_group = user.primary_group.map(|group| group.to_string());
                let mut details = UserDetails::default();
                (details.id, details.expires_at) = (self.has_ids.then_some(id.as_str()), user.expires_at);
                let entry = UserEntry {
                    dn: &user_dn(number, self.base),
                    names: &[&format!("user{}", user.name)],
                    is_disabled: user.is_disabled,
                    primary_group: primary_group.as_deref(),
                    ..UserEntry::default()
                };
                let added = builder.add_user_with(entry, details);
                leads.extend(user.is_lead.then_some(added));
            }
            if !group.is_removed {
                let added = builder.add_group(GroupEntry {
                    dn: &group_dn(number, self.base),
                    names: &[&format!("team{}", group.name)],
                    id: self.has_ids.then_some(&format!("{}-group-{number}", self.id)),
                    numbers: &[&number.to_string()],
                });
                group.members.iter().for_each(|dn| builder.add_member(added, dn));
            }
        }
        builder.finish().with_filters([(&Filter::parse(FILTER).unwrap(), leads)])
    }
}
