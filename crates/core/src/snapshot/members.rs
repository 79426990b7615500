//! Turns member values into users and groups, once every entry is known.

use std::cell::LazyCell;

use foldhash::HashMap;

use super::index::dn_key;
use super::lists::{ByName, Lists, position};
use super::records::Records;
use super::{GroupIx, UserIx};
use crate::Folded;

#[derive(Default)]
pub(super) struct Memberships {
    pub(super) by_dn: Mentions<GroupIx>,
    pub(super) by_name: Mentions<GroupIx>,
    pub(super) primary: Mentions<UserIx>,
    pub(super) numbered: HashMap<Box<str>, Vec<GroupIx>>,
}

/// Values and the entries that have them. Each distinct value is kept, and later resolved, once.
#[derive(Default)]
pub(super) struct Mentions<T> {
    numbers: HashMap<Box<str>, u32>,
    mentions: Vec<(u32, T)>,
}

impl<T: Copy> Mentions<T> {
    pub(super) fn add(&mut self, value: &str, by: T) {
        let next = position(self.numbers.len());
        let number =
            self.numbers.get(value).copied().unwrap_or_else(|| *self.numbers.entry(value.into()).or_insert(next));
        self.mentions.push((number, by));
    }

    fn resolve<R: Copy, F: Fn(&str) -> Option<R>>(self, find: F) -> impl Iterator<Item = (R, T)> + use<R, T, F> {
        let mut found = vec![None; self.numbers.len()];
        for (value, number) in self.numbers {
            found.get_mut(number as usize).into_iter().for_each(|slot| *slot = find(&value));
        }
        self.mentions.into_iter().filter_map(move |(number, by)| Some(((*found.get(number as usize)?)?, by)))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Member {
    User(UserIx),
    Group(GroupIx),
}

impl Memberships {
    pub(super) fn resolve(self, records: &mut Records, users_by_name: &ByName<UserIx>) {
        let (mut listed, mut nested) = (Vec::with_capacity(self.by_dn.mentions.len()), Vec::new());
        for (member, group) in self.by_dn.resolve(entry_finder(records)) {
            match member {
                Member::User(user) => listed.push((user.0, group)),
                Member::Group(child) => nested.push((child.0, group)),
            }
        }
        let by_name = self.by_name.resolve(|name| user_named(records, users_by_name, name));
        listed.extend(by_name.map(|(user, group)| (user.0, group)));
        let primary = self.primary.resolve(|number| self.numbered.get(number));
        let primary: Vec<_> =
            primary.flat_map(|(groups, user)| groups.iter().map(move |group| (user.0, *group))).collect();

        let [listed, primary] =
            [listed, primary].map(|pairs| Lists::collect(records.users.len(), pairs.iter().copied()));
        for (user, record) in (0..).zip(&mut records.users) {
            let listed = distinct(listed.get(user));
            let mut primary = distinct(primary.get(user));
            primary.retain(|group| listed.binary_search(group).is_err());
            record.listed_groups = position(listed.len());
            records.direct_groups.push(listed.into_iter().chain(primary));
        }
        nested.sort_unstable();
        nested.dedup();
        records.parents = Lists::collect(records.groups.len(), nested.iter().copied());
    }
}

/// An exact spelling wins. Any other counts only if it fits one entry.
fn entry_finder(records: &Records) -> impl Fn(&str) -> Option<Member> {
    let groups = (0..).zip(&records.groups).map(|(number, group)| (group.dn, Member::Group(GroupIx(number))));
    let users = (0..).zip(&records.users).map(|(number, user)| (user.dn, Member::User(UserIx(number))));
    // Users come last and win: listing an entry that is both must not let in the members of its group.
    let exact: HashMap<_, _> = groups.chain(users).map(|(dn, member)| (records.text(dn), member)).collect();
    let spellings: Vec<_> = exact.keys().copied().collect();
    // Most directories spell every value exactly, and then no DN is parsed at all.
    let folded = LazyCell::new(move || {
        let mut by_key = ByName::with_capacity(spellings.len());
        spellings.into_iter().for_each(|dn| by_key.add(dn_key(dn), dn));
        by_key
    });
    move |dn| {
        exact.get(dn).copied().or_else(|| match folded.get(dn_key(dn).as_str()) {
            [only] => exact.get(only).copied(),
            _ => None,
        })
    }
}

fn user_named(records: &Records, users_by_name: &ByName<UserIx>, name: &str) -> Option<UserIx> {
    let candidates = users_by_name.get(Folded::new(name).as_str());
    let spells_it = |user: &&UserIx| records.user_names.get(user.0).iter().any(|span| records.text(*span) == name);
    let mut fitting = candidates.iter().filter(|user| candidates.len() == 1 || spells_it(user));
    fitting.next().filter(|_| fitting.next().is_none()).copied()
}

fn distinct(groups: &[GroupIx]) -> Vec<GroupIx> {
    let mut groups = groups.to_vec();
    groups.sort_unstable();
    groups.dedup();
    groups
}
