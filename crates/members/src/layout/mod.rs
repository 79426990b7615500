//! The grants in a product's words: which places matter, and which grants give what in each.

mod renames;

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use renames::Renames;
use rolebridge_core::plan::{NotCarried, Remarks};
use rolebridge_core::{Grant, GrantId, Role, RoleId, ScopeId, ScopeNode, View};

use crate::known::{Known, PlaceKey};
use crate::memory::{Memory, RememberedPlace};
use crate::{Product, Rank, Rules, Seat, Settings};

/// All that a plan is made from.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub(crate) view: &'a View,
    pub(crate) settings: &'a Settings,
    pub(crate) product: &'a dyn Product,
    pub(crate) known: &'a Known,
    pub(crate) memory: &'a Memory,
}

/// A place that a push reads or writes. It need not exist yet.
#[derive(Debug)]
pub(crate) struct Site {
    pub(crate) key: PlaceKey,
    pub(crate) name: Arc<str>,
    pub(crate) rules: Rules,
    /// The places that pass their members down to it, from the top down.
    pub(crate) above: Vec<PlaceKey>,
    /// The place that it is a part of.
    pub(crate) whole: Option<PlaceKey>,
    pub(crate) purpose: Purpose,
}

#[derive(Debug)]
pub(crate) enum Purpose {
    /// It stands for a scope, or for a role in one.
    Managed(RememberedPlace),
    /// It did so once. Its managed members are to go, and all others stay, even in a prune.
    Abandoned,
    /// It is only read, for what it means to the places within it.
    Enclosing,
}

impl Site {
    /// The one that it is made in.
    pub(crate) fn within(&self) -> Option<&PlaceKey> {
        self.whole.as_ref().or(self.above.last())
    }

    pub(crate) fn enclosing(&self) -> impl Iterator<Item = &PlaceKey> {
        self.above.iter().chain(&self.whole)
    }

    /// `None` for a rank that gives nothing.
    pub(crate) fn giving(&self, rank: Option<Rank>) -> Option<Rank> {
        rank.filter(|rank| Some(*rank) > self.rules.floor)
    }

    /// Each comes after those that enclose it.
    pub(crate) fn order(&self) -> (bool, &PlaceKey) {
        (self.whole.is_some(), &self.key)
    }
}

pub(crate) struct Layout<'a> {
    /// In their [order](Site::order).
    pub(crate) sites: Vec<Arc<Site>>,
    /// For each place, the grants that its direct members must carry: not those that the product passes down to it.
    pub(crate) grants: HashMap<PlaceKey, Vec<(&'a Grant, Rank)>>,
    pub(crate) not_carried: Vec<NotCarried>,
    pub(crate) remarks: Remarks,
}

/// The managed scopes, each before those below it.
pub(crate) fn managed_scopes<'a>(view: &'a View, settings: &Settings) -> Vec<&'a ScopeNode> {
    let mut scopes: Vec<_> =
        view.scopes().filter(|scope| scope.is_active() && settings.manages(scope.path())).collect();
    scopes.sort_by_key(|scope| scope.path().len());
    scopes
}

/// The name of the place for a scope, before any rename is followed.
pub(crate) fn name_for(
    view: &View,
    settings: &Settings,
    product: &dyn Product,
    scope: &ScopeNode,
) -> Result<String, String> {
    match settings.translation.place_of(scope.path(), product.has_tree()) {
        Some(translated) => Ok(translated),
        None => product.place_of(view, scope),
    }
}

impl<'a> Layout<'a> {
    pub(crate) fn new(inputs: Inputs<'a>) -> Self {
        let mut builder = Builder {
            inputs,
            renames: Renames::new(inputs),
            sites: BTreeMap::new(),
            in_use: HashSet::default(),
            carried: HashMap::default(),
            listed: HashSet::default(),
            layout: Self {
                sites: Vec::new(),
                grants: HashMap::default(),
                not_carried: Vec::new(),
                remarks: Remarks::default(),
            },
        };
        for scope in managed_scopes(inputs.view, inputs.settings) {
            builder.add_scope(scope);
        }
        builder.check_nesting();
        builder.add_abandoned_places();
        builder.finish()
    }
}

struct Builder<'a> {
    inputs: Inputs<'a>,
    renames: Renames<'a>,
    sites: BTreeMap<PlaceKey, Site>,
    /// The places that some scope or role stands for, whether or not this push writes to them.
    in_use: HashSet<PlaceKey>,
    /// The scopes whose grants this push writes to a place.
    carried: HashMap<ScopeId, PlaceKey>,
    /// The grants that are listed as not carried. One may be met in many places.
    listed: HashSet<(GrantId, String)>,
    layout: Layout<'a>,
}

