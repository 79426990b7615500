//! The places to read at a target.

use std::collections::BTreeSet;

use rolebridge_core::paths;
use rolebridge_core::plan::{PlanContext, Selection};

/// Which places of a product an import or a push needs to have read.
#[derive(Debug)]
pub struct WantedPlaces {
    named: BTreeSet<String>,
    /// The named places and those above them, in lower case.
    with_ancestors: BTreeSet<String>,
    /// Any place that starts like one of these is wanted too. In lower case.
    prefixes: Vec<String>,
}

impl WantedPlaces {
    /// The places of the chosen scopes, and no others.
    pub(super) fn of_push(context: PlanContext<'_>) -> Self {
        Self::new(places_of_scopes(context).collect(), Vec::new())
    }

    /// Also the places that have no scope yet.
    pub(super) fn of_import(context: PlanContext<'_>) -> Self {
        let pairs = context.translation.scopes.iter().filter(|(ours, _)| context.selection.covers(ours));
        let translated: Vec<_> = pairs.map(|(_, theirs)| theirs.clone()).collect();
        let prefixes = match context.selection {
            Selection::All => vec![String::new()],
            Selection::Subtree(root) | Selection::Only(root) => {
                translated.iter().chain([root]).map(|root| format!("{}/", root.to_lowercase())).collect()
            }
        };
        Self::new(places_of_scopes(context).chain(translated).collect(), prefixes)
    }

    fn new(named: BTreeSet<String>, prefixes: Vec<String>) -> Self {
        let mut with_ancestors = BTreeSet::new();
        for place in named.iter().chain(&prefixes) {
            with_ancestors.extend(paths::lineage(place).map(str::to_lowercase));
        }
        Self { named, with_ancestors, prefixes }
    }

    /// Also these places, where the product lists them. They are not asked for by name, as they may be gone.
    pub(super) fn and_if_listed(mut self, places: &[String]) -> Self {
        self.with_ancestors.extend(places.iter().flat_map(|place| paths::lineage(place)).map(str::to_lowercase));
        self
    }

    /// Whether this place is wanted. Case does not count.
    pub fn covers(&self, place: &str) -> bool {
        let place = place.to_lowercase();
        self.with_ancestors.contains(&place) || self.prefixes.iter().any(|prefix| place.starts_with(prefix))
    }

    /// Whether every place of the target is wanted, whichever it has.
    pub fn is_everything(&self) -> bool {
        self.prefixes.iter().any(String::is_empty)
    }

    /// Places to ask for by name, where the product cannot list them.
    pub fn named(&self) -> impl Iterator<Item = &str> {
        self.named.iter().map(String::as_str)
    }
}

fn places_of_scopes(context: PlanContext<'_>) -> impl Iterator<Item = String> {
    let chosen = context.view.scopes().filter(move |scope| scope.is_active() && context.selection.covers(scope.path()));
    chosen.filter_map(move |scope| context.place_of(scope).ok())
}
