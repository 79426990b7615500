//! What a push would do. A dry run shows it, and a real run carries out the very same.

mod decide;
mod findings;
mod planner;
mod wanted;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
pub(crate) use planner::plan;
use rolebridge_core::plan::{Action, Difference, Effect, FullPlan, Impact};
use serde::Serialize;

use crate::known::PlaceKey;
use crate::layout::Site;
use crate::matching::Holder;
use crate::memory::Claim;
use crate::{Account, Lookup, NotMade, Rank};

/// The changes that bring a product in step, and all else that an admin should know.
#[derive(Default)]
pub struct Plan {
    pub(crate) sites: Vec<Arc<Site>>,
    /// The places to make, each after those that enclose it.
    pub(crate) creations: Vec<Arc<Site>>,
    /// In the order in which to take them.
    pub(crate) steps: Vec<Step>,
    /// Those who were admitted while the plan was applied.
    pub(crate) admissions: Vec<Change>,
    /// What to remember of the memberships as they were found.
    pub(crate) claims: Vec<FoundClaim>,
    /// The remembered accounts whose person has changed.
    pub(crate) changed_people: Vec<Arc<Holder>>,
    pub(crate) waiting: Vec<Waiting>,
    pub(crate) postponed: Vec<NotMade>,
    pub(crate) failed_read: Option<String>,
    /// By directory, how many of its people hold anything in the places that are written to.
    holders: BTreeMap<String, usize>,
    /// All but the changes and the impact.
    findings: FullPlan,
}

/// One write to one membership.
#[derive(Clone)]
pub(crate) struct Step {
    pub(crate) site: Arc<Site>,
    pub(crate) account: Arc<Account>,
    pub(crate) holder: Arc<Holder>,
    /// The direct ranks, as the product has them.
    pub(crate) from: Option<Rank>,
    pub(crate) to: Option<Rank>,
    /// What they have in the place, inherited or not, before and after the whole push.
    pub(crate) before: Option<Rank>,
    pub(crate) after: Option<Rank>,
    /// The names of those two, if this step is what makes them differ.
    shift: Option<[Option<Arc<str>>; 2]>,
    /// It gives more, and waits for no other step to take something away.
    is_early: bool,
    pub(crate) claim_while_writing: Option<Claim>,
    pub(crate) claim_after_writing: Option<Claim>,
    pub(crate) change: Change,
}

impl Step {
    pub(crate) fn takes_away(&self) -> bool {
        self.to < self.from
    }

    /// The rank that the place must keep someone at, if this step takes it from its holder.
    pub(crate) fn kept_rank_at_stake(&self) -> Option<Rank> {
        self.site.rules.keeps.filter(|kept| self.from >= Some(*kept) && self.to < Some(*kept))
    }

    fn difference(&self) -> Option<Difference> {
        let [before, after] = self.shift.as_ref()?.each_ref().map(|name| name.as_deref().map(String::from));
        Some(Difference {
            user: self.holder.label.clone(),
            provider: self.holder.person.provider.clone(),
            scope: Some(self.site.name.to_string()),
            effect: if self.after > self.before { Effect::Gains } else { Effect::Loses },
            before,
            after,
        })
    }
}

pub(crate) struct FoundClaim {
    pub(crate) place: PlaceKey,
    pub(crate) holder: Arc<Holder>,
    pub(crate) claim: Option<Claim>,
}

/// One change, in the product's words.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[non_exhaustive]
pub enum Change {
    /// A place is made.
    NewPlace(Arc<str>),
    /// A direct membership is made, changed or ended.
    #[non_exhaustive]
    Member {
        /// The place's name.
        place: Arc<str>,
        /// The account's name.
        account: Arc<str>,
        /// The name of the rank that it has. `None` if it is no member.
        from: Option<Arc<str>>,
        /// The name of the rank that it gets. `None` if it is removed.
        to: Option<Arc<str>>,
    },
}

impl Change {
    /// What is done.
    pub fn action(&self) -> Action {
        match self {
            Self::NewPlace(_) | Self::Member { from: None, .. } => Action::Add,
            Self::Member { to: None, .. } => Action::Remove,
            Self::Member { .. } => Action::Change,
        }
    }

    /// The name of the place that is made, or whose member it is about.
    pub fn place(&self) -> &str {
        let (Self::NewPlace(place) | Self::Member { place, .. }) = self;
        place
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Member { place, account, from, to } = self else { return write!(f, "create {}", self.place()) };
        match (from.as_deref(), to.as_deref()) {
            (Some(from), Some(to)) => write!(f, "change {account} from {from} to {to} in {place}"),
            (None, Some(to)) => write!(f, "add {account} as {to} in {place}"),
            (from, None) => write!(f, "remove {account} as {} in {place}", from.unwrap_or_default()),
        }
    }
}

