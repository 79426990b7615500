//! Groups within groups. Every walk ends, though groups may contain each other.

use foldhash::{HashMap, HashSet};

use super::lists::Lists;
use super::{GroupIx, Snapshot, UserIx};

/// Up to this many, searching a list is quicker than building a set.
const SHORT: usize = 48;

impl Snapshot {
    /// Every group that the user is in, directly or through others; the nearest come first.
    pub fn groups_of(&self, user: UserIx) -> Vec<GroupIx> {
        self.with_enclosing(self.direct_groups(user))
    }

    /// These groups and all that contain them, each once.
    pub fn with_enclosing(&self, groups: &[GroupIx]) -> Vec<GroupIx> {
        reachable(groups, &self.index.records.parents)
    }

    /// The users in this group or in any within it, sorted, each once.
    pub fn members(&self, group: GroupIx) -> Vec<UserIx> {
        let within = reachable(&[group], &self.index.children);
        let mut members: Vec<_> = within.into_iter().flat_map(|group| self.direct_members(group)).copied().collect();
        members.sort_unstable();
        members.dedup();
        members
    }

    /// A shortest path from one of the user's direct groups to `target`, both included.
    pub fn chain(&self, user: UserIx, target: GroupIx) -> Option<Vec<GroupIx>> {
        let mut queue = self.direct_groups(user).to_vec();
        let mut came_from: HashMap<_, _> = queue.iter().map(|group| (*group, None)).collect();
        let mut next = 0;
        while !came_from.contains_key(&target) {
            let group = *queue.get(next)?;
            next += 1;
            for parent in self.index.records.parents.get(group.0) {
                came_from.entry(*parent).or_insert_with(|| {
                    queue.push(*parent);
                    Some(group)
                });
            }
        }
        let mut chain: Vec<_> = std::iter::successors(Some(target), |group| *came_from.get(group)?).collect();
        chain.reverse();
        Some(chain)
    }
}

fn reachable(start: &[GroupIx], edges: &Lists<GroupIx>) -> Vec<GroupIx> {
    let mut found = Vec::with_capacity(start.len() * 2);
    let mut past_short = HashSet::default();
    let (mut candidates, mut next) = (start, 0);
    loop {
        for group in candidates {
            let is_early = found.get(..SHORT).unwrap_or(&found).contains(group);
            if !is_early && (found.len() < SHORT || past_short.insert(*group)) {
                found.push(*group);
            }
        }
        let Some(group) = found.get(next) else { return found };
        (candidates, next) = (edges.get(group.0), next + 1);
    }
}
