//! The scopes and roles that an import must make or change.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::mapping::ancestors;
use super::{Edits, Lens, Reading, Standing, TheirRole, WantedScope};
use crate::{Error, Role, ScopeNode, View};

impl Edits {
    /// Takes over the scopes and roles that the source describes. What it omits of one goes only by pruning.
    pub(super) fn define(&mut self, lens: Lens<'_>, reading: &Reading, prune: bool) -> Result<(), Error> {
        let view = lens.view;
        for role in &reading.roles {
            let kept_name = lens.role_for("", &TheirRole::new(&role.name, Standing::Apart)).map(|ours| ours.name);
            let old = view.role_named(&role.name).ok();
            let role = old.map_or_else(|| role.clone(), |old| described_over(old, role, prune));
            if kept_name.as_ref() == Ok(&role.name) && old != Some(&role) {
                self.roles.insert(role.name.clone(), role);
            }
        }
        let mut described = Vec::new();
        for scope in &reading.scopes {
            let path = lens.scope_for(&scope.path).map_err(Error::Invalid)?.path;
            if lens.selection.covers(&path) {
                let mut scope = WantedScope { path, ..scope.clone() };
                if let Some(old) = existing(view, &scope.path)?.filter(|_| !prune) {
                    scope.suspended |= old.suspended;
                    if !scope.has_no_others {
                        scope.aliases.clone_from(&old.aliases);
                    }
                }
                described.push(scope);
            }
        }
        for scope in &described {
            let is_alike = |old: &ScopeNode| (&old.aliases, old.suspended) == (&scope.aliases, scope.suspended);
            if !existing(view, &scope.path)?.is_some_and(is_alike) {
                self.scopes.insert(scope.path.to_lowercase(), scope.clone());
            }
        }
        for scope in described.iter().filter(|scope| scope.has_no_others) {
            self.take_aliases(view, scope)?;
        }
        described.iter().try_for_each(|scope| self.need_ancestors(view, &scope.path, &HashMap::default()))
    }

    /// An alias is one to one, so the scope that has it now lets go of it.
    fn take_aliases(&mut self, view: &View, scope: &WantedScope) -> Result<(), Error> {
        for (dialect, alias) in &scope.aliases {
            let holder = view.scope_aliased(dialect, alias)?;
            if let Some(holder) = holder.filter(|holder| !holder.path().eq_ignore_ascii_case(&scope.path)) {
                let entry = self.scopes.entry(holder.path().to_lowercase()).or_insert_with(|| as_it_is(holder));
                entry.aliases.retain(|name, held| (name, &*held) != (dialect, alias));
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
}

fn described_over(old: &Role, new: &Role, prune: bool) -> Role {
    let from = |is_omitted: bool| if is_omitted && !prune { old } else { new };
    Role {
        description: from(new.description.is_empty()).description.clone(),
        permissions: from(new.permissions.is_empty()).permissions.clone(),
        level: from(new.level.is_none()).level,
        aliases: from(new.aliases.is_empty()).aliases.clone(),
        ..old.clone()
    }
}

fn as_it_is(scope: &ScopeNode) -> WantedScope {
    let (path, aliases) = (scope.path().into(), scope.aliases.clone());
    WantedScope { path, aliases, suspended: scope.suspended, ..WantedScope::default() }
}

/// The scope at a path, if there is one. Outside a token's limit that is an error, whether or not there is.
pub(super) fn existing<'a>(view: &'a View, path: &str) -> Result<Option<&'a ScopeNode>, Error> {
    match view.scope_at(path) {
        Err(Error::UnknownScope(_)) => Ok(None),
        found => found.map(Some),
    }
}