/// Someone whom a grant reaches, and who has no account yet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Waiting {
    /// Their user name, or their DN if others have that name too.
    pub user: String,
    /// The id of their directory.
    pub provider: String,
    pub(crate) lookup: Lookup,
    /// Changes when what they wait for does.
    pub(crate) fingerprint: u64,
    /// A place of theirs that admits accounts which the product does not list.
    pub(crate) entrance: Option<Arc<Site>>,
}

/// What the removal guard weighs, for the people of one directory. Disabled accounts count in neither number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Losses<'a> {
    /// The directory's id.
    pub provider: &'a str,
    /// How many would lose something.
    pub losers: usize,
    /// How many hold anything.
    pub holders: usize,
}

impl Plan {
    /// Every change, in the order in which it is made: new places, then what gives, and then what takes away.
    pub fn changes(&self) -> impl Iterator<Item = Change> {
        let creations = self.creations.iter().map(|site| Change::NewPlace(site.name.clone()));
        creations.chain(self.admissions.iter().cloned()).chain(self.steps.iter().map(|step| step.change.clone()))
    }

    /// How many [`changes`](Self::changes) there are.
    pub fn change_count(&self) -> usize {
        self.creations.len() + self.admissions.len() + self.steps.len()
    }

    /// Who has no account yet, by directory and name.
    pub fn waiting(&self) -> &[Waiting] {
        &self.waiting
    }

    /// The changes that are wanted and are not in the plan: removals after a partial read, and what the product has
    /// refused since the last full check.
    pub fn postponed(&self) -> &[NotMade] {
        &self.postponed
    }

    /// Why some place's members could not be read, if so. The plan leaves that place out, and removes nobody.
    pub fn failed_read(&self) -> Option<&str> {
        self.failed_read.as_deref()
    }

    /// Who gains and who loses by the changes.
    pub fn impact(&self) -> Impact {
        Impact::of_differences(self.steps.iter().filter_map(Step::difference))
    }

    /// What is not carried, whose access will still differ from the grants, and the remarks. It has no changes.
    pub fn findings(&self) -> &FullPlan {
        &self.findings
    }

    /// For each directory whose people would lose something.
    pub fn losses(&self) -> Vec<Losses<'_>> {
        let mut losers: HashMap<&str, HashSet<&str>> = HashMap::default();
        for holder in self.losing_holders() {
            losers.entry(&holder.person.provider).or_default().insert(&holder.account);
        }
        let mut losses = Vec::new();
        for (provider, &holders) in &self.holders {
            if let Some(losers) = losers.get(provider.as_str()) {
                losses.push(Losses { provider, losers: losers.len(), holders });
            }
        }
        losses
    }

    /// The ids of the accounts that [`losses`](Self::losses) counts for one directory. One may come several times.
    pub fn losers<'a>(&'a self, provider: &'a str) -> impl Iterator<Item = &'a str> {
        self.losing_holders().filter(move |holder| holder.person.provider == provider).map(|holder| &*holder.account)
    }

    fn losing_holders(&self) -> impl Iterator<Item = &Holder> {
        let losing = self.steps.iter().filter(|step| step.after < step.before && !step.holder.is_closed);
        losing.map(|step| &*step.holder)
    }

    /// Moves out the changes that need a decision, into a plan that is only to be weighed and shown.
    ///
    /// Those that are accepted stay, and so do those of disabled accounts: the directory has given its reason.
    pub fn split_off_undecided(&mut self, is_accepted: impl Fn(&Change) -> bool) -> Self {
        let creations = self.creations.extract_if(.., |site| !is_accepted(&Change::NewPlace(site.name.clone())));
        let steps = self.steps.extract_if(.., |step| !step.holder.is_closed && !is_accepted(&step.change));
        Self {
            creations: creations.collect(),
            steps: steps.collect(),
            holders: self.holders.clone(),
            ..Self::default()
        }
    }

    /// Takes back what [`split_off_undecided`](Self::split_off_undecided) moved out.
    pub fn rejoin(&mut self, other: Self) {
        self.creations.extend(other.creations);
        self.creations.sort_by(|one, other| one.order().cmp(&other.order()));
        self.steps.extend(other.steps);
        self.sort_steps();
    }

    /// All that gives comes first, so that a new owner is there before the old one goes. Then each person's steps are
    /// together, from the top down: a rank that waits for the one above it to go follows at once. People are in the
    /// order of the memory's pages, so that each save is of few pages.
    fn sort_steps(&mut self) {
        fn order(step: &Step) -> impl Ord {
            let account = &step.holder.account;
            (!step.is_early, crate::memory::page_of(account), account, step.site.order())
        }
        self.steps.sort_by(|one, other| order(one).cmp(&order(other)));
    }
}
