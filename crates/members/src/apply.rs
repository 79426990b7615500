//! Carrying out a plan.
//!
//! Each step is checked against what the earlier ones really did, so one failure costs only what depends on it.

use crate::known::{AccountId, Known, PlaceKey, Row};
use crate::layout::{Purpose, Site};
use crate::memory::{Claim, Memory};
use crate::plan::Step;
use crate::{Change, Error, Failure, Plan, Product, Progress, Storage, Write};

/// How many steps are remembered with one save, before the first of them is sent.
const STEPS_IN_A_SAVE: usize = 64;

/// What became of a plan.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Applied {
    /// The changes that the product took.
    pub made: Vec<Change>,
    /// Those that failed, or depend on one that did. Those that were not reached are in neither list.
    pub not_made: Vec<NotMade>,
    /// Why it stopped before the end.
    pub stopped: Option<Error>,
}

/// A change that is wanted, and was not made.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NotMade {
    /// The change.
    pub change: Change,
    /// Why not.
    pub cause: String,
}

pub(crate) struct Run<'a> {
    pub(crate) product: &'a mut dyn Product,
    pub(crate) known: &'a mut Known,
    pub(crate) memory: &'a mut Memory,
    pub(crate) storage: &'a mut dyn Storage,
    pub(crate) progress: &'a mut dyn Progress,
    pub(crate) applied: &'a mut Applied,
    /// A write may have taken effect unseen, so what is known is no longer to be trusted.
    pub(crate) is_in_doubt: &'a mut bool,
    /// How many changes the whole push has.
    pub(crate) total: usize,
}

impl Run<'_> {
    pub(crate) fn carry_out(mut self, plan: &Plan) -> Result<(), Error> {
        self.remember_findings(plan);
        let result = self.make_changes(plan);
        let saved = self.memory.save(self.storage);
        result.and(saved)
    }

    fn remember_findings(&mut self, plan: &Plan) {
        for site in &plan.sites {
            self.remember_place(site);
        }
        for holder in &plan.changed_people {
            self.memory.set_person(&holder.account, &holder.person);
        }
        for found in &plan.claims {
            if let Some(place) = self.known.places.get(&found.place) {
                self.memory.set_claim(&found.holder.account, &found.holder.person, &place.id, found.claim);
            }
        }
    }

    fn remember_place(&mut self, site: &Site) {
        if let (Purpose::Managed(origin), Some(place)) = (&site.purpose, self.known.places.get(&site.key)) {
            self.memory.set_place(&place.id, origin);
        }
    }

    fn make_changes(&mut self, plan: &Plan) -> Result<(), Error> {
        for site in &plan.creations {
            self.create(site)?;
        }
        plan.steps.chunks(STEPS_IN_A_SAVE).try_for_each(|steps| self.take_steps(steps))
    }

    fn create(&mut self, site: &Site) -> Result<(), Error> {
        let change = Change::NewPlace(site.name.clone());
        if site.within().is_some_and(|within| !self.known.places.contains_key(within)) {
            self.applied.not_made.push(NotMade { change, cause: "the place that it belongs in is missing".into() });
            return Ok(());
        }
        self.announce(&change)?;
        let within = site.within().and_then(|within| self.known.places.get(within));
        let place = match self.product.create(&site.name, within) {
            Ok(place) => place,
            Err(failure) => {
                *self.is_in_doubt |= may_have_taken_effect(&failure);
                return self.fail(change, failure);
            }
        };
        self.made(change);
        // The product may have made its creator a member.
        let members = self.product.members(&place);
        self.known.places.insert(site.key.clone(), place);
        self.remember_place(site);
        *self.is_in_doubt |= members.is_err();
        match members {
            Err(failure) if failure.stops_the_push() => return Err(failure.into()),
            members => self.known.set_members(&site.key, members.unwrap_or_default()),
        }
        Ok(())
    }

    /// Whatever a kill interrupts, the memory has every rank that may have been written.
    fn take_steps(&mut self, steps: &[Step]) -> Result<(), Error> {
        let earlier: Vec<_> = steps.iter().map(|step| self.swap_claim(step, step.claim_while_writing)).collect();
        let mut result = self.memory.save(self.storage);
        for (step, earlier) in steps.iter().zip(earlier) {
            let mut claim = earlier;
            if result.is_ok() {
                result = self.take_step(step, &mut claim);
            }
            self.swap_claim(step, claim);
        }
        result
    }

    fn swap_claim(&mut self, step: &Step, claim: Option<Claim>) -> Option<Claim> {
        let place = &self.known.places.get(&step.site.key)?.id;
        let earlier = self.memory.claim(&step.holder.account, place);
        self.memory.set_claim(&step.holder.account, &step.holder.person, place, claim);
        earlier
    }

    /// Leaves `claim` as it is if nothing was changed.
    fn take_step(&mut self, step: &Step, claim: &mut Option<Claim>) -> Result<(), Error> {
        let place = match (self.known.places.get(&step.site.key), obstacle(self.known, step)) {
            (Some(place), None) => place.clone(),
            (_, obstacle) => {
                let cause = obstacle.unwrap_or("the place is missing").into();
                self.applied.not_made.push(NotMade { change: step.change.clone(), cause });
                return Ok(());
            }
        };
        self.announce(&step.change)?;
        let write = match (step.from, step.to) {
            (None, Some(rank)) => Write::Add(rank),
            (Some(_), Some(rank)) => Write::Change(rank),
            (_, None) => Write::Remove,
        };
        if let Err(failure) = self.product.write(&place, &step.account, write) {
            if may_have_taken_effect(&failure) {
                *claim = step.claim_while_writing;
            }
            if !self.took_effect(step, &failure) {
                return self.fail(step.change.clone(), failure);
            }
        }
        *claim = step.claim_after_writing;
        self.known.set_rank(&step.site.key, &step.holder.account, step.to);
        self.made(step.change.clone());
        Ok(())
    }

    /// After a bad reply it asks, because the person's next steps depend on the answer.
    fn took_effect(&mut self, step: &Step, failure: &Failure) -> bool {
        if !may_have_taken_effect(failure) {
            return false;
        }
        let place = self.known.places.get(&step.site.key).filter(|_| !failure.stops_the_push());
        let seen = place.and_then(|place| self.product.memberships(&step.account, &[place]).ok()?.pop());
        let Some(member) = seen else {
            *self.is_in_doubt = true;
            self.progress.unconfirmed(&step.change);
            return false;
        };
        self.known.set_row(&step.site.key, &step.holder.account, member.map(Row::from));
        self.known.rank(&step.site.key, &step.holder.account) == step.to
    }

    fn announce(&mut self, change: &Change) -> Result<(), Error> {
        let number = self.applied.made.len() + self.applied.not_made.len() + 1;
        self.progress.writing(&format!("{number} of {}: {change}", self.total.max(number))).map_err(Error::Interrupted)
    }

    fn made(&mut self, change: Change) {
        self.progress.made(&change);
        self.applied.made.push(change);
    }

    fn fail(&mut self, change: Change, failure: Failure) -> Result<(), Error> {
        self.applied.not_made.push(NotMade { change, cause: failure.to_string() });
        if failure.stops_the_push() { Err(failure.into()) } else { Ok(()) }
    }
}