impl<'a> Builder<'a> {
    fn add_scope(&mut self, scope: &'a ScopeNode) {
        let Inputs { view, settings, product, known, .. } = self.inputs;
        let asked = match name_for(view, settings, product, scope) {
            Ok(asked) => asked,
            Err(reason) if view.grants_in(scope.id).any(|grant| view.is_in_force(grant)) => {
                return self.leave_out(scope, scope.path(), reason);
            }
            Err(_) => return,
        };
        let name = self.renames.follow(&asked, Some(scope));
        let grants = self.grants_to_carry(scope, &name);
        if !self.add_site(scope, &asked, &name, !grants.is_empty()) {
            return;
        }
        if settings.selection.covers(scope.path()) {
            self.carried.insert(scope.id, known.key(&name));
        }
        for part in product.parts_of(view, &name) {
            let part_name = self.renames.follow(&part, None);
            self.add_site(scope, &part, &part_name, false);
        }

        let mut seats: HashMap<RoleId, Result<Vec<(PlaceKey, Rank)>, String>> = HashMap::default();
        for (grant, role) in grants {
            match seats.entry(role.id).or_insert_with(|| self.add_seats(scope, &name, role)) {
                Ok(seats) => {
                    for (place, rank) in seats {
                        self.layout.grants.entry(place.clone()).or_default().push((grant, *rank));
                    }
                }
                Err(reason) => self.leave_grant_out(scope, grant, role, reason),
            }
        }
    }

    /// The scope's own grants, and those that it inherits here but not in the product.
    fn grants_to_carry(&self, scope: &'a ScopeNode, name: &str) -> Vec<(&'a Grant, &'a Role)> {
        let Inputs { view, known, .. } = self.inputs;
        let above: Vec<_> = known.names_above(name).map(|above| known.key(above)).collect();
        let is_passed_down = |upper: &ScopeNode| self.carried.get(&upper.id).is_some_and(|place| above.contains(place));
        let sources = view.lineage(scope).take_while(|upper| !is_passed_down(upper));
        let grants = sources.flat_map(|source| view.grants_in(source.id)).filter(|grant| view.is_in_force(grant));
        grants.filter_map(|grant| Some((grant, view.role(grant.role).ok()?))).collect()
    }

    /// What a role gives in a scope's place and its parts. Each of those is added.
    fn add_seats(&mut self, scope: &ScopeNode, place: &str, role: &Role) -> Result<Vec<(PlaceKey, Rank)>, String> {
        let Inputs { view, settings, product, known, .. } = self.inputs;
        let translated = settings.translation.roles_for(view, role);
        let mut seats = translated.map(|text| product.seat_typed(view, place, text)).collect::<Result<Vec<_>, _>>()?;
        if seats.is_empty() {
            seats.push(product.seat_of(view, place, role)?);
        }
        let mut added = Vec::new();
        for Seat { place: asked, rank } in seats.into_iter().flatten() {
            if known.key(&asked) == known.key(place) {
                added.push((known.key(place), rank));
                continue;
            }
            let name = self.renames.follow(&asked, None);
            if self.add_site(scope, &asked, &name, true) {
                added.push((known.key(&name), rank));
            }
        }
        Ok(added)
    }

    /// Tells whether the place can be written to. One that is missing is added only if it `is_needed`.
    fn add_site(&mut self, scope: &ScopeNode, asked: &str, name: &str, is_needed: bool) -> bool {
        let Inputs { settings, product, known, .. } = self.inputs;
        let is_selected = settings.selection.covers(scope.path());
        match known.place_named(name) {
            Some(place) => {
                if let Some(reason) = &place.out_of_reach {
                    if is_selected {
                        self.layout.remarks.note_unchecked(not_read(name, reason));
                    }
                    if is_needed {
                        self.leave_out(scope, name, reason.clone());
                    }
                    return false;
                }
            }
            None if !is_needed => return false,
            None => {
                let mut missing =
                    known.names_above(name).chain([name]).filter(|each| known.place_named(each).is_none());
                if let Err(reason) = missing.try_for_each(|each| product.can_create(each)) {
                    self.leave_out(scope, name, reason);
                    return false;
                }
            }
        }
        self.in_use.insert(known.key(name));
        if is_selected && !self.sites.contains_key(&known.key(name)) {
            let origin = RememberedPlace { scope: scope.id, path: scope.path().into(), name: asked.into() };
            self.insert(name, Purpose::Managed(origin));
        }
        true
    }

