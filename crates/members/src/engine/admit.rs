//! Bringing in people whose accounts the product does not list. Only trying tells whether they have one.

use foldhash::HashSet;
use rolebridge_core::View;

use super::{Engine, Progress};
use crate::known::AccountId;
use crate::{Applied, Change, Error, Failure, NotMade, Plan, Storage, Waiting};

/// How many of those who wait one push may try to [admit](crate::Product::admit). The default tries them all.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Admission {
    /// Each try is a request.
    pub most_tries: usize,
    /// Each who is admitted gains a role.
    pub most_admitted: usize,
    /// Where in the list to go on. Keep it from push to push, so that everyone has their turn.
    pub next: usize,
}

impl Default for Admission {
    fn default() -> Self {
        Self { most_tries: usize::MAX, most_admitted: usize::MAX, next: 0 }
    }
}

impl Engine {
    pub(super) fn admit_waiting(
        &mut self,
        plan: &mut Plan,
        view: &View,
        admission: &mut Admission,
        applied: &mut Applied,
        storage: &mut dyn Storage,
        progress: &mut dyn Progress,
    ) -> Result<(), Error> {
        let mut queue: Vec<_> =
            plan.waiting.iter().filter(|each| each.entrance.is_some() && !self.has_looked_for(each)).collect();
        let start = admission.next.checked_rem(queue.len()).unwrap_or_default();
        queue.rotate_left(start);
        queue.truncate(admission.most_tries);
        if !queue.is_empty() {
            progress
                .writing(&format!("looking for the accounts of those who wait: {}", queue.len()))
                .map_err(Error::Interrupted)?;
        }

        let mut admitted = HashSet::default();
        for waiting in queue {
            if admitted.len() >= admission.most_admitted {
                break;
            }
            admission.next = admission.next.wrapping_add(1);
            if let Some((account, change)) = self.admit(waiting, applied)? {
                progress.made(&change);
                plan.admissions.push(change.clone());
                applied.made.push(change);
                admitted.insert(account);
            }
        }
        if admitted.is_empty() {
            return Ok(());
        }

        // Nobody has weighed this plan, so it may only give, and only to them.
        let mut further = self.plan(view);
        further.creations.clear();
        further.steps.retain(|step| admitted.contains(&step.holder.account) && !step.takes_away());
        let result = self.carry_out(&further, plan.change_count() + further.change_count(), applied, storage, progress);
        plan.steps.extend(further.steps);
        plan.waiting = further.waiting;
        result
    }

    fn admit(&mut self, waiting: &Waiting, applied: &mut Applied) -> Result<Option<(AccountId, Change)>, Failure> {
        let Some(site) = &waiting.entrance else { return Ok(None) };
        let (Some(place), Some(floor)) = (self.known.places.get(&site.key), site.rules.floor) else { return Ok(None) };
        let to = Some(self.product.rank_name(&site.name, floor).into());
        let change = |name: &str| Change::Member { place: site.name.clone(), account: name.into(), from: None, to };
        match self.product.admit(place, &waiting.lookup) {
            Ok(None) => Ok(None),
            Ok(Some(account)) => {
                let change = change(&account.name);
                let account = self.known.put_account(account);
                self.known.set_rank(&site.key, &account, Some(floor));
                Ok(Some((account, change)))
            }
            Err(failure) if failure.stops_the_push() => Err(failure),
            Err(failure) => {
                applied.not_made.push(NotMade { change: change(&waiting.user), cause: failure.to_string() });
                Ok(None)
            }
        }
    }
}
