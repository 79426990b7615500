//! What each change of a push does to people.
//!
//! A plan lists every difference between the two sides. A program that pushes unasked must know which of them a change
//! is to blame for, so that it can hold that change back and make the others.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::compare::{Comparer, ProductAccess, ScopesByPlace};
use super::differences::Differences;
use super::held_roles::{HeldRoles, Shift};
use super::mapping::{Mapping, ProductRole};
use super::person_set::{PersonSet, Union};
use super::push::Step;
use super::report::{Action, Difference, Effect, PlannedChange, Thing};
use crate::Subject;
use crate::paths::{lineage, strip_root};

/// The changes of a push, each with what it does to people.
#[derive(Default)]
#[non_exhaustive]
pub struct PushReview {
    /// One for each change to a mapping.
    pub changes: Vec<ChangeReview>,
    /// The differences that some change is to blame for. The list stops at 100,000 rows.
    pub differences: Vec<Difference>,
    /// Why the review may not be complete.
    pub unchecked: Vec<String>,
    /// How many people hold a role in the product before the push.
    pub holders: usize,
}

/// What one change does to people, if all the others are made too.
#[non_exhaustive]
pub struct ChangeReview {
    /// The change.
    pub change: PlannedChange,
    /// Whether it removes a mapping, or lowers its rank.
    pub takes_away: bool,
    /// Whether the role that it gives misses someone of the group, or reaches someone else.
    pub reaches_others: bool,
    /// Whether it takes from someone what the model still gives them.
    pub locks_out: bool,
    /// Whether it changes what people hold apart from any mapping.
    pub has_side_effects: bool,
    /// Who loses a role by it.
    pub losers: PersonSet,
}

/// A change, and whom it touches.
struct Touch<'a> {
    review: ChangeReview,
    place: String,
    subject: &'a Subject,
    /// The role that it takes.
    old: Option<&'a ProductRole>,
    /// The role that it gives.
    new: Option<&'a ProductRole>,
    /// The members of its group, in the model.
    granted: PersonSet,
    /// Whom the new mapping reaches in the product.
    reached: PersonSet,
    /// Whom the old one reached.
    left: PersonSet,
}

pub(super) struct Reviewer<'a> {
    comparer: Comparer<'a>,
    before: &'a [Mapping],
    old_access: ProductAccess<'a>,
    touches: Vec<Touch<'a>>,
    differences: Differences,
}

impl<'a> Reviewer<'a> {
    /// `comparer` has the product as it is after the push.
    pub(super) fn new(mut comparer: Comparer<'a>, before: &'a [Mapping]) -> Self {
        let old_access = ProductAccess::new(comparer.product.matching, before, &mut comparer.people);
        Self { comparer, before, old_access, touches: Vec::new(), differences: Differences::default() }
    }

    /// `step` has our directory ids, and `shown` is the same step with the product's.
    pub(super) fn add_step(&mut self, step: &'a Step, shown: Step) {
        for change in shown.changes {
            let Thing::Mapping { role, was, .. } = &change.thing else { continue };
            let (old, new) = match change.action {
                Action::Remove => (step.role_before(role), None),
                _ => (was.as_ref().and_then(|was| step.role_before(was)), step.role_after(role)),
            };
            if old.into_iter().chain(new).any(ProductRole::is_global) {
                self.comparer.people.note_unchecked(format!("the role {role:?} holds in the whole product"));
            }
            let review = ChangeReview {
                change,
                takes_away: old.is_some_and(|old| new.is_none_or(|new| new.rank() <= old.rank())),
                reaches_others: false,
                locks_out: false,
                has_side_effects: false,
                losers: PersonSet::default(),
            };
            self.touches.push(Touch {
                review,
                place: step.place.to_lowercase(),
                subject: &step.subject,
                old,
                new,
                granted: new.map(|_| self.comparer.people.granted_set(&step.subject)).unwrap_or_default(),
                reached: PersonSet::default(),
                left: PersonSet::default(),
            });
        }
    }

    pub(super) fn finish(mut self, places: &ScopesByPlace) -> PushReview {
        let mut by_place: HashMap<String, Vec<usize>> = HashMap::default();
        for (index, touch) in self.touches.iter().enumerate() {
            by_place.entry(touch.place.clone()).or_default().push(index);
        }
        for (place, in_place) in &by_place {
            self.find_reach(place, in_place);
        }

        let has_tree = self.comparer.context.product.has_tree();
        let mut upset_places = BTreeSet::new();
        for (place, paths) in places {
            let lower_case = place.to_lowercase();
            let sources = lineage(&lower_case).filter(|upper| has_tree || *upper == lower_case);
            let bearing: Vec<usize> = sources.filter_map(|upper| by_place.get(upper)).flatten().copied().collect();
            let has_memberships = self.comparer.product_access.has_memberships_in(&lower_case);
            if !bearing.is_empty() || has_memberships {
                let in_model = self.comparer.held_in_model(place, paths, &mut HeldRoles::default());
                self.review_place(place, &in_model, &bearing);
                if self.keeps_more_than_granted(place, &in_model) {
                    upset_places.insert(lower_case);
                }
            }
        }

        let product = self.comparer.product;
        for difference in product.matching.side_effects(&mut self.comparer.people, self.before, product.mappings) {
            upset_places.insert(difference.scope.as_deref().unwrap_or_default().to_lowercase());
            self.differences.add_one(difference, &self.comparer.people);
        }
        for place in upset_places {
            self.blame_for_side_effect(&place, by_place.get(&place));
        }

        let mut holders = Union::default();
        self.old_access.add_holders(&mut holders);
        PushReview {
            changes: self.touches.into_iter().map(|touch| touch.review).collect(),
            differences: self.differences.into_rows(),
            unchecked: self.comparer.people.into_remarks().unchecked,
            holders: holders.to_set().len(),
        }
    }

