//! Finding a place again after a rename, on either side.
//!
//! Otherwise a push would make an empty place of the new name, and take everyone out of the one that has their work.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use rolebridge_core::{ScopeId, ScopeNode, paths};

use super::{Inputs, name_for};
use crate::Place;
use crate::known::{Known, PlaceKey};
use crate::memory::RememberedPlace;

pub(super) struct Renames<'a> {
    known: &'a Known,
    /// The remembered places that no scope or role names today: by the name that was looked for, and by scope.
    by_name: HashMap<PlaceKey, &'a Place>,
    by_scope: HashMap<ScopeId, (&'a Place, &'a RememberedPlace)>,
    /// The name that is looked for, and the one that was found for it.
    followed: HashMap<PlaceKey, String>,
    taken: HashSet<&'a str>,
    warnings: BTreeSet<String>,
}

impl<'a> Renames<'a> {
    pub(super) fn new(inputs: Inputs<'a>) -> Self {
        let Inputs { view, settings, product, known, memory } = inputs;
        let mut named = HashSet::default();
        for name in view.scopes().filter_map(|scope| name_for(view, settings, product, scope).ok()) {
            named.extend(product.parts_of(view, &name).iter().chain([&name]).map(|name| known.key(name)));
        }
        let unnamed = known.places.iter().filter(|(key, _)| !named.contains(*key)).map(|(_, place)| place);
        let mut spare: Vec<_> = unnamed.filter_map(|place| Some((place, memory.places().get(&*place.id)?))).collect();
        spare.sort_unstable_by_key(|(place, _)| &place.id);
        Self {
            known,
            by_name: spare.iter().map(|(place, origin)| (known.key(&origin.name), *place)).collect(),
            by_scope: spare.iter().map(|(place, origin)| (origin.scope, (*place, *origin))).collect(),
            followed: HashMap::default(),
            taken: HashSet::default(),
            warnings: BTreeSet::new(),
        }
    }

    /// The name under which to find or make the place that is `asked` for. Ask for each before those below it.
    pub(super) fn follow(&mut self, asked: &str, scope: Option<&ScopeNode>) -> String {
        let key = self.known.key(asked);
        if self.known.places.contains_key(&key) {
            return asked.into();
        }
        if let Some(found) = self.followed.get(&key) {
            return found.clone();
        }
        let below_renamed = self.known.names_above(asked).last().and_then(|parent| {
            Some(format!("{}/{}", self.followed.get(&self.known.key(parent))?, paths::last_segment(asked)))
        });
        let renamed = self.by_name.get(&key).copied().or_else(|| self.of_renamed_scope(scope?));
        let found = match renamed.filter(|place| self.taken.insert(&place.id)) {
            Some(Place { name, .. }) => {
                if below_renamed.as_ref() != Some(name) {
                    let warning = format!(
                        "{asked} is called {name} there, and is kept in step under that name. Rename one of them."
                    );
                    self.warnings.insert(warning);
                }
                Some(name.clone())
            }
            None => below_renamed,
        };
        let Some(found) = found else { return asked.into() };
        self.followed.insert(key, found.clone());
        found
    }

    /// If the scope kept its path, a translation has changed, and the admin wants another place.
    fn of_renamed_scope(&self, scope: &ScopeNode) -> Option<&'a Place> {
        let (place, origin) = self.by_scope.get(&scope.id).filter(|_| self.known.has_tree)?;
        (origin.path != scope.path()).then_some(place)
    }

    pub(super) fn into_warnings(self) -> BTreeSet<String> {
        self.warnings
    }
}
