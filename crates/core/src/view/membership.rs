//! Who is in which group, within a directory and across several.

use foldhash::{HashMap, HashSet};
use smallvec::{SmallVec, smallvec};

use super::View;
use super::holding::Holding;
use super::people::Person;
use crate::forest::Node;
use crate::snapshot::Member;
use crate::{Directory, Grant, Group, GroupIx, GroupKey, Snapshot, Subject};

/// Some groups of one directory.
pub struct GroupsIn<'a> {
    /// The directory.
    pub directory: &'a Directory,
    /// Its snapshot.
    pub snapshot: &'a Snapshot,
    /// The groups' positions in that snapshot, each once.
    pub groups: Vec<GroupIx>,
}

/// Most sites have one directory.
type ByDirectory<'a> = SmallVec<[GroupsIn<'a>; 1]>;

/// Membership.
impl View {
    /// Every group that a person is in, directly or through others, in their own directory and in any other.
    pub fn groups_of<'a>(&'a self, person: &Person<'a>) -> impl Iterator<Item = GroupsIn<'a>> + use<'a> {
        let Person { directory, snapshot, ix } = *person;
        let groups = match self.forest_node(person.provider(), Member::User(ix)) {
            Some(node) => self.groups_above(node),
            None => smallvec![GroupsIn { directory, snapshot, groups: snapshot.groups_of(ix) }],
        };
        groups.into_iter()
    }

    /// A group, and all that contain it, in its own directory and in any other.
    pub fn with_enclosing<'a>(
        &'a self,
        provider: &str,
        group: GroupIx,
    ) -> impl Iterator<Item = GroupsIn<'a>> + use<'a> {
        if let Some(node) = self.forest_node(provider, Member::Group(group)) {
            return self.groups_above(node).into_iter();
        }
        let own = self.snapshots(Some(provider));
        let own = own.map(|(directory, snapshot)| GroupsIn {
            directory,
            snapshot,
            groups: snapshot.with_enclosing(&[group]),
        });
        ByDirectory::from_iter(own).into_iter()
    }

    /// The people whom a grant to this subject reaches.
    pub fn members(&self, subject: &Subject) -> Vec<Person<'_>> {
        let key = self.identify(subject);
        if let GroupKey::Known(provider, group) = key
            && let Some(node) = self.forest_node(provider, Member::Group(group))
        {
            return self.people_below(node);
        }

        let mut members = Vec::new();
        for (directory, snapshot) in self.snapshots(key.provider()) {
            let users = match (&key, subject.as_filter()) {
                (GroupKey::Known(_, group), _) => snapshot.members(*group),
                (GroupKey::Everyone(_), _) => snapshot.users().collect(),
                (_, Some(filter)) => snapshot.filter_members(filter).unwrap_or_default().to_vec(),
                (_, None) => Vec::new(),
            };
            let people = users.into_iter().map(|ix| Person { directory, snapshot, ix });
            members.extend(people.filter(Person::can_hold));
        }
        members
    }

    /// The people whom any of these grants reaches, each once.
    pub fn people_reached<'g>(&self, grants: impl IntoIterator<Item = &'g Grant>) -> Vec<Person<'_>> {
        let mut seen_groups = HashSet::default();
        let mut seen_people = HashSet::default();
        let mut people = Vec::new();
        for grant in grants {
            if seen_groups.insert(self.identify(&grant.subject)) {
                let members = self.members(&grant.subject).into_iter();
                people.extend(members.filter(|person| seen_people.insert((person.provider(), person.ix))));
            }
        }
        people
    }

    /// Why a person holds a grant: the groups from one that they are directly in, up to the one that the grant names.
    /// Empty if the grant is for a filter or for everyone.
    pub fn chain<'a>(&'a self, person: &Person<'a>, holding: &Holding<'_>) -> Vec<Group<'a>> {
        let Some(start) = self.forest_node(person.provider(), Member::User(person.ix)) else {
            return person.chain(holding);
        };
        let GroupKey::Known(provider, granted) = self.identify(&holding.grant.subject) else { return Vec::new() };
        let directories = self.directories();
        let came_from: HashMap<_, _> = directories.forest.upwards(directories.all(), start).into_iter().collect();

        let end = self.forest_node(provider, Member::Group(granted)).filter(|end| came_from.contains_key(end));
        let mut chain = Vec::new();
        for node in std::iter::successors(end, |node| *came_from.get(node)?) {
            if let (Member::Group(group), Some((_, snapshot))) = (node.entry, self.directory_of(node)) {
                chain.push(snapshot.group(group));
            }
        }
        chain.reverse();
        chain
    }

    /// `None` if no membership crosses between directories. Each snapshot then has the whole answer, and is quicker.
    fn forest_node(&self, provider: &str, entry: Member) -> Option<Node> {
        let directories = self.directories();
        let directory = directories.are_linked().then(|| directories.position(provider))??;
        Some(Node { directory, entry })
    }

    pub(super) fn directory_of(&self, node: Node) -> Option<(&Directory, &Snapshot)> {
        let directory = self.directories().all().get(node.directory)?;
        Some((directory, directory.snapshot.as_deref()?))
    }

    fn groups_above(&self, start: Node) -> ByDirectory<'_> {
        let directories = self.directories();
        let mut found = ByDirectory::new();
        for (node, _) in directories.forest.upwards(directories.all(), start) {
            let Member::Group(group) = node.entry else { continue };
            let Some((directory, snapshot)) = self.directory_of(node) else { continue };
            match found.iter_mut().find(|known| known.directory.id == directory.id) {
                Some(known) => known.groups.push(group),
                None => found.push(GroupsIn { directory, snapshot, groups: vec![group] }),
            }
        }
        found
    }

    /// Sorted by directory, and then by position.
    fn people_below(&self, start: Node) -> Vec<Person<'_>> {
        let directories = self.directories();
        let mut people = Vec::new();
        for (node, _) in directories.forest.downwards(directories.all(), start) {
            if let (Member::User(ix), Some((directory, snapshot))) = (node.entry, self.directory_of(node)) {
                people.push(Person { directory, snapshot, ix });
            }
        }
        people.retain(Person::can_hold);
        people.sort_unstable_by_key(|person| (directories.position(person.provider()), person.ix));
        people
    }
}
