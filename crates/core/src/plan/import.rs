//! The way in: the edits that give the store what a source holds.

mod grants;

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::compare::{Direction, Sites, Theirs, compare};
use super::definitions::existing;
use super::export::ambiguity;
use super::inheritance::unforeseen;
use super::spared::Spared;
use super::{Caveat, Edits, Lens, Mapping, NotCarried, Plan, Reading, Selection, TheirRole, WantedScope};
use crate::{Error, Role, View, limits};

pub struct Import<'a> {
    lens: Lens<'a>,
    reading: Reading,
    sites: Sites,
    /// The mappings that become grants: their position, the path of their scope, and the name of their role.
    wanted: Vec<(usize, String, String)>,
    spared: Spared,
    edits: Edits,
    plan: Plan,
}

impl<'a> Import<'a> {
    /// Works out parts 1 and 2, at a cost that follows the size of the source and of the scopes that it names.
    pub fn plan(lens: Lens<'a>, reading: Reading, prune: bool) -> Result<Self, Error> {
        let not_carried = reading.gaps.iter().map(NotCarried::from).collect();
        let plan = Plan { not_carried, notes: reading.notes.clone(), ..Plan::default() };
        let (sites, wanted, spared, edits) = Default::default();
        let mut import = Self { lens, reading, sites, wanted, spared, edits, plan };
        import.edits.define(lens, &import.reading, prune)?;
        let scopes = import.find_scopes()?;
        import.sort_out_mappings(&scopes);
        let changes = import.change_grants(prune)?;
        import.edits.need_scopes(lens.view, scopes.values().flatten())?;
        import.plan.changes = import.edits.settle_definitions(lens.view);
        import.plan.changes.extend(changes);
        import.plan.notes.extend(import.edits.lookalike_roles(lens.view));
        import.edits.examined = import.sites.values().flatten().cloned().collect();
        Ok(import)
    }

    pub fn edits(&self) -> &Edits {
        &self.edits
    }

    /// Adds what can only be told from the store as the edits leave it. This is the slow part.
    pub fn finish(mut self, after: &View) -> (Plan, Edits) {
        if let Some(matching) = self.reading.matching.as_deref() {
            let (lens, Reading { places, mappings, gaps, .. }) = (Lens { view: after, ..self.lens }, &self.reading);
            let places = places.iter().chain(self.sites.keys()).map(|place| place.to_lowercase()).collect();
            let theirs = Theirs { places, mappings, gaps, matching };
            self.plan.not_carried.extend(unforeseen(lens, &self.sites, &theirs));
            self.plan.access = Some(compare(lens, &self.sites, &theirs, Direction::In));
        }
        (self.plan, self.edits)
    }

    /// For each place within the selection, its scope or why it has none.
    fn find_scopes(&mut self) -> Result<BTreeMap<String, Result<WantedScope, String>>, Error> {
        let (lens, mut scopes) = (self.lens, BTreeMap::new());
        for place in self.reading.places.iter().chain(self.reading.mappings.iter().map(|mapping| &mapping.place)) {
            if !scopes.contains_key(place) {
                scopes.insert(place.clone(), lens.scope_for(place));
            }
        }
        scopes.retain(|place, scope| lens.selection.covers(scope.as_ref().map_or(place, |scope| &scope.path)));
        for (place, found) in &mut scopes {
            let site = self.sites.entry(place.clone()).or_default();
            let Ok(scope) = found else { continue };
            let old = existing(lens.view, &scope.path)?;
            scope.path = old.map_or(&*scope.path, |old| old.path()).into();
            if old.is_some_and(|old| !old.is_active()) && !lens.product.is_verbatim() {
                *found = Err(Error::Suspended(scope.path.clone()).to_string());
            } else {
                site.push(scope.path.clone());
            }
        }
        Ok(scopes)
    }

    /// Sorts the mappings into those that become grants and those that cannot.
    fn sort_out_mappings(&mut self, scopes: &BTreeMap<String, Result<WantedScope, String>>) {
        let (lens, view) = (self.lens, self.lens.view);
        let (mut roles, mut outside) = (HashMap::default(), 0);
        for (index, mapping) in self.reading.mappings.iter_mut().enumerate() {
            let Some(scope) = scopes.get(&mapping.place) else {
                outside += 1;
                continue;
            };
            let role = roles.entry((mapping.place.clone(), mapping.role.clone()));
            let role = role.or_insert_with(|| both_ways(lens, mapping, &self.edits));
            let caveat = caveat(lens, mapping, scope.as_ref().err().or(role.as_ref().err()));
            if let Some(caveat) = &caveat {
                let path = scope.as_ref().map_or(&mapping.place, |scope| &scope.path);
                self.spared.add(view, &mapping.subject);
                self.plan.not_carried.push(NotCarried::of(mapping, path, caveat));
            }
            if let (Ok(scope), Ok((role, said)), None | Some(Caveat::Altered(_))) = (scope, role, caveat) {
                mapping.role = said.clone();
                if view.role_named(&role.name).is_err() {
                    self.edits.roles.entry(role.name.clone()).or_insert_with(|| role.clone());
                    self.edits.stock_roles.extend(lens.product.comes_with(role).then(|| role.name.clone()));
                }
                self.wanted.push((index, scope.path.clone(), role.name.clone()));
            }
        }
        if outside > 0 {
            self.plan.notes.push(format!("Mappings outside the chosen scope were passed over: {outside}."));
        } else if scopes.is_empty() && !matches!(lens.selection, Selection::All) {
            self.plan.notes.push("The source has nothing in the chosen scope.".into());
        }
    }
}

/// The role that a mapping is given, and what that is called on the way back. Comparing by the latter makes a second
/// import find nothing to do, even where a translation folds several roles into one.
fn both_ways(lens: Lens<'_>, mapping: &Mapping, edits: &Edits) -> Result<(Role, TheirRole), String> {
    let role = lens.role_for(&mapping.place, &mapping.role)?;
    limits::check_name("role name", &role.name).map_err(|error| error.to_string())?;
    if !lens.product.is_verbatim() && edits.roles.get(&role.name).is_some_and(|other| other.aliases != role.aliases) {
        return Err(format!("another role of the source is called {:?} too: translate one of them", role.name));
    }
    let said = lens.role_of(&mapping.place, &role)?;
    Ok((role, said))
}

fn caveat(lens: Lens<'_>, mapping: &Mapping, obstacle: Option<&String>) -> Option<Caveat> {
    if let Some(Caveat::Dropped(_)) = mapping.caveat {
        return mapping.caveat.clone();
    }
    let directories = lens.view.directories();
    let ambiguous = || ambiguity(lens.view, &mapping.subject).filter(|_| !lens.product.is_verbatim());
    let unconfigured = || {
        let provider = mapping.subject.provider().filter(|_| !lens.product.is_verbatim())?;
        (directories.get(provider).is_none() && provider != directories.default_provider())
            .then(|| Caveat::Altered(format!("it grants nobody until a directory has the id {provider:?}")))
    };
    obstacle.cloned().or_else(ambiguous).map(Caveat::Dropped).or_else(|| mapping.caveat.clone()).or_else(unconfigured)
}
