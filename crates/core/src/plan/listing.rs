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
            let exists = view.scope_at(&scope.path).is_ok();
            let is_free = |id: &ScopeId| (1..=HIGHEST_KEPT_NUMBER).contains(&id.0) && !view.scope_number_was_used(*id);
            scope.number = scope.number.filter(|id| !exists && is_free(id) && taken.insert(*id));
            let number = scope.number.map(|id| format!("number {id}"));
            let suspension = scope.suspended.then(|| "marked for deletion".into());
            let detail = details(number.into_iter().chain(suspension), &scope.aliases, exists.then_some("unbound"));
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
            let detail = details(level.into_iter().chain(permissions), &role.aliases, None);
            changes.push(action(old.is_some()).on(Thing::Role { role: role.name.clone(), detail }));
        }
        changes
    }
}

fn details(facts: impl Iterator<Item = String>, aliases: &BTreeMap<String, String>, or: Option<&str>) -> String {
    let aliases = aliases.iter().map(|(dialect, alias)| format!("{alias} in {dialect}"));
    let all = facts.chain(aliases).collect::<Vec<_>>().join(", ");
    if all.is_empty() { or.unwrap_or_default().into() } else { all }
}
