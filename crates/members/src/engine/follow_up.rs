//! Planning between full checks: from what is known, asking the product only about the people whose access changes.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashSet;
use rolebridge_core::View;

use super::Engine;
use super::read::names_of_places;
use crate::apply::other_owners;
use crate::known::{AccountId, PlaceKey};
use crate::{Error, Lookup, Plan};

/// Up to this many people are asked about one by one, however small the product is.
const FEW_PEOPLE: usize = 50;
/// Each answer may change the plan, and so raise further questions.
const MOST_ROUNDS: usize = 6;

/// What has been asked for one plan.
#[derive(Default)]
struct Asked {
    lookups: HashSet<(String, String)>,
    memberships: HashSet<(AccountId, PlaceKey)>,
    /// Accounts that are new since the full check. Nothing is known of their memberships.
    new_accounts: HashSet<AccountId>,
}

impl Engine {
    /// The plan for a later view. `None` if that takes a full check, or if a full check is cheaper.
    ///
    /// Every membership that the plan changes or ends has just been read, so what was given by hand since the full check
    /// is safe. Other changes by hand are found only by the next full check.
    pub fn plan_again(&mut self, view: &View) -> Result<Option<Plan>, Error> {
        if self.is_in_doubt || names_of_places(view, &self.settings, &*self.product) != self.surveyed {
            return Ok(None);
        }
        let mut asked = Asked::default();
        for _ in 0..MOST_ROUNDS {
            let plan = self.plan(view);
            // A place that is to be made may have been made by hand meanwhile.
            if !plan.creations.is_empty() || self.has_unread_place(&plan) {
                return Ok(None);
            }
            let lookups = self.lookups_for(&plan, &mut asked);
            let memberships = self.memberships_for(&plan, &mut asked);
            if lookups.len() + memberships.len() > FEW_PEOPLE.max(plan.sites.len()) {
                return Ok(None);
            }

            let mut has_news = false;
            for lookup in lookups {
                for account in self.product.find_accounts(&lookup)? {
                    if self.known.accounts.get(account.id.as_str()).is_none_or(|known| **known != account) {
                        asked.new_accounts.insert(self.known.put_account(account));
                        has_news = true;
                    }
                }
            }
            for (account, places) in memberships {
                has_news |= self.read_again(&account, &Vec::from_iter(places))?;
            }
            if !has_news {
                return Ok(Some(plan));
            }
        }
        Ok(None)
    }

    fn has_unread_place(&self, plan: &Plan) -> bool {
        let is_readable = |key| self.known.places.get(key).is_some_and(|place| place.out_of_reach.is_none());
        plan.sites.iter().any(|site| is_readable(&site.key) && self.known.rows(&site.key).is_none())
    }

    /// Someone who has just been granted something may have got their account since the full check.
    fn lookups_for(&self, plan: &Plan, asked: &mut Asked) -> Vec<Lookup> {
        let newly_waiting = plan.waiting.iter().filter(|waiting| !self.has_looked_for(waiting));
        let unasked = newly_waiting.filter(|waiting| asked.lookups.insert(super::name_of(waiting)));
        unasked.map(|waiting| waiting.lookup.clone()).collect()
    }

    /// An addition needs no question: the product refuses it if there is a membership already.
    fn memberships_for(&self, plan: &Plan, asked: &mut Asked) -> BTreeMap<AccountId, BTreeSet<PlaceKey>> {
        let stepping_down = plan.steps.iter().filter(|step| step.kept_rank_at_stake().is_some());
        let stepping_down: HashSet<_> = stepping_down.map(|step| (&step.site.key, &step.holder.account)).collect();

        let mut memberships: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
        let mut ask = |place: &PlaceKey, account: &AccountId| {
            if asked.memberships.insert((account.clone(), place.clone())) {
                memberships.entry(account.clone()).or_default().insert(place.clone());
            }
        };
        for step in &plan.steps {
            let account = &step.holder.account;
            if step.from.is_some() || asked.new_accounts.contains(account) {
                ask(&step.site.key, account);
            }
            // The owner who is to stay may have gone since.
            if step.kept_rank_at_stake().is_some()
                && let Some((place, owner)) =
                    other_owners(&self.known, step).filter(|each| !stepping_down.contains(each)).min()
            {
                ask(place, owner);
            }
        }
        memberships
    }
}
