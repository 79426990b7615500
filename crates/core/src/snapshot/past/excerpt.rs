//! Making a snapshot from the entries of a rewind.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::sync::Arc;

use foldhash::HashMap;

use super::entries::Membership;
use super::facts::{Facts, GroupFacts, UserFacts};
use super::rewind::{EntryId, Rewind};
use crate::snapshot::contents::{Contents, GroupRow, UserRow};
use crate::snapshot::filter_results::FilterResults;
use crate::snapshot::index::Index;
use crate::snapshot::positions::{GroupIx, UserIx, to_u32};
use crate::{Folded, Snapshot};

/// A snapshot of some or all of a directory's entries in a [`Rewind`].
#[derive(Clone)]
#[non_exhaustive]
pub struct Excerpt {
    /// One that was rebuilt knows no former names of groups.
    pub snapshot: Snapshot,
    /// The entry at each position, sorted.
    pub(super) users: Vec<EntryId>,
}

impl Excerpt {
    /// The entry's position in the snapshot, if it is a user there.
    pub fn user(&self, entry: EntryId) -> Option<UserIx> {
        self.users.binary_search(&entry).ok().map(|position| UserIx(to_u32(position)))
    }

    /// The entry of the user at a position.
    pub fn entry_of(&self, user: UserIx) -> Option<EntryId> {
        self.users.get(user.0 as usize).copied()
    }
}

/// Excerpts.
impl Rewind {
    /// Those of `entries` that the directory has now, with the memberships among them. `entries` must be sorted.
    pub fn excerpt(&self, directory: usize, entries: impl Iterator<Item = EntryId>) -> Excerpt {
        let own = entries.filter(|id| self.directory_of(*id) == Some(directory));
        let rows: Vec<_> = own.filter_map(|id| Some((id, self.row(id)?))).collect();

        // A member may come before its group, so the groups and filters get their places first.
        let mut builder = ExcerptBuilder::default();
        for (id, row) in rows.iter().filter(|(_, row)| !Facts::are_of_a_user(&row.facts)) {
            match Facts::read(&row.facts) {
                Some(Facts::Group(_)) => _ = builder.groups.insert(id.0, GroupIx(to_u32(builder.groups.len()))),
                Some(Facts::Filter { key }) => _ = builder.filters.insert(id.0, (Folded::verbatim(key), Vec::new())),
                _ => {}
            }
        }
        for (id, row) in rows {
            match Facts::read(&row.facts) {
                Some(Facts::Directory { is_active_directory, base }) => {
                    builder.contents.is_active_directory = is_active_directory;
                    builder.contents.base = builder.contents.add_text(base);
                }
                Some(Facts::User(user)) => builder.add_user(id, &user, &row.memberships),
                Some(Facts::Group(group)) => builder.add_group(&group, &row.memberships),
                Some(Facts::UnknownMember { value, is_dn }) => builder.add_unknown(value, is_dn, &row.memberships),
                Some(Facts::Filter { .. }) | None => {}
            }
        }
        builder.finish()
    }
}

#[derive(Default)]
struct ExcerptBuilder<'a> {
    contents: Contents,
    users: Vec<EntryId>,
    /// These two are by the number of an entry.
    groups: HashMap<u32, GroupIx>,
    filters: HashMap<u32, (Folded, Vec<UserIx>)>,
    /// They come after the unknown DNs.
    unknown_names: Vec<(&'a str, Vec<GroupIx>)>,
}

impl<'a> ExcerptBuilder<'a> {
    fn groups_among(&self, memberships: &[Membership], is_primary: bool) -> Vec<GroupIx> {
        let of_this_kind = memberships.iter().filter(|membership| membership.is_primary == is_primary);
        of_this_kind.filter_map(|membership| self.groups.get(&membership.of).copied()).collect()
    }

    fn add_user(&mut self, id: EntryId, user: &UserFacts<'_>, memberships: &[Membership]) {
        let (listed, primary) = (self.groups_among(memberships, false), self.groups_among(memberships, true));
        for membership in memberships {
            if let Some((_, matching)) = self.filters.get_mut(&membership.of) {
                matching.push(UserIx(to_u32(self.users.len())));
            }
        }
        self.users.push(id);

        let contents = &mut self.contents;
        let row = UserRow {
            dn: contents.add_text(user.dn),
            display_name: contents.add_text(user.display_name),
            email: contents.add_text(user.email),
            is_disabled: user.is_disabled,
            listed_groups: to_u32(listed.len()),
            id: contents.add_text(user.id),
            expires_at: NonZeroU32::new(user.expires_at),
        };
        contents.push_user(row, &user.names, &user.sids, &user.login_names);
        contents.direct_groups.push(listed.into_iter().chain(primary));
    }

    fn add_group(&mut self, group: &GroupFacts<'_>, memberships: &[Membership]) {
        let parents = self.groups_among(memberships, false);
        let contents = &mut self.contents;
        let row = GroupRow {
            dn: contents.add_text(group.dn),
            id: contents.add_text(group.id),
            is_under_group_base: group.is_under_group_base,
            keeps_a_list: group.keeps_a_list,
        };
        contents.push_group(row, &group.names, &group.sids, &group.claim_names);
        contents.parents.push(parents);
    }

    fn add_unknown(&mut self, value: &'a str, is_dn: bool, memberships: &[Membership]) {
        let groups = self.groups_among(memberships, false);
        if is_dn {
            self.contents.push_unknown_member(value, groups);
            self.contents.unknown_dn_count += 1;
        } else {
            self.unknown_names.push((value, groups));
        }
    }

    fn finish(mut self) -> Excerpt {
        for (name, groups) in self.unknown_names {
            self.contents.push_unknown_member(name, groups);
        }
        let results: BTreeMap<_, _> = self.filters.into_values().map(|(key, users)| (key, users.into())).collect();
        let filters = Arc::new(FilterResults::new(self.users.len(), results));
        let snapshot = Snapshot { index: Index::of(self.contents), filters, ..Snapshot::default() };
        Excerpt { snapshot, users: self.users }
    }
}