fn may_have_taken_effect(failure: &Failure) -> bool {
    matches!(failure, Failure::BadReply(_) | Failure::Down(_))
}

/// Why a step must not be taken after all: one that it counted on has failed.
fn obstacle(known: &Known, step: &Step) -> Option<&'static str> {
    let Step { site, holder, from, to, after, .. } = step;
    let inherited = known.highest_rank(&site.above, &holder.account);
    if to.is_some() && *to < inherited {
        return Some("they still inherit a higher role");
    }
    if step.takes_away() && from <= after && inherited < *after {
        return Some("they do not yet inherit the role that takes its place");
    }
    if !step.takes_away() && site.whole.as_ref().is_some_and(|whole| known.rank(whole, &holder.account).is_none()) {
        return Some("they are not a member of the place that it is a part of");
    }
    let is_last_owner = step.kept_rank_at_stake().is_some() && other_owners(known, step).next().is_none();
    is_last_owner.then_some("nobody else who can sign in has that role")
}

/// The memberships, other than the step's own, that give someone the rank that its place must keep.
pub(crate) fn other_owners<'a>(
    known: &'a Known,
    step: &'a Step,
) -> impl Iterator<Item = (&'a PlaceKey, &'a AccountId)> {
    let Step { site, holder, .. } = step;
    site.above.iter().chain([&site.key]).flat_map(move |place| {
        let owners = known.rows(place).into_iter().flatten().filter(|(_, row)| Some(row.rank) >= site.rules.keeps);
        let others = owners.filter(move |(account, _)| (place, *account) != (&site.key, &holder.account));
        others.filter(|(account, _)| known.can_keep_a_place(account)).map(move |(account, _)| (place, account))
    })
}