    fn find_reach(&mut self, place: &str, in_place: &[usize]) {
        let by_mapping = |access: &ProductAccess<'a>| -> HashMap<_, _> {
            access.reach_in(place).map(|(mapping, people)| (key_of(&mapping.subject, &mapping.role), people)).collect()
        };
        let old = by_mapping(&self.old_access);
        let new = by_mapping(&self.comparer.product_access);
        for index in in_place {
            let Some(touch) = self.touches.get_mut(*index) else { continue };
            touch.left = touch.old.and_then(|role| old.get(&key_of(touch.subject, role))).cloned().unwrap_or_default();
            touch.reached =
                touch.new.and_then(|role| new.get(&key_of(touch.subject, role))).cloned().unwrap_or_default();
        }
    }

    /// `bearing` are the changes in this place, and in those that it inherits from.
    fn review_place(&mut self, place: &str, in_model: &HeldRoles, bearing: &[usize]) {
        let product = self.comparer.context.product;
        let in_product = self.comparer.product_access.in_place(place, product);
        let mut losers = PersonSet::default();
        self.old_access.in_place(place, product).compare(&in_product, |shift| {
            if shift.effect == Effect::Loses {
                losers = losers.union(&shift.people);
            }
        });
        for index in bearing {
            if let Some(Touch { review, left, .. }) = self.touches.get_mut(*index) {
                review.losers = review.losers.union(&left.intersection(&losers));
            }
        }

        let scope = place.to_owned();
        in_model.compare(&in_product, |shift| {
            let mut blamed = Union::default();
            for index in bearing {
                if let Some(touch) = self.touches.get_mut(*index) {
                    blamed.add(touch.take_blame(&shift, &losers));
                }
            }
            self.differences.add(&Shift { people: blamed.to_set(), ..shift }, Some(&scope), &self.comparer.people);
        });
    }

    /// Whether the push leaves someone a role that no mapping gives, and that is more than the model gives.
    fn keeps_more_than_granted(&mut self, place: &str, in_model: &HeldRoles) -> bool {
        let kept = self.comparer.product_access.memberships_in(place);
        let mut newly_kept = PersonSet::default();
        self.old_access.memberships_in(place).compare(&kept, |shift| {
            if shift.effect == Effect::Gains {
                newly_kept = newly_kept.union(&shift.people);
            }
        });
        let mut is_found = false;
        in_model.compare(&kept, |shift| {
            let people = shift.people.intersection(&newly_kept);
            if shift.effect == Effect::Gains && !people.is_empty() {
                is_found = true;
                self.differences.add(&Shift { people, ..shift }, Some(&place.to_owned()), &self.comparer.people);
            }
        });
        is_found
    }

    /// The changes in that place are to blame. If it has none, those below it are, or else all.
    fn blame_for_side_effect(&mut self, place: &str, in_place: Option<&Vec<usize>>) {
        let blamed = in_place.cloned().unwrap_or_else(|| {
            let all = self.touches.iter().enumerate();
            let below: Vec<_> = all.filter(|(_, touch)| strip_root(&touch.place, place).is_some()).collect();
            if below.is_empty() {
                (0..self.touches.len()).collect()
            } else {
                below.into_iter().map(|(index, _)| index).collect()
            }
        });
        for index in blamed {
            if let Some(touch) = self.touches.get_mut(index) {
                touch.review.has_side_effects = true;
            }
        }
    }
}

/// What tells the mappings of one place apart.
fn key_of<'a>(subject: &'a Subject, role: &'a ProductRole) -> (&'a str, Option<&'a str>, &'a str) {
    (subject.text(), subject.provider(), &role.name)
}

impl Touch<'_> {
    /// `shift` goes from the model to the product. Gives those of its people whom this change is to blame for.
    fn take_blame(&mut self, shift: &Shift<'_>, losers: &PersonSet) -> PersonSet {
        let is_new_role = |role: Option<&str>| self.new.is_some_and(|new| Some(new.name.as_str()) == role);
        let others = match shift.effect {
            Effect::Loses if is_new_role(shift.before) => shift.people.intersection(&self.granted),
            Effect::Gains if is_new_role(shift.after) => shift.people.intersection(&self.reached),
            _ => PersonSet::default(),
        };
        let locked_out = match shift.effect {
            Effect::Loses => shift.people.intersection(&self.left).intersection(losers),
            Effect::Gains => PersonSet::default(),
        };
        self.review.reaches_others |= !others.is_empty();
        self.review.locks_out |= !locked_out.is_empty();
        others.union(&locked_out)
    }
}
