//! Where the tree of scopes passes down roles that the source kept to one place.

use foldhash::{HashMap, HashSet};

use super::compare::{Sites, Theirs};
use super::{Lens, Mapping, NotCarried};

/// `lens` shows the store after the import.
pub(super) fn unforeseen(lens: Lens<'_>, sites: &Sites, theirs: &Theirs<'_>) -> Vec<NotCarried> {
    let (view, mappings) = (lens.view, theirs.mappings);
    let mut had = HashMap::default();
    for Mapping { place, subject, role, .. } in mappings {
        let key = (place.as_str(), view.identify(subject), role.rank().is_none().then(|| role.name.clone()));
        let top = had.entry(key).or_insert(role.rank());
        *top = role.rank().max(*top);
    }
    let mapped: HashSet<&str> = mappings.iter().map(|mapping| mapping.place.as_str()).collect();
    let named: HashSet<String> = sites.values().flatten().map(|path| path.to_lowercase()).collect();
    let mut found = Vec::new();
    for (place, scope) in sites.iter().filter_map(|(place, paths)| Some((place, view.scope_at(paths.first()?).ok()?))) {
        let mut note =
            |reason| found.push(NotCarried { scope: Some(scope.path().into()), reason, ..Default::default() });
        let extra = lens.inherited(scope, place).into_iter().filter_map(|grant| {
            let role = lens.role_of(place, view.role(grant.role).ok().filter(|role| role.gives_access())?).ok()?;
            let key = (place.as_str(), view.identify(&grant.subject), role.rank().is_none().then(|| role.name.clone()));
            had.get(&key).is_none_or(|top| *top < role.rank()).then(|| format!("{} as {}", grant.subject, role.name))
        });
        if let Some(extra) = some_of(extra) {
            note(format!("inheritance that the source did not have: from the scopes above it come {extra}"));
        }
        let unseen = lens.above(scope, place).into_iter().filter(|(upper, place)| {
            place.as_ref().is_some_and(|place| !theirs.places.contains(&place.to_lowercase()))
                && lens.grants_made_in(upper).next().is_some()
        });
        if let Some(unseen) = some_of(unseen.map(|(upper, _)| upper.path().to_owned())) {
            note(format!("inheritance that the source may not have had, and that part 3 leaves out: from {unseen}"));
        }
        if !lens.product.has_tree() && mapped.contains(place.as_str()) {
            let below =
                view.subtree(scope.id).into_iter().filter(|lower| !named.contains(&lower.path().to_lowercase()));
            if let Some(below) = some_of(below.map(|lower| lower.path().to_owned())) {
                note(format!("inheritance that the source did not have: its roles also hold in {below}"));
            }
        }
    }
    found
}

fn some_of(mut items: impl Iterator<Item = String>) -> Option<String> {
    let first = items.by_ref().take(3).collect::<Vec<_>>().join("; ");
    match items.count() {
        0 => (!first.is_empty()).then_some(first),
        more => Some(format!("{first}; and {more} more")),
    }
}
