//! Memberships that cross from one directory into another, as between the domains of an Active Directory forest.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};

use crate::snapshot::{Member, Reference};
use crate::{Directory, GroupIx, Snapshot};

/// A user or a group, with the position of its directory.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub(crate) directory: usize,
    pub(crate) entry: Member,
}

/// Only the memberships that cross. Those within a directory are in its snapshot.
#[derive(Default)]
pub(crate) struct Forest {
    /// For each entry, the groups of other directories that list it.
    listed_by: HashMap<Node, Vec<Node>>,
    /// For each group, its members in other directories.
    lists: HashMap<Node, Vec<Node>>,
    /// By the position of a directory, those of its member values that were found in another.
    found: HashMap<usize, HashSet<Box<str>>>,
}

/// What a walk came to, nearest first, each with the node from which it got there.
pub(crate) type Walk = Vec<(Node, Option<Node>)>;

impl Forest {
    pub(crate) fn new(directories: &[Directory]) -> Self {
        let mut forest = Self::default();
        let loaded = directories.iter().enumerate();
        let snapshots: Vec<_> =
            loaded.filter_map(|(at, directory)| Some((at, directory.snapshot.as_deref()?))).collect();
        if snapshots.len() < 2 {
            return forest;
        }

        let outside: Vec<_> = snapshots.iter().map(|(at, snapshot)| (*at, snapshot.outside_members())).collect();
        let wanted = outside.iter().flat_map(|(_, members)| members).map(|member| &member.reference);
        let entries = find_entries(&snapshots, wanted);
        for (directory, members) in &outside {
            for member in members {
                let candidates = entries.get(&member.reference).into_iter().flatten();
                let elsewhere: Vec<_> = candidates.filter(|entry| entry.directory != *directory).collect();
                // If several entries fit, none can be trusted to be the one that was meant.
                if let &[&only] = elsewhere.as_slice() {
                    forest.link(*directory, member.groups, only);
                    forest.found.entry(*directory).or_default().insert(member.value.into());
                }
            }
        }
        forest
    }

    fn link(&mut self, directory: usize, groups: &[GroupIx], member: Node) {
        for &group in groups {
            let group = Node { directory, entry: Member::Group(group) };
            self.listed_by.entry(member).or_default().push(group);
            self.lists.entry(group).or_default().push(member);
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.lists.is_empty()
    }

    pub(crate) fn has_found(&self, directory: usize, member_value: &str) -> bool {
        self.found.get(&directory).is_some_and(|values| values.contains(member_value))
    }

    /// The groups that list an entry.
    pub(crate) fn above(&self, directories: &[Directory], node: Node) -> Vec<Node> {
        step(directories, node, &self.listed_by, |snapshot| {
            let groups = match node.entry {
                Member::User(user) => snapshot.direct_groups(user),
                Member::Group(group) => snapshot.parents(group),
            };
            groups.iter().copied().map(Member::Group).collect()
        })
    }

    /// The users and groups that a group lists.
    pub(crate) fn below(&self, directories: &[Directory], node: Node) -> Vec<Node> {
        step(directories, node, &self.lists, |snapshot| {
            let Member::Group(group) = node.entry else { return Vec::new() };
            let users = snapshot.direct_members(group).iter().copied().map(Member::User);
            users.chain(snapshot.children(group).iter().copied().map(Member::Group)).collect()
        })
    }

    /// `start`, and every group that it is in.
    pub(crate) fn upwards(&self, directories: &[Directory], start: Node) -> Walk {
        walk(directories, start, |node| self.above(directories, node))
    }

    /// `start`, and every group and user in it.
    pub(crate) fn downwards(&self, directories: &[Directory], start: Node) -> Walk {
        walk(directories, start, |node| self.below(directories, node))
    }
}

/// The entries that fit each of the wanted references.
fn find_entries<'a>(
    snapshots: &[(usize, &Snapshot)],
    wanted: impl Iterator<Item = &'a Reference>,
) -> HashMap<&'a Reference, Vec<Node>> {
    let mut entries: HashMap<_, Vec<Node>> = wanted.map(|reference| (reference, Vec::new())).collect();
    if entries.is_empty() {
        return entries;
    }
    for &(directory, snapshot) in snapshots {
        for (reference, entry) in snapshot.references() {
            if let Some(fitting) = entries.get_mut(&reference) {
                fitting.push(Node { directory, entry });
            }
        }
    }
    entries
}

/// What `within` finds in the node's own directory, and then what `across` has in others.
fn step(
    directories: &[Directory],
    node: Node,
    across: &HashMap<Node, Vec<Node>>,
    within: impl Fn(&Snapshot) -> Vec<Member>,
) -> Vec<Node> {
    let snapshot = directories.get(node.directory).and_then(|directory| directory.snapshot.as_deref());
    let inside = snapshot.map(within).unwrap_or_default().into_iter().map(|entry| Node { entry, ..node });
    inside.chain(across.get(&node).into_iter().flatten().copied()).collect()
}

/// Follows `next` as far as it leads. It never enters a directory whose snapshot has expired, as that grants nothing.
fn walk(directories: &[Directory], start: Node, next: impl Fn(Node) -> Vec<Node>) -> Walk {
    let mut walk = Walk::new();
    let mut seen = HashSet::default();
    let mut queue = VecDeque::from([(start, None)]);
    while let Some((node, from)) = queue.pop_front() {
        let grants = |directory: &Directory| !directory.expired && directory.snapshot.is_some();
        if !directories.get(node.directory).is_some_and(grants) || !seen.insert(node) {
            continue;
        }
        walk.push((node, from));
        queue.extend(next(node).into_iter().map(|next| (next, Some(node))));
    }
    walk
}
