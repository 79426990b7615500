//! The places to read at a target.

use std::collections::BTreeSet;

use rolebridge_core::plan::{Lens, Selection};

#[derive(Debug)]
pub struct Interest {
    named: BTreeSet<String>,
    /// In lower case, the named places and those above them.
    covered: BTreeSet<String>,
    /// In lower case, how further places start.
    starts: Vec<String>,
}

impl Interest {
    /// The places of the chosen scopes, and no others.
    pub(super) fn of_push(lens: Lens<'_>) -> Self {
        Self::new(places(lens).collect(), Vec::new())
    }

    /// Also the places that have no scope yet.
    pub(super) fn of_import(lens: Lens<'_>) -> Self {
        let translated = lens.translation.scopes.iter().filter(|(ours, _)| lens.selection.covers(ours));
        let translated: Vec<_> = translated.map(|(_, theirs)| theirs.clone()).collect();
        let starts = match lens.selection {
            Selection::All => vec![String::new()],
            Selection::Subtree(root) | Selection::Only(root) => {
                translated.iter().chain([root]).map(|root| format!("{}/", root.to_lowercase())).collect()
            }
        };
        Self::new(places(lens).chain(translated).collect(), starts)
    }

    fn new(named: BTreeSet<String>, starts: Vec<String>) -> Self {
        let lineages = named
            .iter()
            .chain(&starts)
            .flat_map(|place| place.match_indices('/').filter_map(|(end, _)| place.get(..end)).chain([place.as_str()]));
        Self { covered: lineages.map(str::to_lowercase).collect(), named, starts }
    }

    pub fn covers(&self, place: &str) -> bool {
        let place = place.to_lowercase();
        self.covered.contains(&place) || self.starts.iter().any(|start| place.starts_with(start))
    }

    /// Whether it is all that the target has, whichever places those are.
    pub fn is_everything(&self) -> bool {
        self.starts.iter().any(String::is_empty)
    }

    /// Places to ask for by name, where the product cannot list them.
    pub fn named(&self) -> impl Iterator<Item = &str> {
        self.named.iter().map(String::as_str)
    }
}

fn places(lens: Lens<'_>) -> impl Iterator<Item = String> {
    let scopes = lens.view.scopes().filter(move |scope| scope.is_active() && lens.selection.covers(scope.path()));
    scopes.filter_map(move |scope| lens.place_of(scope).ok())
}
