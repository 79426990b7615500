//! All there is to say about one group. The native API and the console share this.

use foldhash::HashSet;
use rolebridge_core::{Grant, Group, GroupKey, Person, Subject, View};

use crate::holders;

/// A group's members, the groups around it, and all that it gives. A filter, or everyone, has none around it.
pub(crate) struct GroupFacts<'a> {
    /// The directory's entry, if the subject matches exactly one.
    pub(crate) entry: Option<Group<'a>>,
    /// By user name.
    pub(crate) members: Vec<GroupMember<'a>>,
    /// The groups that it is in, nearest first.
    pub(crate) within: Vec<RelatedGroup<'a>>,
    /// The groups that it lists.
    pub(crate) contains: Vec<RelatedGroup<'a>>,
    /// Its own grants, and those of the groups that it is in. By scope.
    pub(crate) gives: Vec<Gift<'a>>,
}

/// Someone who holds what the group gives, or whom the group lists although their account is disabled.
pub(crate) struct GroupMember<'a> {
    pub(crate) person: Person<'a>,
    /// False if they are only in a group within it.
    pub(crate) is_direct: bool,
}

/// A group above or below another.
pub(crate) struct RelatedGroup<'a> {
    pub(crate) provider: &'a str,
    pub(crate) group: Group<'a>,
    /// Whether one of the two lists the other.
    pub(crate) is_direct: bool,
}

/// A grant that the members of a group hold.
pub(crate) struct Gift<'a> {
    pub(crate) grant: &'a Grant,
    /// False if it is granted to a group that this one is in.
    pub(crate) is_own: bool,
}

impl<'a> GroupFacts<'a> {
    /// Its cost follows the number of members, so call it off the request workers.
    pub(crate) fn of(view: &'a View, subject: &'a Subject) -> Self {
        let key = view.identify(subject);
        let neighbours = view.neighbours(&key);
        let enclosing = enclosing_groups(view, &key);
        let parents: HashSet<_> = neighbours.parents.iter().collect();

        let gives = gifts(view, &key);
        // Who matches a filter would tell a limited caller that it is granted somewhere else.
        let is_hidden = subject.as_filter().is_some() && gives.is_empty();
        Self {
            entry: view.group(&key),
            members: if is_hidden { Vec::new() } else { members(view, subject, neighbours.people) },
            within: enclosing.iter().filter_map(|key| related(view, key, parents.contains(key))).collect(),
            contains: neighbours.children.iter().filter_map(|key| related(view, key, true)).collect(),
            gives,
        }
    }
}

/// The grants of a group, and of the groups that it is in. By scope.
pub(crate) fn gifts<'a>(view: &'a View, key: &GroupKey<'a>) -> Vec<Gift<'a>> {
    let mut gifts = Vec::new();
    for holder in std::iter::once(key).chain(&enclosing_groups(view, key)) {
        let is_own = holder == key;
        gifts.extend(view.grants_anywhere_to(holder).into_iter().map(|grant| Gift { grant, is_own }));
    }
    gifts.sort_by_cached_key(|gift| (view.scope(gift.grant.scope).map(|scope| scope.path()).ok(), gift.grant.id));
    gifts
}

/// Without the group itself, even if it is in a circle of groups.
fn enclosing_groups<'a>(view: &'a View, key: &GroupKey<'a>) -> Vec<GroupKey<'a>> {
    let GroupKey::Known(provider, group) = *key else { return Vec::new() };
    let mut keys = Vec::new();
    for found in view.with_enclosing(provider, group) {
        keys.extend(found.groups.iter().map(|group| GroupKey::Known(&found.directory.id, *group)));
    }
    keys.retain(|other| other != key);
    keys
}

fn related<'a>(view: &'a View, key: &GroupKey<'a>, is_direct: bool) -> Option<RelatedGroup<'a>> {
    let GroupKey::Known(provider, _) = *key else { return None };
    Some(RelatedGroup { provider, group: view.group(key)?, is_direct })
}

fn members<'a>(view: &'a View, subject: &Subject, listed: Vec<Person<'a>>) -> Vec<GroupMember<'a>> {
    let is_group = view.confirmed_group(subject).is_some();
    let direct: HashSet<_> = listed.iter().map(|person| (person.provider(), person.ix)).collect();
    let mut people = view.members(subject);
    people.extend(listed.into_iter().filter(|person| !person.can_hold()));
    holders::sort(&mut people);
    let is_direct = |person: &Person<'a>| !is_group || direct.contains(&(person.provider(), person.ix));
    people.into_iter().map(|person| GroupMember { is_direct: is_direct(&person), person }).collect()
}
