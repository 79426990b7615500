//! Who gains and who loses on the side that is written to: before against after.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

use foldhash::HashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::headcount::Headcount;
use super::held_roles::Shift;
use super::people::{People, PersonKey};
use super::person_set::PersonSet;
use super::report::{Difference, Effect};

/// A list of people stops after this many rows. Its totals stay true.
pub const MOST_ROWS: usize = 100_000;

/// Who gains and who loses by a change, counted in people.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Impact {
    /// How many people gain a role.
    pub gains: usize,
    /// How many people lose a role. Someone may count as both.
    pub losses: usize,
    /// How many people gain or lose.
    pub total: usize,
    /// By user name. The list stops after 100,000 gained and lost roles.
    pub people: Vec<PersonImpact>,
    /// Why more people may gain or lose than are counted.
    pub unchecked: Vec<String>,
}

impl Impact {
    /// The impact of these changes, each from `before` to `after`. Give them in an order that does not vary.
    pub fn of_differences(differences: impl IntoIterator<Item = Difference>) -> Self {
        // They are counted by name, so no directory is needed.
        let view = crate::View::default();
        let people = People::new(&view, None);
        let mut builder = ImpactBuilder::default();
        for difference in differences {
            builder.add_difference(&difference, &people);
        }
        builder.finish(&people)
    }
}

/// What one person gains and loses.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct PersonImpact {
    /// Their user name, or their DN if others have that name too.
    pub user: String,
    /// The id of their directory.
    pub provider: String,
    /// By scope.
    pub gained: Vec<Arc<RoleChange>>,
    /// By scope.
    pub lost: Vec<Arc<RoleChange>>,
}

/// A role that someone gains or loses. In a tree, that holds for the scopes below too.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct RoleChange {
    /// None for a role that holds in the whole product.
    pub scope: Option<String>,
    /// The role.
    pub role: String,
    /// Where a person has one rank: the lower one that they had before a gain, or keep after a loss.
    pub lower_role: Option<String>,
}

impl RoleChange {
    fn new(scope: Option<&String>, effect: Effect, before: Option<&str>, after: Option<&str>) -> Self {
        let (role, lower_role) = match effect {
            Effect::Gains => (after, before),
            Effect::Loses => (before, after),
        };
        Self { scope: scope.cloned(), role: role.unwrap_or_default().into(), lower_role: lower_role.map(String::from) }
    }
}

/// Counts every change, and keeps the first [`MOST_ROWS`]. Add them in an order that does not vary.
#[derive(Default)]
pub(super) struct ImpactBuilder {
    gainers: Headcount,
    losers: Headcount,
    all: Headcount,
    by_person: HashMap<PersonKey, Changes>,
    /// What a product reports by name. By user name and directory.
    by_name: BTreeMap<(String, String), Changes>,
    rows: usize,
}

/// All who have one change share it.
#[derive(Default)]
struct Changes {
    gained: Vec<Arc<RoleChange>>,
    lost: Vec<Arc<RoleChange>>,
}

impl Changes {
    fn list(&mut self, effect: Effect) -> &mut Vec<Arc<RoleChange>> {
        match effect {
            Effect::Gains => &mut self.gained,
            Effect::Loses => &mut self.lost,
        }
    }
}

impl ImpactBuilder {
    pub(super) fn add(&mut self, people: &PersonSet, effect: Effect, change: RoleChange) {
        self.all.add(people);
        self.headcount(effect).add(people);
        let change = Arc::new(change);
        for person in people.iter().take(MOST_ROWS - self.rows) {
            self.by_person.entry(person).or_default().list(effect).push(change.clone());
            self.rows += 1;
        }
    }

    pub(super) fn add_shift(&mut self, shift: &Shift<'_>, scope: Option<&String>) {
        self.add(&shift.people, shift.effect, RoleChange::new(scope, shift.effect, shift.before, shift.after));
    }

    pub(super) fn add_difference(&mut self, difference: &Difference, people: &People<'_>) {
        let Difference { user, provider, scope, effect, before, after } = difference;
        self.all.add_person_of(difference, people);
        self.headcount(*effect).add_person_of(difference, people);
        if self.rows < MOST_ROWS {
            let change = RoleChange::new(scope.as_ref(), *effect, before.as_deref(), after.as_deref());
            self.by_name.entry((user.clone(), provider.clone())).or_default().list(*effect).push(Arc::new(change));
            self.rows += 1;
        }
    }

    fn headcount(&mut self, effect: Effect) -> &mut Headcount {
        match effect {
            Effect::Gains => &mut self.gainers,
            Effect::Loses => &mut self.losers,
        }
    }

    /// It leaves `unchecked` empty.
    pub(super) fn finish(self, people: &People<'_>) -> Impact {
        let mut by_name = self.by_name;
        for (person, changes) in self.by_person {
            let Some((provider, user)) = people.label(person) else { continue };
            match by_name.entry((user.into(), provider.into())) {
                Entry::Vacant(free) => {
                    free.insert(changes);
                }
                Entry::Occupied(mut named) => {
                    named.get_mut().gained.extend(changes.gained);
                    named.get_mut().lost.extend(changes.lost);
                }
            }
        }
        let listed = by_name.into_iter().map(|((user, provider), changes)| PersonImpact {
            user,
            provider,
            gained: sorted_once_each(changes.gained),
            lost: sorted_once_each(changes.lost),
        });
        Impact {
            gains: self.gainers.count(),
            losses: self.losers.count(),
            total: self.all.count(),
            people: listed.collect(),
            unchecked: Vec::new(),
        }
    }
}

fn sorted_once_each(mut changes: Vec<Arc<RoleChange>>) -> Vec<Arc<RoleChange>> {
    changes.sort_unstable();
    changes.dedup();
    changes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::View;

    #[test]
    fn a_list_that_is_cut_keeps_its_true_totals() {
        let view = View::default();
        let people = People::new(&view, None);
        let difference = |number: usize, effect| Difference {
            user: number.to_string(),
            provider: "corp".into(),
            scope: None,
            effect,
            before: None,
            after: None,
        };
        let mut builder = ImpactBuilder::default();
        for number in 0..MOST_ROWS + 5 {
            builder.add_difference(&difference(number, Effect::Gains), &people);
        }
        builder.add_difference(&difference(0, Effect::Loses), &people);

        let impact = builder.finish(&people);

        assert_eq!([impact.gains, impact.losses, impact.total], [MOST_ROWS + 5, 1, MOST_ROWS + 5]);
        assert_eq!(impact.people.len(), MOST_ROWS);
    }
}
