//! Place by place, what a product's rules give: against the model, and before a push against after it.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};

use super::context::PlanContext;
use super::differences::Differences;
use super::held_roles::HeldRoles;
use super::impact::{Impact, ImpactBuilder};
use super::mapping::{Gap, Mapping, ProductRole};
use super::people::People;
use super::person_set::{PersonSet, Union};
use super::product::{Matching, Membership, Product};
use super::reach::{self, Numbered, Reach};
use super::remarks::Remarks;
use super::report::Difference;
use super::search::DirectorySearch;
use crate::Grant;
use crate::paths::ancestors;

/// Each place of a plan, with the paths of the scopes that stand for it. Those scopes need not exist.
pub(super) type ScopesByPlace = BTreeMap<String, Vec<String>>;

/// The side where the mappings arrive. Gains and losses are those of moving to it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Destination {
    Model,
    Product,
}

/// The product's side of a comparison.
pub(super) struct ProductSide<'a> {
    /// Every place whose mappings are known, in lower case.
    known_places: HashSet<String>,
    pub(super) mappings: &'a [Mapping],
    gaps: &'a [Gap],
    pub(super) matching: &'a dyn Matching,
}

impl<'a> ProductSide<'a> {
    pub(super) fn new<'p>(
        places: impl Iterator<Item = &'p String>,
        mappings: &'a [Mapping],
        gaps: &'a [Gap],
        matching: &'a dyn Matching,
    ) -> Self {
        Self { known_places: places.map(|place| place.to_lowercase()).collect(), mappings, gaps, matching }
    }

    pub(super) fn knows(&self, place: &str) -> bool {
        self.known_places.contains(&place.to_lowercase())
    }
}

/// The people affected, and what the product's rules had to say on the way.
pub(super) struct Compared {
    pub(super) differences: Vec<Difference>,
    pub(super) people_affected: usize,
    pub(super) remarks: Remarks,
}

/// Compares the model with a product that has the mappings of one [`ProductSide`].
pub(super) struct Comparer<'a> {
    pub(super) context: PlanContext<'a>,
    pub(super) product: &'a ProductSide<'a>,
    pub(super) people: People<'a>,
    pub(super) product_access: ProductAccess<'a>,
    differences: Differences,
}

impl<'a> Comparer<'a> {
    pub(super) fn new(
        context: PlanContext<'a>,
        product: &'a ProductSide<'a>,
        search: Option<&'a dyn DirectorySearch>,
    ) -> Self {
        let mut people = People::new(context.view, search);
        if !product.gaps.is_empty() {
            people.note_unchecked("not every mapping could be read".into());
        }
        let product_access = ProductAccess::new(product.matching, product.mappings, &mut people);
        Self { context, product, people, product_access, differences: Differences::default() }
    }

    /// What a push does in the product, which had the mappings `before`. Its side effects count as differences too.
    pub(super) fn impact_of_push(
        &mut self,
        before: &[Mapping],
        changed_places: &BTreeSet<String>,
        places: &ScopesByPlace,
    ) -> Impact {
        let matching = self.product.matching;
        let product = self.context.product;
        let old_access = ProductAccess::new(matching, before, &mut self.people);
        let mut impact = ImpactBuilder::default();

        for place in changed_places {
            let old = old_access.in_place(place, product);
            let new = self.product_access.in_place(place, product);
            old.compare(&new, |shift| impact.add_shift(&shift, Some(place)));
        }
        let old = old_access.global(|_| true);
        old.compare(&self.product_access.global(|_| true), |shift| impact.add_shift(&shift, None));

        let side_effects = matching.side_effects(&mut self.people, before, self.product.mappings);
        for difference in &side_effects {
            impact.add_difference(difference, &self.people);
        }
        for difference in under_our_paths(side_effects, places) {
            self.differences.add_one(difference, &self.people);
        }
        impact.finish(&self.people)
    }

    /// Compares the two sides in these places.
    pub(super) fn finish(mut self, places: &ScopesByPlace, destination: Destination) -> Compared {
        if self.people.has_directories() {
            self.compare_with_model(places, destination);
        }
        Compared {
            people_affected: self.differences.people_affected(),
            differences: self.differences.into_rows(),
            remarks: self.people.into_remarks(),
        }
    }

    fn compare_with_model(&mut self, places: &ScopesByPlace, destination: Destination) {
        let context = self.context;
        let mut global_in_model = HeldRoles::default();
        for (place, paths) in places {
            let in_model = self.held_in_model(place, paths, &mut global_in_model);
            let in_product = self.product_access.in_place(place, context.product);
            self.add_differences(&in_product, &in_model, Some(paths.first().unwrap_or(place)), destination);
        }

        let compared_places: HashSet<_> = places.keys().map(|place| place.to_lowercase()).collect();
        let global_in_product = self.product_access.global(|place| compared_places.contains(place));
        self.add_differences(&global_in_product, &global_in_model, None, destination);
    }

    /// What the model gives in a place. The roles that hold in the whole product are added to `global` instead.
    pub(super) fn held_in_model(&mut self, place: &str, paths: &[String], global: &mut HeldRoles) -> HeldRoles {
        let mut in_place = HeldRoles::default();
        for (role, grant) in self.grants_at(place, paths) {
            let held = if role.is_global() { &mut *global } else { &mut in_place };
            held.give(&role, self.people.reached_by(grant));
        }
        in_place
    }

