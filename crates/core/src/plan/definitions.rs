//! The scopes and roles that an import must make or change.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};

use super::mapping::ancestors;
use super::{Action, Edits, Lens, PlannedChange, Reading, Standing, TheirRole, Thing, WantedScope};
use crate::{Error, Role, ScopeId, ScopeNode, View};

/// Higher numbers would leave too few for later scopes.
const HIGHEST_KEPT_NUMBER: u64 = 1 << 48;

impl Edits {
    /// Takes over the scopes and roles that the source describes in full.
    pub(super) fn define(&mut self, lens: Lens<'_>, reading: &Reading) -> Result<(), Error> {
        let view = lens.view;
        for role in &reading.roles {
            let kept_name = lens.role_for("", &TheirRole::new(&role.name, Standing::Apart)).map(|ours| ours.name);
            let old = view.role_named(&role.name).ok();
            let role = Role { id: old.map(|old| old.id).unwrap_or_default(), ..role.clone() };
            if kept_name.as_ref() == Ok(&role.name) && old != Some(&role) {
                self.roles.insert(role.name.clone(), role);
            }
        }
        let mut described = Vec::new();
        for scope in &reading.scopes {
            let path = lens.scope_for(&scope.path).map_err(Error::Invalid)?.path;
            described.extend(lens.selection.covers(&path).then(|| WantedScope { path, ..scope.clone() }));
        }
        for scope in &described {
            let is_alike = |old: &ScopeNode| (&old.aliases, old.suspended) == (&scope.aliases, scope.suspended);
            if !existing(view, &scope.path)?.is_some_and(is_alike) {
                self.scopes.insert(scope.path.to_lowercase(), scope.clone());
            }
        }
        for scope in &described {
            self.need_ancestors(view, &scope.path, &HashMap::default())?;
            for (dialect, alias) in &scope.aliases {
                let holder = view.scope_aliased(dialect, alias)?;
                if let Some(holder) = holder.filter(|holder| !holder.path().eq_ignore_ascii_case(&scope.path)) {
                    let entry = self.scopes.entry(holder.path().to_lowercase()).or_insert_with(|| as_it_is(holder));
                    entry.aliases.retain(|name, held| (name, &*held) != (dialect, alias));
                }
            }
        }
        Ok(())
    }

    /// Makes sure of those of the source's scopes that get a grant.
    pub(super) fn need_scopes<'a>(
        &mut self,
        view: &View,
        all: impl Iterator<Item = &'a WantedScope>,
    ) -> Result<(), Error> {
        let known: HashMap<_, _> = all.map(|scope| (scope.path.to_lowercase(), scope)).collect();
        let needed: BTreeSet<_> = self.granted.iter().map(|grant| grant.path.to_lowercase()).collect();
        needed.iter().filter_map(|path| known.get(path)).try_for_each(|scope| self.need_scope(view, scope, &known))
    }

    /// Binds the scope too, if neither it nor its alias is bound. `known` is by path in lower case.
    fn need_scope(
        &mut self,
        view: &View,
        wanted: &WantedScope,
        known: &HashMap<String, &WantedScope>,
    ) -> Result<(), Error> {
        self.need_ancestors(view, &wanted.path, known)?;
        let old = existing(view, &wanted.path)?;
        let mut scope = old.map_or_else(|| WantedScope { aliases: BTreeMap::new(), ..wanted.clone() }, as_it_is);
        for (dialect, alias) in &wanted.aliases {
            if view.state.scopes.aliased(dialect, alias).is_none() && view.limit().is_none() {
                scope.aliases.entry(dialect.clone()).or_insert_with(|| alias.clone());
            }
        }
        if old.is_none_or(|old| old.aliases != scope.aliases) {
            self.scopes.entry(scope.path.to_lowercase()).or_insert(scope);
        }
        Ok(())
    }

    fn need_ancestors(&mut self, view: &View, path: &str, known: &HashMap<String, &WantedScope>) -> Result<(), Error> {
        for upper in ancestors(path).filter(|upper| view.state.scopes.at(upper).is_none()) {
            let key = upper.to_lowercase();
            let number = known.get(&key).and_then(|scope| scope.number);
            self.scopes.entry(key).or_insert(WantedScope { number, ..WantedScope::at(upper)? });
        }
        Ok(())
    }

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

fn as_it_is(scope: &ScopeNode) -> WantedScope {
    WantedScope { path: scope.path().into(), number: None, aliases: scope.aliases.clone(), suspended: scope.suspended }
}

/// The scope at a path, if there is one. Outside a token's limit that is an error, whether or not there is.
pub(super) fn existing<'a>(view: &'a View, path: &str) -> Result<Option<&'a ScopeNode>, Error> {
    match view.scope_at(path) {
        Err(Error::UnknownScope(_)) => Ok(None),
        found => found.map(Some),
    }
}
