//! The changes to scopes and roles, as a plan lists them.

use std::collections::BTreeMap;

use foldhash::HashSet;

use super::{Action, Edits, PlannedChange, Thing};
use crate::{ScopeId, View};

/// Higher numbers would leave too few for later scopes.
const HIGHEST_KEPT_NUMBER: u64 = 1 << 48;

impl Edits {
    /// Lets go of the numbers that cannot be kept, and lists the changes to scopes and roles.
    pub(super) fn settle_definitions(&mut self, view: &View) -> Vec<PlannedChange> {
        let (mut changes, mut taken) = (Vec::new(), HashSet::default());
        let action = |exists| if exists { Action::Change } else { Action::Add };
        for scope in self.scopes.values_mut() {
            let old = view.scope_at(&scope.path).ok();
            let exists = old.is_some();
            let is_free = |id: &ScopeId| (1..=HIGHEST_KEPT_NUMBER).contains(&id.0) && !view.scope_number_was_used(*id);
            scope.number = scope.number.filter(|id| !exists && is_free(id) && taken.insert(*id));
            let number = scope.number.map(|id| format!("number {id}"));
            let restored = old.filter(|old| old.suspended).map(|_| "restored, so that its grants hold again".into());
            let suspension = scope.suspended.then(|| "marked for deletion".into()).or(restored);
            let lost = old.into_iter().flat_map(|old| old.aliases.keys()).filter(|d| !scope.aliases.contains_key(*d));
            let lost = lost.map(|dialect| format!("unbound in {dialect}"));
            let detail = details(number.into_iter().chain(suspension).chain(lost), &scope.aliases);
            changes.push(action(exists).on(Thing::Scope { scope: scope.path.clone(), detail }));
        }
        for role in self.roles.values() {
            let old = view.role_named(&role.name).ok();
            let level = match (role.level, old.map(|old| old.level)) {
                (Some(level), Some(Some(was))) if level != was => Some(format!("level {level}, was {was}")),
                (None, Some(Some(was))) => Some(format!("no level, was {was}")),
                (level, _) => level.map(|level| format!("level {level}")),
            };
            let permissions = (old.map_or(&[][..], |old| &old.permissions) != role.permissions)
                .then(|| format!("permissions: {}", role.permissions.len()));
            let detail = details(level.into_iter().chain(permissions), &role.aliases);
            changes.push(action(old.is_some()).on(Thing::Role { role: role.name.clone(), detail }));
        }
        changes
    }

    /// A product tells `Developer` from `developer`, so taking one for the other could widen access.
    pub(super) fn lookalike_roles(&self, view: &View) -> Vec<String> {
        let mut first = BTreeMap::new();
        let notes = self.roles.keys().filter(|new| view.role_named(new).is_err()).filter_map(|new| {
            let twin = *first.entry(new.to_lowercase()).or_insert(new);
            let old = Some(view.role_as_typed(new).map_or(twin, |old| &old.name)).filter(|old| *old != new)?;
            Some(format!("{new:?} becomes a new role beside {old:?}. If they are one, translate it with --map-role."))
        });
        notes.collect()
    }
}

fn details(facts: impl Iterator<Item = String>, aliases: &BTreeMap<String, String>) -> String {
    let aliases = aliases.iter().map(|(dialect, alias)| format!("{alias} in {dialect}"));
    facts.chain(aliases).collect::<Vec<_>>().join(", ")
}