    fn insert(&mut self, name: &str, purpose: Purpose) {
        let Inputs { product, known, .. } = self.inputs;
        let name = known.place_named(name).map_or(name, |place| &place.name);
        let rules = product.rules(name);
        let above = known.names_above(name).map(|above| known.key(above)).collect();
        let whole = rules.part_of.as_deref().map(|whole| known.key(whole));
        let key = known.key(name);
        self.sites.insert(key.clone(), Site { key, name: name.into(), rules, above, whole, purpose });
    }

    /// A translation may put a scope's place inside that of a scope which is not above it here.
    fn check_nesting(&mut self) {
        for site in self.sites.values() {
            let Purpose::Managed(origin) = &site.purpose else { continue };
            for upper in site.above.iter().filter_map(|above| self.sites.get(above)) {
                if let Purpose::Managed(upper_origin) = &upper.purpose
                    && !self.inputs.view.is_within(origin.scope, upper_origin.scope)
                {
                    self.layout.remarks.note_unchecked(format!(
                        "the members of {} are members of {} too, though the scope {} is not below {}",
                        upper.name, site.name, origin.path, upper_origin.path
                    ));
                }
            }
        }
    }

    /// The places whose scope or role has gone, and took its grants with it.
    fn add_abandoned_places(&mut self) {
        let Inputs { view, settings, product, known, memory } = self.inputs;
        let with_members = memory.places_with_managed_members();
        let mut places: Vec<_> = known.places.iter().filter(|(_, place)| with_members.contains(&*place.id)).collect();
        places.sort_unstable_by_key(|(key, _)| *key);

        for (key, place) in places {
            let Some(origin) = memory.places().get(&*place.id) else { continue };
            if self.in_use.contains(key) || !settings.manages(&origin.path) || !settings.selection.covers(&origin.path)
            {
                continue;
            }
            let name = &place.name;
            let moved_out = view.scope(origin.scope).ok().filter(|scope| !settings.manages(scope.path()));
            let whole = product.rules(name).part_of.and_then(|whole| known.place_named(&whole));
            if let Some(reason) = place.out_of_reach.as_ref().or_else(|| whole?.out_of_reach.as_ref()) {
                self.layout.remarks.note_unchecked(not_read(name, reason));
            } else if let Some(scope) = moved_out {
                let path = scope.path();
                let reason =
                    format!("{name} is left alone: its scope is now {path}, which the target's scopes do not cover");
                self.layout.remarks.note_unchecked(reason);
            } else {
                self.insert(name, Purpose::Abandoned);
            }
        }
    }

    fn finish(mut self) -> Layout<'a> {
        let known = self.inputs.known;
        let mut enclosing = Vec::new();
        for site in self.sites.values() {
            enclosing.extend(known.names_above(&site.name).chain(site.rules.part_of.as_deref()).map(String::from));
        }
        for name in enclosing {
            if self.sites.contains_key(&known.key(&name)) {
                continue;
            }
            if let Some(reason) = known.place_named(&name).and_then(|place| place.out_of_reach.as_ref()) {
                self.layout.remarks.note_unchecked(not_read(&name, reason));
            }
            self.insert(&name, Purpose::Enclosing);
        }

        let mut layout = self.layout;
        layout.remarks.warnings.extend(self.renames.into_warnings());
        layout.sites = self.sites.into_values().map(Arc::new).collect();
        layout.sites.sort_by(|one, other| one.order().cmp(&other.order()));
        layout
    }

    fn leave_out(&mut self, scope: &ScopeNode, place: &str, reason: String) {
        if self.inputs.settings.selection.covers(scope.path()) {
            self.layout.not_carried.push(NotCarried {
                scope: Some(place.into()),
                dropped: true,
                reason,
                ..NotCarried::default()
            });
        }
    }

    fn leave_grant_out(&mut self, scope: &ScopeNode, grant: &Grant, role: &Role, reason: &str) {
        if self.inputs.settings.selection.covers(scope.path()) && self.listed.insert((grant.id, reason.into())) {
            self.layout.not_carried.push(NotCarried {
                scope: Some(scope.path().into()),
                group: Some(grant.subject.clone()),
                role: Some(role.name.clone()),
                line: None,
                dropped: true,
                reason: reason.into(),
            });
        }
    }
}

fn not_read(place: &str, reason: &str) -> String {
    format!("the members of {place} were not read: {reason}")
}
