//! Person by person, what a product's rules give against what the model gives.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::mapping::ancestors;
use super::{AccessCheck, Difference, Effect, Gap, Lens, Mapping, Matching, People, PersonKey, Standing, TheirRole};

/// A place, and the paths of the scopes that stand for it. They need not exist.
pub(super) type Sites = BTreeMap<String, Vec<String>>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    In,
    Out,
}

/// The product's side of a comparison.
pub(super) struct Theirs<'a> {
    /// Every place whose mappings are known.
    pub(super) places: HashSet<String>,
    pub(super) mappings: &'a [Mapping],
    pub(super) gaps: &'a [Gap],
    pub(super) matching: &'a dyn Matching,
}

/// Who holds which role. A person's ranked roles share the slot without a name.
#[derive(Default)]
struct Held<'a>(HashMap<(PersonKey, Option<&'a str>), &'a TheirRole>);

impl<'a> Held<'a> {
    fn give(&mut self, role: &'a TheirRole, people: &[PersonKey]) {
        let name = role.rank().is_none().then_some(role.name.as_str());
        for person in people.iter().filter(|_| role.rank() != Some(0)) {
            let held = self.0.entry((*person, name)).or_insert(role);
            if role.rank() > held.rank() {
                *held = role;
            }
        }
    }
}

pub(super) fn compare(lens: Lens<'_>, sites: &Sites, theirs: &Theirs<'_>, direction: Direction) -> AccessCheck {
    let mut people = People::new(lens.view);
    let mut differences = Vec::new();
    if !people.is_empty() {
        let reached = theirs.matching.reached(&mut people, theirs.mappings);
        let mut by_place: HashMap<String, Vec<_>> = HashMap::default();
        for (mapping, reached) in theirs.mappings.iter().zip(&reached) {
            by_place.entry(mapping.place.to_lowercase()).or_default().push((&mapping.role, reached.as_slice()));
        }
        let ours: Vec<_> = sites.iter().map(|(place, paths)| our_roles(lens, place, paths, theirs)).collect();
        let mut members = HashMap::default();
        let mut everywhere = [Held::default(), Held::default()];
        for ((place, paths), ours) in sites.iter().zip(&ours) {
            let mut held = [Held::default(), Held::default()];
            let ([there, here], [all_there, all_here]) = (&mut held, &mut everywhere);
            let places = ancestors(place).filter(|_| lens.product.has_tree()).chain([place.as_str()]);
            for (role, reached) in places.filter_map(|place| by_place.get(&place.to_lowercase())).flatten() {
                if role.standing == Standing::Global { &mut *all_there } else { &mut *there }.give(role, reached);
            }
            for (role, subject) in ours {
                let reached = members.entry(lens.view.identify(subject)).or_insert_with(|| people.granted(subject));
                if role.standing == Standing::Global { &mut *all_here } else { &mut *here }.give(role, reached);
            }
            differences.extend(differing(&people, Some(paths.first().unwrap_or(place)), &held, direction));
        }
        differences.extend(differing(&people, None, &everywhere, direction));
    }
    if !theirs.gaps.is_empty() {
        people.doubt("not every mapping could be read".into());
    }
    differences.sort_unstable();
    differences.dedup();
    AccessCheck { unchecked: people.doubts.into_iter().collect(), differences }
}

/// The grants in force in a place's scopes, as far as the product has words for their roles.
fn our_roles<'a>(
    lens: Lens<'a>,
    place: &str,
    paths: &[String],
    theirs: &Theirs<'_>,
) -> Vec<(TheirRole, &'a crate::Subject)> {
    let mut grants = Vec::new();
    for scope in paths.iter().filter_map(|path| lens.view.scope_at(path).ok()).filter(|scope| scope.is_active()) {
        // A file of one place in a tree says nothing of those above it, which are taken to be alike on both sides.
        let is_known =
            |place: &Option<String>| place.as_ref().is_none_or(|p| theirs.places.contains(&p.to_lowercase()));
        let above = lens.above(scope, place).into_iter().filter(|(_, place)| is_known(place)).map(|(upper, _)| upper);
        grants.extend(above.chain([scope]).flat_map(|scope| lens.grants_made_in(scope)));
    }
    let said = grants.into_iter().filter_map(|grant| {
        let role = lens.view.role(grant.role).ok().filter(|role| role.gives_access())?;
        Some((lens.role_of(place, role).ok()?, &grant.subject))
    });
    said.collect()
}

fn differing(people: &People<'_>, scope: Option<&String>, held: &[Held<'_>; 2], way: Direction) -> Vec<Difference> {
    let [there, here] = held;
    let (before, after) = if way == Direction::In { (&there.0, &here.0) } else { (&here.0, &there.0) };
    let slots = before.keys().chain(after.keys().filter(|slot| !before.contains_key(slot)));
    let differences = slots.filter_map(|slot| {
        let (before, after) = (before.get(slot), after.get(slot));
        let [was, is] = [before, after].map(|role| role.map(|role| role.rank()));
        let (provider, user) = people.user(slot.0).filter(|_| was != is)?;
        Some(Difference {
            user: user.name().into(),
            provider: provider.into(),
            scope: scope.cloned(),
            effect: if is > was { Effect::Gains } else { Effect::Loses },
            before: before.map(|role| role.name.clone()),
            after: after.map(|role| role.name.clone()),
        })
    });
    differences.collect()
}
