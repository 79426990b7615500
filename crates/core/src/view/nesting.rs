//! How groups lie within each other: the neighbours of one group, and every way from a person to a group.

use foldhash::HashMap;

use super::View;
use super::holding::Holding;
use super::people::Person;
use crate::forest::Node;
use crate::snapshot::Member;
use crate::{Group, GroupKey};

/// How many ways [`View::chains`] adds to those that start at different groups.
const MOST_DETOURS: usize = 100;

/// What is directly above and below one group, in its own directory and in any other.
#[derive(Default)]
#[non_exhaustive]
pub struct Neighbours<'a> {
    /// The groups that list it.
    pub parents: Vec<GroupKey<'a>>,
    /// The groups that it lists.
    pub children: Vec<GroupKey<'a>>,
    /// The people that it lists, disabled ones included.
    pub people: Vec<Person<'a>>,
}

/// Nesting.
impl View {
    /// The directory's group with this key, if it is a known one.
    pub fn group(&self, key: &GroupKey<'_>) -> Option<Group<'_>> {
        let GroupKey::Known(provider, group) = *key else { return None };
        Some(self.directories().snapshot(provider)?.group(group))
    }

    /// Empty unless the key is that of a known group.
    pub fn neighbours(&self, key: &GroupKey<'_>) -> Neighbours<'_> {
        let Some(node) = self.node_of(key) else { return Neighbours::default() };
        let directories = self.directories();
        let above = directories.forest.above(directories.all(), node);
        let below = directories.forest.below(directories.all(), node);
        Neighbours {
            parents: above.iter().filter_map(|node| self.key_of(*node)).collect(),
            children: below.iter().filter_map(|node| self.key_of(*node)).collect(),
            people: below.iter().filter_map(|node| self.person_of(*node)).collect(),
        }
    }

    /// Every way in which a person is in the group that a grant names, shortest first. Each is like a
    /// [`chain`](Self::chain). Empty if the grant is for a filter or for everyone.
    ///
    /// Ways multiply where they part and meet again. So each membership that leads to the group is shown once, in
    /// the shortest way through it. Those of the person are all shown, and up to 100 between groups.
    pub fn chains<'a>(&'a self, person: &Person<'a>, holding: &Holding<'_>) -> Vec<Vec<Group<'a>>> {
        let directories = self.directories();
        let start = directories.position(person.provider());
        let start = start.map(|directory| Node { directory, entry: Member::User(person.ix) });
        let (Some(start), Some(goal)) = (start, self.node_of(&self.identify(&holding.grant.subject))) else {
            return Vec::new();
        };

        let walk = directories.forest.upwards(directories.all(), start);
        let mut memberships = Vec::new();
        for &(member, _) in walk.iter().filter(|(node, _)| *node != goal) {
            let groups = directories.forest.above(directories.all(), member);
            memberships.extend(groups.into_iter().map(|group| (member, group)));
        }
        let came_from: HashMap<Node, Option<Node>> = walk.into_iter().collect();
        if !came_from.contains_key(&goal) {
            return Vec::new();
        }
        let next_step = steps_towards(goal, &memberships);

        // A way follows `next_step`, unless it starts with, or turns off at, another membership.
        memberships.retain(|(member, group)| {
            next_step.contains_key(group) && (*member == start || next_step.get(member) != Some(&Some(*group)))
        });
        let own = memberships.iter().take_while(|(member, _)| *member == start).count();
        let mut chains = Vec::new();
        for &(member, group) in memberships.iter().take(own + MOST_DETOURS) {
            let mut way: Vec<Node> = follow(member, &came_from).collect();
            way.reverse();
            let goes_in_a_circle = follow(group, &next_step).any(|node| way.contains(&node));
            if !goes_in_a_circle {
                way.extend(follow(group, &next_step));
                chains.push(way.iter().filter_map(|node| self.group(&self.key_of(*node)?)).collect());
            }
        }
        chains.sort_by_key(Vec::len);
        chains
    }

    fn node_of(&self, key: &GroupKey<'_>) -> Option<Node> {
        let GroupKey::Known(provider, group) = *key else { return None };
        Some(Node { directory: self.directories().position(provider)?, entry: Member::Group(group) })
    }

    fn key_of(&self, node: Node) -> Option<GroupKey<'_>> {
        let Member::Group(group) = node.entry else { return None };
        Some(GroupKey::Known(&self.directories().all().get(node.directory)?.id, group))
    }

    fn person_of(&self, node: Node) -> Option<Person<'_>> {
        let Member::User(ix) = node.entry else { return None };
        let (directory, snapshot) = self.directory_of(node)?;
        Some(Person { directory, snapshot, ix })
    }
}

/// For each entry from which the memberships lead to `goal`, the next group on a shortest way. The goal has none.
fn steps_towards(goal: Node, memberships: &[(Node, Node)]) -> HashMap<Node, Option<Node>> {
    let mut members_of: HashMap<Node, Vec<Node>> = HashMap::default();
    for &(member, group) in memberships {
        members_of.entry(group).or_default().push(member);
    }
    let mut next_step = HashMap::from_iter([(goal, None)]);
    let mut queue = std::collections::VecDeque::from([goal]);
    while let Some(group) = queue.pop_front() {
        for member in members_of.remove(&group).unwrap_or_default() {
            next_step.entry(member).or_insert_with(|| {
                queue.push_back(member);
                Some(group)
            });
        }
    }
    next_step
}

fn follow(first: Node, steps: &HashMap<Node, Option<Node>>) -> impl Iterator<Item = Node> {
    std::iter::successors(Some(first), |node| *steps.get(node)?)
}
