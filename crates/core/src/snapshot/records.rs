//! What a read found, and what is stored of it.

use super::lists::{Lists, position};
use super::{GroupIx, UserIx};

#[derive(Default)]
pub(super) struct Records {
    pub(super) is_active_directory: bool,
    /// Every text, end to end.
    text: String,
    pub(super) users: Vec<UserRecord>,
    pub(super) user_names: Lists<Span>,
    pub(super) direct_groups: Lists<GroupIx>,
    pub(super) groups: Vec<GroupRecord>,
    pub(super) group_names: Lists<Span>,
    /// For each group, the groups that list it.
    pub(super) parents: Lists<GroupIx>,
}

/// A part of [`Records::text`]. An empty one stands for no value.
#[derive(Clone, Copy, Default)]
pub(super) struct Span {
    start: u32,
    end: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct UserRecord {
    pub(super) dn: Span,
    pub(super) display_name: Span,
    pub(super) email: Span,
    pub(super) is_disabled: bool,
    /// How many of the direct groups list the user; the rest are primary groups.
    pub(super) listed_groups: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct GroupRecord {
    pub(super) dn: Span,
    pub(super) id: Span,
    pub(super) is_under_group_base: bool,
}

impl Records {
    pub(super) fn keep(&mut self, text: &str) -> Span {
        let start = position(self.text.len());
        self.text.push_str(text);
        Span { start, end: position(self.text.len()) }
    }

    pub(super) fn text(&self, span: Span) -> &str {
        self.text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    pub(super) fn user(&self, user: UserIx) -> UserRecord {
        self.users.get(user.0 as usize).copied().unwrap_or_default()
    }

    pub(super) fn group(&self, group: GroupIx) -> GroupRecord {
        self.groups.get(group.0 as usize).copied().unwrap_or_default()
    }

    /// Roughly the bytes that the records take when stored, and seldom less.
    pub(super) fn size(&self) -> usize {
        self.text.len() + 10 * (self.users.len() + self.groups.len()) + 3 * self.direct_groups.len()
    }

    pub(super) fn shrink(&mut self) {
        self.user_names.shrink();
        self.group_names.shrink();
        self.direct_groups.shrink();
        self.text.shrink_to_fit();
        self.users.shrink_to_fit();
        self.groups.shrink_to_fit();
    }
}
