//! The look-up tables that are derived from the records.

use super::lists::{ByName, Lists};
use super::records::Records;
use super::{GroupIx, UserIx};
use crate::{Folded, dn};

#[derive(Default)]
pub(super) struct Index {
    pub(super) records: Records,
    pub(super) users_by_name: ByName<UserIx>,
    pub(super) groups_by_name: ByName<GroupIx>,
    pub(super) groups_by_dn: ByName<GroupIx>,
    pub(super) dn_keys: Vec<Folded>,
    /// The key of a group that is not there.
    pub(super) no_key: Folded,
    pub(super) unique_names: Lists<Folded>,
    pub(super) has_synonyms: bool,
    pub(super) direct_members: Lists<UserIx>,
    pub(super) children: Lists<GroupIx>,
}

impl Index {
    pub(super) fn new(mut records: Records, users_by_name: ByName<UserIx>) -> Self {
        records.shrink();
        let count = records.groups.len();
        let (mut groups_by_name, mut groups_by_dn) = (ByName::with_capacity(count), ByName::with_capacity(count));
        let (mut dn_keys, mut names) = (Vec::with_capacity(count), Lists::default());
        for (number, record) in (0..).zip(&records.groups) {
            let key = dn_key(records.text(record.dn));
            groups_by_dn.add(key.clone(), GroupIx(number));
            dn_keys.push(key);
            let spans = if record.is_under_group_base { records.group_names.get(number) } else { &[] };
            let mut folded: Vec<_> = spans.iter().map(|name| Folded::new(records.text(*name))).collect();
            folded.sort_unstable();
            folded.dedup();
            folded.iter().for_each(|name| groups_by_name.add(name.clone(), GroupIx(number)));
            names.push(folded);
        }
        let mut unique_names = Lists::default();
        for (number, _) in (0..).zip(&records.groups) {
            let is_unique = |name: &&Folded| groups_by_name.get(name.as_str()).len() == 1;
            unique_names.push(names.get(number).iter().filter(is_unique).cloned());
        }
        Self {
            direct_members: Lists::collect(count, records.direct_groups.pairs().map(|(user, of)| (of.0, UserIx(user)))),
            children: Lists::collect(count, records.parents.pairs().map(|(child, of)| (of.0, GroupIx(child)))),
            has_synonyms: (0..).zip(&records.groups).any(|(number, _)| unique_names.get(number).len() > 1),
            no_key: Folded::default(),
            records,
            users_by_name,
            groups_by_name,
            groups_by_dn,
            dn_keys,
            unique_names,
        }
    }
}

pub(super) fn users_by_name(records: &Records) -> ByName<UserIx> {
    let mut by_name = ByName::with_capacity(records.users.len());
    records.user_names.pairs().for_each(|(user, name)| by_name.add(Folded::new(records.text(*name)), UserIx(user)));
    by_name
}

/// A server may hold an entry whose DN we would refuse. Only its exact spelling finds it.
pub(super) fn dn_key(text: &str) -> Folded {
    let mut key = String::with_capacity(text.len());
    match dn::write_key(text, &mut key) {
        Ok(_) => Folded::verbatim(key),
        Err(_) => Folded::verbatim(format!("\0{text}\0")),
    }
}
