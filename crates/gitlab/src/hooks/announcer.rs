//! From a change to the events that each hook is owed.

use rolebridge_core::{Change, Edit, ScopeId, ScopeNode, View};
use rolebridge_store::{Store, StoreError};

use super::affected;
use super::announced::{Announced, Members, members_now};
use super::event::Event;
use super::outbox::{Outbox, Recipient};
use crate::records::Hook;
use crate::view::groups::Group;

pub(super) struct Announcer {
    pub(super) announced: Announced,
    pub(super) outbox: Outbox,
}

impl Announcer {
    pub(super) fn load(store: &dyn Store) -> Result<Self, StoreError> {
        Ok(Self { announced: Announced::load(store)?, outbox: Outbox::default() })
    }

    /// No changes stands for a change of the directories.
    pub(super) fn follow(&mut self, before: &View, after: &View, changes: &[Change]) {
        let mut groups = affected::by_changes(after, changes);
        if changes.is_empty() {
            groups.extend(affected::by_directories(after).into_iter().chain(self.announced.groups()));
        }
        // A group is announced before its first member, and after its last.
        for change in changes {
            if let Change::Scope(Edit::Add(scope)) = change {
                self.announce_subgroup("subgroup_create", after, scope.id, after);
            }
        }
        groups.into_iter().for_each(|group| self.compare_members(before, after, group));
        for change in changes {
            if let Change::Scope(Edit::Remove(scope)) = change {
                self.announce_subgroup("subgroup_destroy", before, scope.id, after);
            }
        }
    }

    fn announce_subgroup(&mut self, name: &str, holding_it: &View, id: ScopeId, after: &View) {
        let Ok(scope) = holding_it.scope(id) else { return };
        let Some(parent) = holding_it.lineage(scope).nth(1) else { return };
        for recipient in recipients(holding_it, parent, after, Hook::wants_subgroups) {
            self.outbox
                .add(recipient, Event::subgroup(name, Group::of(holding_it, scope), Group::of(holding_it, parent)));
        }
    }

    fn compare_members(&mut self, before: &View, after: &View, id: ScopeId) {
        let found = [after, before].into_iter().find_map(|view| Some((view, view.scope(id).ok()?)));
        let Some((view, scope)) = found else { return self.announced.set(id, Members::new()) };
        let mut recipients = recipients(view, scope, after, Hook::wants_members);
        if recipients.is_empty() {
            return self.announced.set(id, Members::new());
        }
        // A new hook starts from the members as they are.
        recipients.retain(|to| Hook::find(before, to.group, to.hook).is_some_and(Hook::wants_members));

        let (old, group) = (self.announced.of(id), Group::of(view, scope));
        let new = after.scope(id).map_or_else(|_| Members::new(), |scope| members_as_known(after, scope, old));
        let removed = old.iter().filter(|(user, _)| !new.contains_key(user)).map(|it| ("user_remove_from_group", it));
        let changed = new.iter().filter_map(|(user, member)| match old.get(user) {
            None => Some(("user_add_to_group", (user, member))),
            Some(was) => (was.level != member.level).then_some(("user_update_for_group", (user, member))),
        });
        for (name, (user, member)) in changed.chain(removed) {
            recipients.iter().for_each(|to| self.outbox.add(*to, Event::member(name, group, *user, member)));
        }
        self.announced.set(id, new);
    }
}

/// The people of a directory that has not been read stay as they were announced: they have not left.
fn members_as_known(view: &View, group: &ScopeNode, old: &Members) -> Members {
    let mut members = members_now(view, group);
    let unknown = old.iter().filter(|(_, was)| group.is_active() && view.require_loaded(Some(&was.provider)).is_err());
    members.extend(unknown.map(|(user, member)| (*user, member.clone())));
    members
}

/// The hooks in `after` of a group and its ancestors, which `tree` gives even if the group has gone.
fn recipients(tree: &View, group: &ScopeNode, after: &View, wants: fn(&Hook) -> bool) -> Vec<Recipient> {
    let of_one = |group| {
        Hook::in_group(after, group).filter(move |hook| wants(hook)).map(move |hook| Recipient { group, hook: hook.id })
    };
    tree.lineage(group).map(|scope| scope.id).flat_map(of_one).collect()
}
