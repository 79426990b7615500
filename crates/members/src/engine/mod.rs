//! One product, with what is known of it and what is remembered of it.

mod admit;
mod follow_up;
mod read;

pub use admit::Admission;
use foldhash::HashMap;
use rolebridge_core::View;

use crate::apply::Run;
use crate::known::{AccountId, Known, PlaceKey, Row};
use crate::layout::Inputs;
use crate::memory::Memory;
use crate::{Applied, Change, Error, Failure, NotMade, Plan, Product, Settings, Storage, Waiting};

/// Hears what a push is doing, and can stop it.
pub trait Progress {
    /// Called now and then while the product is read. An error stops the push, and says why.
    fn reading(&mut self, what: &str) -> Result<(), String>;

    /// Likewise, before each write.
    fn writing(&mut self, what: &str) -> Result<(), String>;

    /// Called after each change that the product took.
    fn made(&mut self, _change: &Change) {}

    /// Called after a change of a membership that was sent, if it cannot be told whether the product took it.
    fn unconfirmed(&mut self, _change: &Change) {}
}

/// Plans and makes the changes to one product's members.
///
/// It is good for further pushes for as long as nobody else has saved to its [`Storage`].
pub struct Engine {
    product: Box<dyn Product>,
    settings: Settings,
    known: Known,
    memory: Memory,
    /// The names of the scopes' places, at the time of the survey.
    surveyed: Vec<String>,
    /// What has failed since the survey, with the cause. It is not tried again until the next.
    failed: HashMap<Change, String>,
    /// Whose account has been looked for since what they wait for last changed. By directory and name.
    looked_for: HashMap<(String, String), u64>,
    /// What is known may be wrong in a way that only a full check can mend.
    is_in_doubt: bool,
}

impl Engine {
    /// The plan for a view, from what is known of the product. It sends nothing.
    pub fn plan(&self, view: &View) -> Plan {
        let mut plan = crate::plan::plan(self.inputs(view));
        let mut postponed = std::mem::take(&mut plan.postponed);
        let mut is_to_be_tried = |change: Change| match self.failed.get(&change) {
            Some(cause) => {
                postponed.push(NotMade { change, cause: cause.clone() });
                false
            }
            None => true,
        };
        plan.creations.retain(|site| is_to_be_tried(Change::NewPlace(site.name.clone())));
        plan.steps.retain(|step| is_to_be_tried(step.change.clone()));
        plan.postponed = postponed;
        plan
    }

    /// Makes the changes of the latest plan. Call it also for a plan that has none: it remembers what was found.
    ///
    /// Then it tries to admit those who wait. If that adds changes, they are added to `plan` too.
    pub fn apply(
        &mut self,
        plan: &mut Plan,
        view: &View,
        admission: &mut Admission,
        storage: &mut dyn Storage,
        progress: &mut dyn Progress,
    ) -> Applied {
        let mut applied = Applied::default();
        let mut result = self.carry_out(plan, plan.change_count(), &mut applied, storage, progress);
        if result.is_ok() {
            result = self.admit_waiting(plan, view, admission, &mut applied, storage, progress);
        }
        self.looked_for = plan.waiting.iter().map(|waiting| (name_of(waiting), waiting.fingerprint)).collect();
        self.failed.extend(applied.not_made.iter().map(|each| (each.change.clone(), each.cause.clone())));
        self.is_in_doubt |= result.is_err();
        applied.stopped = result.err();
        applied
    }

    fn carry_out(
        &mut self,
        plan: &Plan,
        total: usize,
        applied: &mut Applied,
        storage: &mut dyn Storage,
        progress: &mut dyn Progress,
    ) -> Result<(), Error> {
        let Self { product, known, memory, is_in_doubt, .. } = self;
        Run { product: &mut **product, known, memory, storage, progress, applied, is_in_doubt, total }.carry_out(plan)
    }

    fn inputs<'a>(&'a self, view: &'a View) -> Inputs<'a> {
        Inputs { view, settings: &self.settings, product: &*self.product, known: &self.known, memory: &self.memory }
    }

    /// Reads some of one account's memberships again. Tells whether any is not as it was known.
    fn read_again(&mut self, account: &AccountId, keys: &[PlaceKey]) -> Result<bool, Failure> {
        let (keys, places): (Vec<_>, Vec<_>) =
            keys.iter().filter_map(|key| Some((key, self.known.places.get(key)?))).unzip();
        let Some(details) = self.known.accounts.get(account).filter(|_| !places.is_empty()) else { return Ok(false) };
        let members = self.product.memberships(details, &places)?;
        if members.len() != keys.len() {
            return Err(Failure::BadReply(format!("the memberships of {} were read only in part", details.name)));
        }
        let mut has_news = false;
        for (key, member) in keys.into_iter().zip(members) {
            has_news |= self.known.set_row(key, account, member.map(Row::from));
        }
        Ok(has_news)
    }

    fn has_looked_for(&self, waiting: &Waiting) -> bool {
        self.looked_for.get(&name_of(waiting)) == Some(&waiting.fingerprint)
    }
}

fn name_of(waiting: &Waiting) -> (String, String) {
    (waiting.provider.clone(), waiting.user.clone())
}
