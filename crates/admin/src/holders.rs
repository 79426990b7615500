//! Finding who holds something, without listing what each of them holds.

use rolebridge_core::{Grant, Person, ScopeNode, View};

/// The grants that give a role in a scope. A limited token must not be shown the groups of those made above its limit.
pub(crate) fn grants_in_force<'a>(unlimited: &'a View, scope: &ScopeNode) -> impl Iterator<Item = &'a Grant> + use<'a> {
    let grants = unlimited.lineage(scope).flat_map(|upper| unlimited.grants_in(upper.id));
    grants.filter(|grant| unlimited.is_in_force(grant))
}

/// By user name.
pub(crate) fn sort(people: &mut [Person<'_>]) {
    people.sort_by_cached_key(|person| (person.user().name(), person.provider(), person.ix));
}
