//! Which grants an import adds, replaces and prunes.

use std::cmp::Reverse;

use foldhash::{HashMap, HashSet};

use super::edits::{NewGrant, RevokedGrant};
use super::wanted::{Wanted, WantedGrant};
use crate::plan::context::PlanContext;
use crate::plan::diff::{Addition, HasRole, Replacement, diff};
use crate::plan::mapping::{Mapping, ProductRole};
use crate::plan::report::{Action, PlannedChange, Thing, examples};
use crate::{Error, Grant, GrantId, GrantTerms, Role, ScopeNode};

#[derive(Default)]
pub(super) struct GrantChanges {
    pub(super) granted: Vec<NewGrant>,
    pub(super) revoked: Vec<RevokedGrant>,
    /// The same, as the plan lists it.
    pub(super) changes: Vec<PlannedChange>,
    /// How many grants the source does not have, and stay.
    pub(super) unpruned: usize,
    pub(super) warnings: Vec<String>,
}

/// A grant in one of the source's scopes.
struct ExistingGrant<'a> {
    scope: &'a ScopeNode,
    grant: &'a Grant,
    our_role: &'a Role,
    /// Its role in the source's words.
    product_role: ProductRole,
    /// Whether the source would list it if it had it.
    was_read: bool,
}

impl HasRole for ExistingGrant<'_> {
    fn role(&self) -> &ProductRole {
        &self.product_role
    }
}

/// A wanted grant, with those that give way to it. An addition has none.
type NewOrChanged<'a> = Replacement<'a, ExistingGrant<'a>, WantedGrant>;

pub(super) fn plan(context: PlanContext<'_>, wanted: &Wanted, may_prune: bool) -> Result<GrantChanges, Error> {
    let view = context.view;
    let existing = existing_grants(context, wanted)?;
    let found = diff(
        existing.iter().map(|old| ((old.scope.path().to_lowercase(), view.identify(&old.grant.subject)), old)),
        wanted.grants.iter().map(|new| ((new.scope_path.to_lowercase(), view.identify(&new.mapping.subject)), new)),
    );

    let mut planner = Planner { context, wanted, may_prune, result: GrantChanges::default() };
    let pruned = planner.pick_pruned(found.surplus);
    let mut to_grant = Vec::new();
    for addition in found.additions {
        to_grant.extend(planner.spell_out(addition));
    }
    for replacement in found.replacements {
        to_grant.extend(planner.keep_custom_roles(replacement));
    }

    let replaced = to_grant.iter().flat_map(|change| &change.old);
    let going: HashSet<GrantId> = replaced.chain(&pruned).map(|old| old.grant.id).collect();
    for change in &to_grant {
        let takes_nothing_away = change.old.iter().all(|old| old.role().rank() < change.wanted.role().rank());
        if !(takes_nothing_away && planner.is_inherited(change.wanted, &going)) {
            planner.grant(change);
        }
    }
    for old in pruned {
        planner.prune(old);
    }
    planner.result.warnings.extend(warning_on_higher_roles(context, &existing, wanted, &going));
    Ok(planner.result)
}

/// A translation can give two of our roles one name in the source. A grant of either then satisfies the source, so one
/// that is higher than the translation asks for stays.
fn warning_on_higher_roles(
    context: PlanContext<'_>,
    existing: &[ExistingGrant<'_>],
    wanted: &Wanted,
    going: &HashSet<GrantId>,
) -> Option<String> {
    if context.translation.roles.is_empty() {
        return None;
    }
    let view = context.view;
    let mut wanted_roles = HashMap::default();
    for new in &wanted.grants {
        let key = (new.scope_path.to_lowercase(), view.identify(&new.mapping.subject), new.role());
        wanted_roles.insert(key, &new.role_name);
    }
    let mut staying = Vec::new();
    for old in existing.iter().filter(|old| !going.contains(&old.grant.id)) {
        let key = (old.scope.path().to_lowercase(), view.identify(&old.grant.subject), old.role());
        if let Some(name) = wanted_roles.get(&key)
            && view.role_named(name).ok().and_then(|role| role.level) < old.our_role.level
        {
            staying.push(format!("{} as {} in {}, not {name}", old.grant.subject, old.our_role.name, old.scope.path()));
        }
    }
    let list = examples(&staying);
    (!staying.is_empty())
        .then(|| format!("Grants stay above the role that they are translated to: {list}. Revoke them first."))
}

/// Leaves out the grants whose role the source has no word for: an import never touches those.
fn existing_grants<'a>(context: PlanContext<'a>, wanted: &Wanted) -> Result<Vec<ExistingGrant<'a>>, Error> {
    let view = context.view;
    let mut existing = Vec::new();
    let mut seen = HashSet::default();
    for (place, paths) in &wanted.scopes_by_place {
        let scopes = paths.iter().filter_map(|path| view.scope_at(path).ok());
        for scope in scopes.filter(|scope| seen.insert(scope.id)) {
            for grant in view.grants_in(scope.id) {
                let our_role = view.role(grant.role)?;
                if let Ok(product_role) = context.role_of(place, our_role) {
                    let was_read = context.product.was_read(place, &product_role);
                    existing.push(ExistingGrant { scope, grant, our_role, product_role, was_read });
                }
            }
        }
    }
    Ok(existing)
}

struct Planner<'a> {
    context: PlanContext<'a>,
    wanted: &'a Wanted,
    may_prune: bool,
    result: GrantChanges,
}

