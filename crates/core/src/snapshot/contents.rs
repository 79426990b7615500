//! What a sync found, laid out compactly. This is what is stored; the index is derived from it.

use std::num::NonZeroU32;

use smallvec::SmallVec;

use super::lists::Lists;
use super::positions::{GroupIx, UserIx, to_u32};
use crate::Folded;

#[derive(Clone, Default)]
pub(super) struct Contents {
    pub(super) is_active_directory: bool,
    /// Every text, end to end.
    text: String,
    pub(super) users: Vec<UserRow>,
    /// For each user, their names.
    pub(super) user_names: Lists<Span>,
    /// For each user, the groups that list them, and then their primary groups.
    pub(super) direct_groups: Lists<GroupIx>,
    pub(super) groups: Vec<GroupRow>,
    /// For each group, its names.
    pub(super) group_names: Lists<Span>,
    /// For each group, the groups that list it.
    pub(super) parents: Lists<GroupIx>,

    /// The key of the DN under which the directory was read, if it has one.
    pub(super) base: Span,
    /// For each user, the other names that they sign in with.
    pub(super) login_names: Lists<Span>,
    pub(super) user_sids: Lists<Span>,
    /// For each group, the other names by which a login may claim it.
    pub(super) claim_names: Lists<Span>,
    pub(super) group_sids: Lists<Span>,
    /// The member values that fit no single entry here: first the DNs, which another directory may have, and then the
    /// user names.
    pub(super) unknown_members: Vec<Span>,
    pub(super) unknown_dn_count: u32,
    /// For each of those, the groups that list it.
    pub(super) groups_of_unknown: Lists<GroupIx>,
}

/// A byte range of all the text in a [`Contents`]. An empty one stands for no value.
#[derive(Clone, Copy, Default)]
pub(super) struct Span {
    start: u32,
    end: u32,
}

/// The texts of one entry. There is seldom more than one.
pub(super) type Spans = SmallVec<[Span; 4]>;

#[derive(Clone, Copy, Default)]
pub(super) struct UserRow {
    pub(super) dn: Span,
    pub(super) display_name: Span,
    pub(super) email: Span,
    pub(super) is_disabled: bool,
    /// How many of the direct groups list the user. The rest are primary groups.
    pub(super) listed_groups: u32,
    pub(super) id: Span,
    /// In Unix seconds.
    pub(super) expires_at: Option<NonZeroU32>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct GroupRow {
    pub(super) dn: Span,
    pub(super) id: Span,
    pub(super) is_under_group_base: bool,
    pub(super) keeps_a_list: bool,
}

/// What a group was called in an earlier snapshot.
#[derive(Clone)]
pub(super) struct Rename {
    /// A folded name, or the key of a DN.
    pub(super) former: Folded,
    pub(super) group: GroupIx,
}

impl Contents {
    pub(super) fn add_text(&mut self, text: &str) -> Span {
        let start = to_u32(self.text.len());
        self.text.push_str(text);
        Span { start, end: to_u32(self.text.len()) }
    }

    pub(super) fn add_texts(&mut self, texts: &[&str]) -> Spans {
        texts.iter().map(|text| self.add_text(text)).collect()
    }

    /// Adds a user, without their groups.
    pub(super) fn push_user(&mut self, row: UserRow, names: &[&str], sids: &[&str], login_names: &[&str]) {
        let (names, sids) = (self.add_texts(names), self.add_texts(sids));
        self.users.push(row);
        self.user_names.push(names);
        self.user_sids.push(sids);
        self.push_login_names(login_names, row.email);
    }

    /// Adds a group, without its parents.
    pub(super) fn push_group(&mut self, row: GroupRow, names: &[&str], sids: &[&str], claim_names: &[&str]) {
        let (names, sids, claim_names) = (self.add_texts(names), self.add_texts(sids), self.add_texts(claim_names));
        self.groups.push(row);
        self.group_names.push(names);
        self.group_sids.push(sids);
        self.claim_names.push(claim_names);
    }

    /// Adds the next user's login names. One is usually the mail address, whose text is there already.
    pub(super) fn push_login_names(&mut self, names: &[&str], email: Span) {
        let mut add = |name: &&str| if self.text(email) == *name { email } else { self.add_text(name) };
        let spans: Spans = names.iter().map(&mut add).collect();
        self.login_names.push(spans);
    }

    pub(super) fn push_unknown_member(&mut self, value: &str, groups: Vec<GroupIx>) {
        let value = self.add_text(value);
        self.unknown_members.push(value);
        self.groups_of_unknown.push(groups);
    }

    /// Whether it has anything that the first stored format has no place for.
    pub(super) fn has_details(&self) -> bool {
        let lists = [&self.login_names, &self.user_sids, &self.claim_names, &self.group_sids];
        lists.iter().any(|list| list.item_count() > 0)
            || !self.text(self.base).is_empty()
            || !self.unknown_members.is_empty()
            || self.groups.iter().any(|group| group.keeps_a_list)
            || self.users.iter().any(|user| user.expires_at.is_some() || !self.text(user.id).is_empty())
    }

    pub(super) fn text(&self, span: Span) -> &str {
        self.text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    pub(super) fn optional_text(&self, span: Span) -> Option<&str> {
        Some(self.text(span)).filter(|text| !text.is_empty())
    }

    pub(super) fn user(&self, user: UserIx) -> UserRow {
        self.users.get(user.0 as usize).copied().unwrap_or_default()
    }

    pub(super) fn group(&self, group: GroupIx) -> GroupRow {
        self.groups.get(group.0 as usize).copied().unwrap_or_default()
    }

    pub(super) fn names_of_user(&self, user: UserIx) -> impl Iterator<Item = &str> {
        self.user_names.get(user.0).iter().map(|name| self.text(*name))
    }

    pub(super) fn names_of_group(&self, group: GroupIx) -> impl Iterator<Item = &str> {
        self.group_names.get(group.0).iter().map(|name| self.text(*name))
    }

    /// Roughly the bytes of the stored form, and seldom less.
    pub(super) fn stored_size(&self) -> usize {
        let rows = self.users.len() + self.groups.len();
        self.text.len() + 15 * rows + 3 * self.direct_groups.item_count() + 30 * self.login_names.item_count()
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.user_names.shrink_to_fit();
        self.login_names.shrink_to_fit();
        self.group_names.shrink_to_fit();
        self.direct_groups.shrink_to_fit();
        self.text.shrink_to_fit();
        self.users.shrink_to_fit();
        self.groups.shrink_to_fit();
    }
}
