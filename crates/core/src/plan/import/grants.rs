//! Which grants an import adds, replaces and prunes.

use foldhash::HashSet;

use super::Import;
use crate::plan::diff::diff;
use crate::plan::edits::NewGrant;
use crate::plan::spared::note_on_kept;
use crate::plan::{Action, Lens, Mapping, PlannedChange, TheirRole, Thing};
use crate::{Error, Grant, GrantId, ScopeNode, Subject};

/// A grant in one of the source's scopes, with its role in the source's words.
struct Had<'a> {
    scope: &'a ScopeNode,
    grant: &'a Grant,
    role: TheirRole,
}

impl Had<'_> {
    fn is_named_by(&self, lens: Lens<'_>) -> bool {
        lens.view.role(self.grant.role).is_ok_and(|role| lens.loss_of(role).is_none())
    }
}

impl<'a> Import<'a> {
    pub(super) fn change_grants(&mut self, prune: bool) -> Result<Vec<PlannedChange>, Error> {
        let (lens, view) = (self.lens, self.lens.view);
        let have = self.had();
        let want =
            self.wanted.iter().filter_map(|(at, path, role)| Some((self.reading.mappings.get(*at)?, path, role)));
        let want: Vec<_> = want.collect();
        let found = diff(
            have.iter().map(|had| ((had.scope.path().to_lowercase(), view.identify(&had.grant.subject)), &had.role)),
            want.iter().map(|(wish, path, _)| ((path.to_lowercase(), view.identify(&wish.subject)), &wish.role)),
        );
        let pick = |positions: &[usize]| Vec::from_iter(positions.iter().filter_map(|at| have.get(*at)));

        let mut surplus = pick(&found.surplus);
        surplus.retain(|had| lens.product.spell(view, &had.grant.subject).is_ok());
        let may_prune =
            |had: &Had<'_>| prune && self.reading.gaps.is_empty() && !self.spared.contains(view, &had.grant.subject);
        let (pruned, mut kept): (Vec<_>, Vec<_>) = surplus.into_iter().partition(|had| may_prune(had));

        // A role that the source cannot name is more than its rank: it goes only by pruning, and only if it is too high.
        let mut changed = Vec::new();
        for (old, at) in &found.changed {
            let Some(&(wish, path, _)) = want.get(*at) else { continue };
            let is_too_high = |had: &Had<'_>| had.role.rank() > wish.role.rank();
            let (old, staying): (Vec<_>, Vec<_>) =
                pick(old).into_iter().partition(|had| had.is_named_by(lens) || (is_too_high(had) && may_prune(had)));
            kept.extend(staying.into_iter().filter(|had| is_too_high(had)));
            let is_held = |scope| grants_giving(lens, scope, wish).next().is_some();
            if !old.is_empty() || !view.scope_at(path).is_ok_and(is_held) {
                changed.push((old, *at));
            }
        }
        self.plan.notes.extend(note_on_kept(kept.len(), prune));

        let replaced = changed.iter().flat_map(|(old, _)| old.iter().copied());
        let going: HashSet<GrantId> = replaced.chain(pruned.iter().copied()).map(|had| had.grant.id).collect();
        let added = found.added.iter().flat_map(|twins| {
            let count = if lens.product.is_verbatim() { twins.len() } else { 1 };
            twins.iter().take(count).map(|at| (Vec::new(), *at))
        });
        let mut changes = Vec::new();
        let about = |scope: &str, group: &Subject, role: &str, was| Thing::Mapping {
            scope: scope.into(),
            group: group.clone(),
            role: role.into(),
            was,
        };
        for (old, at) in added.chain(changed) {
            let Some(&(wish, path, role)) = want.get(at) else { continue };
            if old.iter().all(|had| had.role.rank() < wish.role.rank()) && is_inherited(lens, wish, path, &going) {
                continue;
            }
            let was = old.iter().map(|had| Ok(view.role(had.grant.role)?.name.as_str()));
            let mut was = was.collect::<Result<Vec<_>, Error>>()?;
            was.dedup();
            let action = if old.is_empty() { Action::Add } else { Action::Change };
            changes.push(action.on(about(path, &wish.subject, role, (!was.is_empty()).then(|| was.join(", ")))));
            self.edits.revoked.extend(old.iter().map(|had| (had.scope.id, had.grant.id)));
            let writer = wish.writer.clone().unwrap_or_else(|| lens.product.dialect().into());
            let (path, role, subject) = (path.clone(), role.clone(), wish.subject.clone());
            self.edits.granted.push(NewGrant { path, role, subject, writer });
        }
        for Had { scope, grant, .. } in pruned {
            changes.push(Action::Remove.on(about(scope.path(), &grant.subject, &view.role(grant.role)?.name, None)));
            self.edits.revoked.push((scope.id, grant.id));
        }
        Ok(changes)
    }

    fn had(&self) -> Vec<Had<'a>> {
        let (lens, view) = (self.lens, self.lens.view);
        let (mut have, mut seen) = (Vec::new(), HashSet::default());
        for (place, paths) in &self.sites {
            for scope in paths.iter().filter_map(|path| view.scope_at(path).ok()).filter(|scope| seen.insert(scope.id))
            {
                have.extend(view.grants_in(scope.id).filter_map(|grant| {
                    Some(Had { scope, grant, role: lens.role_of(place, view.role(grant.role).ok()?).ok()? })
                }));
            }
        }
        have
    }
}

/// Whether the mapping only spells out a grant that is made higher up, and that stays.
fn is_inherited(lens: Lens<'_>, wish: &Mapping, path: &str, going: &HashSet<GrantId>) -> bool {
    let Ok(scope) = lens.view.scope_at(path) else { return false };
    let unconnected = lens.above(scope, &wish.place).into_iter().filter(|(_, place)| place.is_none());
    unconnected.flat_map(|(upper, _)| grants_giving(lens, upper, wish)).any(|grant| !going.contains(&grant))
}

/// The grants made in a scope that give the mapping's group its role.
fn grants_giving(lens: Lens<'_>, scope: &ScopeNode, wish: &Mapping) -> impl Iterator<Item = GrantId> {
    let is_it = move |role| lens.role_of(&wish.place, role).as_ref() == Ok(&wish.role);
    let grants = lens.view.grants_for(scope.id, &wish.subject).into_iter();
    grants.filter(move |grant| lens.view.role(grant.role).is_ok_and(is_it)).map(|grant| grant.id)
}