impl Planner<'_> {
    fn is_prunable(&self, old: &ExistingGrant<'_>) -> bool {
        self.may_prune && old.was_read && !self.wanted.exemptions.contains(self.context.view, &old.grant.subject)
    }

    fn pick_pruned<'g>(&mut self, surplus: Vec<&'g ExistingGrant<'g>>) -> Vec<&'g ExistingGrant<'g>> {
        let mut pruned = Vec::new();
        for old in surplus {
            // The format cannot express this group, so its absence is no reason to prune.
            if self.context.product.spell(self.context.view, &old.grant.subject).is_err() {
                continue;
            }
            if self.is_prunable(old) {
                pruned.push(old);
            } else {
                self.result.unpruned += 1;
            }
        }
        pruned
    }

    /// A format that describes the store itself keeps every spelling of a group. Any other keeps the longest.
    fn spell_out<'g>(&self, addition: Addition<'g, WantedGrant>) -> Vec<NewOrChanged<'g>> {
        let mut spellings = vec![addition.wanted];
        spellings.extend(addition.duplicates);
        if self.context.product.is_verbatim() {
            // Where two of them are one grant, the terms that are set last stay.
            spellings.sort_by_key(|wanted| wanted.terms.precedence());
        } else {
            spellings.sort_by_key(|wanted| Reverse(wanted.terms.precedence()));
            spellings.truncate(1);
        }
        spellings.into_iter().map(|wanted| Replacement { old: Vec::new(), wanted }).collect()
    }

    /// A role that the source knows only by its rank may carry more rights, so its grant is not replaced. It goes only
    /// if it is too high and may be pruned. `None` if that leaves nothing to do.
    fn keep_custom_roles<'g>(&mut self, replacement: NewOrChanged<'g>) -> Option<NewOrChanged<'g>> {
        let wanted = replacement.wanted;
        let mut going = Vec::new();
        for old in replacement.old {
            let is_known_exactly = self.context.loss_of(old.our_role).is_none();
            let is_too_high = old.role().rank() > wanted.role().rank();
            if is_known_exactly || (is_too_high && self.is_prunable(old)) {
                going.push(old);
            } else if is_too_high {
                self.result.unpruned += 1;
            }
        }
        let scope = self.context.view.scope_at(&wanted.scope_path);
        let is_there = || scope.is_ok_and(|scope| !self.grants_giving(scope, &wanted.mapping).is_empty());
        if going.is_empty() && is_there() { None } else { Some(Replacement { old: going, wanted }) }
    }

    /// Whether the mapping only spells out a grant that is made higher up, and that stays.
    fn is_inherited(&self, wanted: &WantedGrant, going: &HashSet<GrantId>) -> bool {
        let Ok(scope) = self.context.view.scope_at(&wanted.scope_path) else { return false };
        let ancestors = self.context.model_only_ancestors(scope, &wanted.mapping.place);
        let mut inherited = ancestors.into_iter().flat_map(|ancestor| self.grants_giving(ancestor, &wanted.mapping));
        inherited.any(|grant| !going.contains(&grant))
    }

    /// The grants made in a scope that give the mapping's group its role.
    fn grants_giving(&self, scope: &ScopeNode, mapping: &Mapping) -> Vec<GrantId> {
        let view = self.context.view;
        let gives_it = |role: &Role| self.context.role_of(&mapping.place, role).as_ref() == Ok(&mapping.role);
        let grants = view.grants_for(scope.id, &mapping.subject).into_iter();
        grants.filter(|grant| view.role(grant.role).is_ok_and(gives_it)).map(|grant| grant.id).collect()
    }

    fn grant(&mut self, change: &NewOrChanged<'_>) {
        let WantedGrant { mapping, scope_path, role_name, .. } = change.wanted;
        let mut old_roles: Vec<_> = change.old.iter().map(|old| old.our_role.name.as_str()).collect();
        old_roles.dedup();
        let was = if old_roles.is_empty() { None } else { Some(old_roles.join(", ")) };
        let action = if was.is_some() { Action::Change } else { Action::Add };
        let group = mapping.subject.clone();
        let thing = Thing::Mapping { scope: scope_path.clone(), group, role: role_name.clone(), was };
        self.result.changes.push(action.on(thing));

        for old in &change.old {
            self.revoke(old);
        }
        self.result.granted.push(NewGrant {
            terms: self.terms_of_new(change),
            scope_path: scope_path.clone(),
            role_name: role_name.clone(),
            subject: mapping.subject.clone(),
            dialect: mapping.writer.clone().unwrap_or_else(|| self.context.product.dialect().into()),
        });
    }

    /// A source that has no ends cannot take one away by changing the level.
    fn terms_of_new(&self, change: &NewOrChanged<'_>) -> Option<GrantTerms> {
        if self.context.product.keeps_terms() {
            return Some(change.wanted.terms.clone());
        }
        let has_it_already = !self.grants_giving(change.old.first()?.scope, &change.wanted.mapping).is_empty();
        let replaced = self.context.view.terms_of_longest(change.old.iter().map(|old| old.grant));
        replaced.filter(|_| !has_it_already).map(GrantTerms::without_reason)
    }

    fn prune(&mut self, old: &ExistingGrant<'_>) {
        let thing = Thing::Mapping {
            scope: old.scope.path().into(),
            group: old.grant.subject.clone(),
            role: old.our_role.name.clone(),
            was: None,
        };
        self.result.changes.push(Action::Remove.on(thing));
        self.revoke(old);
    }

    fn revoke(&mut self, old: &ExistingGrant<'_>) {
        self.result.revoked.push(RevokedGrant { scope: old.scope.id, grant: old.grant.id });
    }
}