    fn add_differences(
        &mut self,
        product: &HeldRoles,
        model: &HeldRoles,
        scope: Option<&String>,
        destination: Destination,
    ) {
        let (from, to) = match destination {
            Destination::Model => (product, model),
            Destination::Product => (model, product),
        };
        from.compare(to, |shift| self.differences.add(&shift, scope, &self.people));
    }

    /// The grants that hold in a place's scopes, as far as the product has words for their roles.
    fn grants_at(&self, place: &str, paths: &[String]) -> Vec<(ProductRole, &'a Grant)> {
        let context = self.context;
        let mut grants = Vec::new();
        for path in paths {
            let Some(scope) = context.view.scope_at(path).ok().filter(|scope| scope.is_active()) else { continue };
            for ancestor in context.ancestors(scope, place) {
                // If the source omits a parent place, that parent's grants are left out on both sides.
                if ancestor.enclosing_place.is_none_or(|upper| self.product.knows(&upper)) {
                    grants.extend(context.grants_made_in(ancestor.scope));
                }
            }
            grants.extend(context.grants_made_in(scope));
        }
        let with_role = |grant: &'a Grant| Some((context.role_given_by(place, grant)?, grant));
        let compared = grants.into_iter().filter_map(with_role);
        compared.filter(|(role, _)| context.product.was_read(place, role)).collect()
    }
}

/// A product reports by its places, and a plan's differences go by our scopes.
fn under_our_paths(mut differences: Vec<Difference>, places: &ScopesByPlace) -> Vec<Difference> {
    let paths: HashMap<_, _> =
        places.iter().filter_map(|(place, paths)| Some((place.to_lowercase(), paths.first()?))).collect();
    for scope in differences.iter_mut().filter_map(|difference| difference.scope.as_mut()) {
        if let Some(path) = paths.get(&scope.to_lowercase()) {
            scope.clone_from(path);
        }
    }
    differences
}

/// Who holds what in a product, under one list of mappings. Places are in lower case.
#[derive(Default)]
pub(super) struct ProductAccess<'a> {
    mappings: HashMap<String, Vec<Numbered<'a>>>,
    reach: Reach,
    held_otherwise: HashMap<String, Vec<Membership>>,
}

impl<'a> ProductAccess<'a> {
    pub(super) fn new(matching: &dyn Matching, mappings: &'a [Mapping], people: &mut People<'_>) -> Self {
        if !people.has_directories() {
            return Self::default();
        }
        let reach = matching.reach(people, mappings);
        let mut held_otherwise: HashMap<_, Vec<_>> = HashMap::default();
        for membership in matching.held_otherwise(people, mappings) {
            held_otherwise.entry(membership.place.to_lowercase()).or_default().push(membership);
        }
        Self { mappings: reach::by_place(mappings), reach, held_otherwise }
    }

    /// The roles that hold in a place: its own, and in a tree also those of the places above it.
    pub(super) fn in_place(&self, place: &str, product: &dyn Product) -> HeldRoles {
        let mut held = HeldRoles::default();
        for upper in ancestors(place).filter(|_| product.has_tree()).chain([place]) {
            self.give(&mut held, &upper.to_lowercase(), |role| !role.is_global() && product.was_read(place, role));
        }
        held
    }

    /// Each mapping of a place, with whom it reaches. The place is in lower case.
    pub(super) fn reach_in(&self, place: &str) -> impl Iterator<Item = (&'a Mapping, PersonSet)> {
        let mappings = self.mappings.get(place).map_or(&[][..], Vec::as_slice);
        self.reach.in_place(place, mappings).map(|(numbered, people)| (numbered.mapping, people))
    }

    /// Whether anyone holds a role there apart from any mapping. The place is in lower case.
    pub(super) fn has_memberships_in(&self, place: &str) -> bool {
        self.held_otherwise.contains_key(place)
    }

    /// What people hold in this very place, apart from any mapping.
    pub(super) fn memberships_in(&self, place: &str) -> HeldRoles {
        let mut held = HeldRoles::default();
        for Membership { role, people, .. } in self.held_otherwise.get(&place.to_lowercase()).into_iter().flatten() {
            held.give(role, people.iter().copied().collect());
        }
        held
    }

    /// Adds everyone whom a mapping reaches.
    pub(super) fn add_holders(&self, holders: &mut Union) {
        for (_, people) in self.mappings.keys().flat_map(|place| self.reach_in(place)) {
            holders.add(people);
        }
    }

    /// The roles that hold in the whole product, and are given in a place that `counts` accepts.
    fn global(&self, counts: impl Fn(&str) -> bool) -> HeldRoles {
        let mapped = self.mappings.iter().filter(|(_, list)| list.iter().any(|one| one.mapping.role.is_global()));
        let places: HashSet<_> = mapped.map(|(place, _)| place).chain(self.held_otherwise.keys()).collect();
        let mut held = HeldRoles::default();
        for place in places.into_iter().filter(|place| counts(place)) {
            self.give(&mut held, place, ProductRole::is_global);
        }
        held
    }

    /// Adds to `held` the wanted roles that are given in one place.
    fn give(&self, held: &mut HeldRoles, place: &str, is_wanted: impl Fn(&ProductRole) -> bool) {
        for (mapping, people) in self.reach_in(place) {
            if is_wanted(&mapping.role) {
                held.give(&mapping.role, people);
            }
        }
        for Membership { role, people, .. } in self.held_otherwise.get(place).into_iter().flatten() {
            if is_wanted(role) {
                held.give(role, people.iter().copied().collect());
            }
        }
    }
}
