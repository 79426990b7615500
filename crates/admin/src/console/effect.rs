//! Who gains and loses a role by a change. The work follows the size of the change, and not that of the store.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashSet;
use rolebridge_core::{Access, Change, Edit, Outcome, Person, RoleId, ScopeId, UserIx, View};

/// What changes for one person.
pub(super) struct Shift<'a> {
    pub(super) user: &'a str,
    pub(super) provider: &'a str,
    pub(super) gained: Vec<Access<'a>>,
    pub(super) lost: Vec<Access<'a>>,
}

/// By user name. A role that also holds through another group, or from further up, is neither gained nor lost.
pub(super) fn shifts<'a>(before: &'a View, outcome: &'a Outcome) -> Vec<Shift<'a>> {
    let after = &outcome.view;
    let mut people = BTreeMap::new();
    for (scope, role) in touched(before, outcome) {
        let is_active = |view: &View| view.scope(scope).map(|node| node.is_active()).ok();
        // A scope that is suspended or restored also loses or regains what it inherits.
        let inherits = is_active(before).zip(is_active(after)).is_some_and(|(was, is)| was != is);
        for (side, other, is_gain) in [(after, before, true), (before, after, false)] {
            let (Ok(node), Ok(named)) = (side.scope(scope), side.role(role)) else { continue };
            let access = Access { scope: node.path(), role: &named.name };
            let mut seen: HashSet<_> = holders(other, scope, role, true).iter().map(key).collect();
            for person in holders(side, scope, role, inherits).iter().filter(|person| seen.insert(key(person))) {
                let (user, provider) = (person.user().name(), person.provider());
                let blank = || Shift { user, provider, gained: Vec::new(), lost: Vec::new() };
                let shift = people.entry((user, key(person))).or_insert_with(blank);
                if is_gain { &mut shift.gained } else { &mut shift.lost }.push(access);
            }
        }
    }
    people.into_values().collect()
}

/// Why [`shifts`] may not be all.
pub(super) fn doubts(outcome: &Outcome) -> BTreeSet<String> {
    let view = &outcome.view;
    let mut doubts = BTreeSet::new();
    if view.directories().all().is_empty() {
        doubts.insert("no directory is configured, so nobody is known".into());
    }
    for directory in view.directories().all() {
        let id = &directory.id;
        doubts.extend(directory.snapshot.is_none().then(|| format!("the directory {id} has not been read yet")));
        doubts.extend(directory.expired.then(|| format!("the last read of the directory {id} has expired")));
    }
    for change in &outcome.changes {
        if let Change::Grant(Edit::Add(grant) | Edit::Remove(grant)) = change
            && let Some(filter) = grant.subject.as_filter()
            && let Some(snapshot) =
                view.identify(&grant.subject).provider().and_then(|id| view.directories().snapshot(id))
            && snapshot.filter_members(filter).is_none()
        {
            doubts.insert(format!("the directory has not answered the filter {}", filter.as_str()));
        }
    }
    doubts
}

fn key<'a>(person: &Person<'a>) -> (&'a str, UserIx) {
    (person.provider(), person.ix)
}

/// The roles in scopes whose holders may differ.
fn touched(before: &View, outcome: &Outcome) -> BTreeSet<(ScopeId, RoleId)> {
    let (after, whole) = (&outcome.view, outcome.view.past_limit());
    let mut touched = BTreeSet::new();
    for change in &outcome.changes {
        match change {
            Change::Grant(edit) => drop(touched.insert((edit.latest().scope, edit.latest().role))),
            Change::Role(Edit::Alter { before: was, after: is }) if was.gives_access() != is.gives_access() => {
                touched.extend(before.grants_of_role(is.id).map(|grant| (grant.scope, grant.role)));
            }
            Change::Scope(Edit::Alter { before: was, after: is }) if was.suspended != is.suspended => {
                let above = after.scope(is.id).into_iter().flat_map(|node| after.lineage(node));
                touched.extend(above.flat_map(|node| whole.grants_in(node.id)).map(|grant| (is.id, grant.role)));
                let below = after.subtree(is.id).into_iter().flat_map(|node| after.grants_in(node.id));
                touched.extend(below.map(|grant| (grant.scope, grant.role)));
            }
            _ => {}
        }
    }
    touched
}

/// Who holds a role in a scope, some of them more than once.
fn holders(view: &View, scope: ScopeId, role: RoleId, with_inherited: bool) -> Vec<Person<'_>> {
    let gives_access = view.role(role).is_ok_and(|role| role.gives_access());
    let Some(node) = view.scope(scope).ok().filter(|node| gives_access && node.is_active()) else { return Vec::new() };
    let whole = view.past_limit();
    let places = view.lineage(node).take(if with_inherited { usize::MAX } else { 1 });
    let grants = places.flat_map(|place| whole.grants_of_role_in(place.id, role));
    grants.flat_map(|grant| view.members(&grant.subject)).collect()
}
