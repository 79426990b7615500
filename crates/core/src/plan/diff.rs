//! From the mappings that are there to those that are wanted.

use std::cmp::Reverse;
use std::hash::Hash;

use foldhash::HashMap;

use super::{Standing, TheirRole};

/// Positions in the two lists that were compared.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Diff {
    /// Each missing mapping, as all the wanted ones that ask for it, the highest first.
    pub(super) added: Vec<Vec<usize>>,
    /// Mappings that give way to a wanted one of another rank.
    pub(super) changed: Vec<(Vec<usize>, usize)>,
    /// Mappings that nothing asks for.
    pub(super) surplus: Vec<usize>,
}

#[derive(Default)]
struct Slot<'a> {
    have: Vec<(usize, &'a TheirRole)>,
    want: Vec<(usize, &'a TheirRole)>,
}

/// A key stands for one group in one place.
pub(super) fn diff<'a, K: Hash + Eq>(
    have: impl IntoIterator<Item = (K, &'a TheirRole)>,
    want: impl IntoIterator<Item = (K, &'a TheirRole)>,
) -> Diff {
    let (mut positions, mut slots) = (HashMap::default(), Vec::<Slot<'a>>::new());
    let want = want.into_iter().enumerate().map(|item| (true, item));
    for (is_wanted, (index, (key, role))) in want.chain(have.into_iter().enumerate().map(|item| (false, item))) {
        let name = (!matches!(role.standing, Standing::Sole(_))).then_some(&role.name);
        let position = *positions.entry((key, name)).or_insert(slots.len());
        slots.resize_with(slots.len().max(position + 1), Slot::default);
        if let Some(slot) = slots.get_mut(position) {
            if is_wanted { &mut slot.want } else { &mut slot.have }.push((index, role));
        }
    }
    let mut diff = Diff::default();
    slots.into_iter().for_each(|slot| slot.settle(&mut diff));
    diff
}

impl Slot<'_> {
    fn settle(mut self, diff: &mut Diff) {
        self.want.sort_by_key(|(_, role)| Reverse(role.rank()));
        let had = |picked: &dyn Fn(&TheirRole) -> bool| {
            self.have.iter().filter(|(_, role)| picked(role)).map(|(index, _)| *index).collect()
        };
        match (self.want.first(), self.have.iter().map(|(_, role)| role.rank()).max()) {
            (None, _) => diff.surplus.extend::<Vec<_>>(had(&|_| true)),
            (Some(_), None) => diff.added.push(self.want.iter().map(|(index, _)| *index).collect()),
            (Some(&(index, best)), Some(top)) if top > best.rank() => {
                diff.changed.push((had(&|role| role.rank() > best.rank()), index));
            }
            (Some(&(_, best)), _) if self.have.iter().any(|(_, role)| role.name == best.name) => {}
            (Some(&(index, _)), Some(top)) => diff.changed.push((had(&|role| role.rank() == top), index)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Diff, Standing, TheirRole, diff};

    #[test]
    fn roles_that_stand_apart_are_added_and_left_over_one_by_one() {
        let [a, b] = ["a", "b"].map(|name| TheirRole::new(name, Standing::Apart));
        let found = diff([("x", &a), ("y", &a)], [("x", &b), ("y", &a), ("x", &b)]);
        assert_eq!(found, Diff { added: vec![vec![0, 2]], changed: vec![], surplus: vec![0] });
    }

    #[test]
    fn a_group_with_one_rank_is_changed_only_where_its_highest_differs() {
        let [low, mid, high] = [1, 2, 3].map(|rank| TheirRole::new(&rank.to_string(), Standing::Sole(rank)));
        let have = [("x", &low), ("x", &mid)];
        assert_eq!(diff(have, [("x", &mid)]), Diff::default());
        assert_eq!(diff(have, [("x", &low)]).changed, [(vec![1], 0)]);
        assert_eq!(diff(have, [("x", &low), ("x", &high)]).changed, [(vec![1], 1)]);
    }
}
