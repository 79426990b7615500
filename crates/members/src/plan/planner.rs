//! Making a plan, one place at a time from the top down. Only the steps are kept from one place to the next.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use rolebridge_core::Grant;
use rolebridge_core::plan::{Difference, Effect};

use super::decide::Situation;
use super::findings::Findings;
use super::wanted::{Wanted, doubt_about_grants, doubts_about_directories};
use super::{Change, FoundClaim, Plan, Step};
use crate::known::{AccountId, PlaceKey};
use crate::layout::{Inputs, Layout, Purpose, Site};
use crate::matching::{Holder, Matches};
use crate::{Account, AccountKind, NotMade, Rank};

pub(crate) fn plan(inputs: Inputs<'_>) -> Plan {
    let Inputs { view, settings, known, memory, .. } = inputs;
    let Layout { sites, grants, not_carried, remarks } = Layout::new(inputs);
    let matches = Matches::new(view, known, memory, settings);

    let mut findings = Findings::default();
    findings.not_carried = not_carried;
    findings.add_remarks(&known.remarks);
    findings.add_remarks(&remarks);
    for root in settings.scopes.iter().filter(|root| view.scope_at(root).is_err()) {
        findings.remarks.warnings.push(format!("The target's scopes name {root}, and there is no such scope."));
    }
    let failed_reads = known.failed_reads.values().cloned();
    let doubts: Vec<_> = failed_reads.chain(known.partial.clone()).chain(doubts_about_directories(view)).collect();
    for doubt in &doubts {
        findings.remarks.note_unchecked(doubt.clone());
    }

    let mut claimed: HashMap<&str, Vec<&AccountId>> = HashMap::default();
    for (account, remembered) in memory.accounts() {
        for place in remembered.claims.keys() {
            claimed.entry(place).or_default().push(account);
        }
    }
    let mut planner = Planner {
        inputs,
        matches: &matches,
        wanted: Wanted::new(inputs, &matches),
        sites: sites.iter().map(|site| (&site.key, site)).collect(),
        claimed,
        doubt: doubts.into_iter().next(),
        local_doubts: HashMap::default(),
        planned: HashMap::default(),
        rank_names: HashMap::default(),
        holders: HashSet::default(),
        findings,
        plan: Plan::default(),
    };
    for site in &sites {
        planner.plan_site(site, grants.get(&site.key).map_or(&[], Vec::as_slice));
    }
    Plan { sites: sites.clone(), ..planner.finish() }
}

struct Planner<'a> {
    inputs: Inputs<'a>,
    matches: &'a Matches<'a>,
    wanted: Wanted<'a>,
    sites: HashMap<&'a PlaceKey, &'a Arc<Site>>,
    /// By the id of a place, the accounts that are remembered in it.
    claimed: HashMap<&'a str, Vec<&'a AccountId>>,
    /// Why nothing may be taken away anywhere.
    doubt: Option<String>,
    /// The same for one place and those below it.
    local_doubts: HashMap<&'a PlaceKey, String>,
    /// The direct ranks that the steps so far will leave.
    planned: HashMap<&'a PlaceKey, HashMap<&'a str, Option<Rank>>>,
    rank_names: HashMap<(&'a PlaceKey, Rank), Arc<str>>,
    holders: HashSet<&'a str>,
    findings: Findings,
    plan: Plan,
}

/// One person's membership of the place that is being planned.
#[derive(Clone, Copy)]
struct Case<'a> {
    holder: &'a Arc<Holder>,
    account: &'a Arc<Account>,
    situation: Situation,
    /// The direct rank that they will have.
    target: Option<Rank>,
}

impl<'a> Planner<'a> {
    fn plan_site(&mut self, site: &'a Arc<Site>, grants: &[(&'a Grant, Rank)]) {
        let known = self.inputs.known;
        if site.enclosing().chain([&site.key]).any(|place| known.failed_reads.contains_key(place)) {
            return;
        }
        if !known.places.contains_key(&site.key) {
            self.plan.creations.push(site.clone());
        }
        if matches!(site.purpose, Purpose::Enclosing) {
            return;
        }
        let doubt = self.doubt_about(site, grants);

        let whole = site.whole.as_ref().and_then(|whole| self.sites.get(whole)).copied();
        let entrance = Some(whole.unwrap_or(site)).filter(|entrance| entrance.rules.admits_unlisted);
        let granted = self.wanted.ranks_in(site, grants, entrance, &mut self.findings);
        let mut cases = self.cases(site, &granted);
        for case in &mut cases {
            self.hold_back(site, case, doubt.as_deref());
        }
        self.keep_an_owner(site, &mut cases);

        for case in cases {
            // A membership that seems to be gone, or to be as granted, may only seem so.
            if doubt.is_none() && case.situation.claim() != case.situation.remembered {
                let claim = case.situation.claim();
                self.plan.claims.push(FoundClaim { place: site.key.clone(), holder: case.holder.clone(), claim });
            }
            if case.situation.held.is_some() {
                self.holders.insert(&case.holder.account);
            }
            if case.target != case.situation.held {
                self.add_step(site, case);
            }
            if matches!(site.purpose, Purpose::Managed(_)) && doubt.is_none() {
                self.compare(site, case);
            }
        }
    }

    /// Why nothing may be taken away in a place.
    fn doubt_about(&mut self, site: &'a Site, grants: &[(&Grant, Rank)]) -> Option<String> {
        if let Some(doubt) = doubt_about_grants(self.inputs.view, grants) {
            self.findings.remarks.note_unchecked(doubt.clone());
            self.local_doubts.insert(&site.key, doubt);
        }
        let local = site.above.iter().chain([&site.key]).find_map(|place| self.local_doubts.get(place));
        self.doubt.as_ref().or(local).cloned()
    }

    /// The people who are granted something in a place, are members of it, or are remembered in it. Sorted.
    fn cases(&mut self, site: &'a Site, granted: &HashMap<&'a AccountId, Rank>) -> Vec<Case<'a>> {
        let Inputs { settings, known, memory, .. } = self.inputs;
        let id = known.places.get(&site.key).map(|place| place.id.as_str());
        let mut accounts: BTreeSet<&'a AccountId> = granted.keys().copied().collect();
        accounts.extend(id.and_then(|id| self.claimed.get(id)).into_iter().flatten());
        // Whoever inherits from a managed place is compared there.
        let above = if self.is_below_managed(site) { &[] } else { site.above.as_slice() };
        for rows in above.iter().chain([&site.key]).filter_map(|place| known.rows(place)) {
            accounts.extend(rows.keys());
        }

        let prune = settings.prune && matches!(site.purpose, Purpose::Managed(_));
        let mut cases = Vec::new();
        for account_id in accounts {
            let Some(account) = known.accounts.get(account_id) else { continue };
            let held = site.giving(known.rank(&site.key, account_id));
            let Some(holder) = self.matches.of_account(account_id) else {
                if account.kind == AccountKind::Person && held.is_some() {
                    self.findings.strangers.insert(account_id.clone());
                }
                continue;
            };
            let situation = Situation {
                held,
                granted: granted.get(account_id).copied(),
                inherited: site.above.iter().filter_map(|place| self.planned_rank(place, account_id)).max(),
                remembered: id.and_then(|id| memory.claim(account_id, id)),
            };
            cases.push(Case { holder, account, situation, target: situation.target(prune) });
        }
        cases
    }

    fn is_below_managed(&self, site: &Site) -> bool {
        site.above
            .iter()
            .filter_map(|above| self.sites.get(above))
            .any(|above| matches!(above.purpose, Purpose::Managed(_)))
    }

    fn planned_rank(&self, place: &PlaceKey, account: &str) -> Option<Rank> {
        match self.planned.get(place).and_then(|ranks| ranks.get(account)) {
            Some(rank) => *rank,
            None => self.inputs.known.rank(place, account),
        }
    }

    /// Leaves a membership as it is if it must not be written, or not now.
    fn hold_back(&mut self, site: &'a Arc<Site>, case: &mut Case<'a>, doubt: Option<&str>) {
        let held = case.situation.held;
        if case.target == held {
            return;
        }
        if let Some(reason) = self.why_locked(site, case) {
            // The token's own account is a member of whatever it has made.
            if case.account.kind != AccountKind::Own || case.target > held {
                self.findings.leave_alone(&site.name, &case.account.name, reason);
            }
            case.target = held;
        } else if let Some(doubt) = doubt.filter(|_| case.target < held) {
            let change = self.step(site, *case).change;
            self.plan.postponed.push(NotMade { change, cause: format!("nothing is taken away while {doubt}") });
            case.target = held;
        }
    }

    fn why_locked(&self, site: &Site, case: &Case<'_>) -> Option<String> {
        if case.account.kind == AccountKind::Own {
            return Some("it is the token's own account, which is never changed".into());
        }
        let product = self.inputs.product;
        let must_join = self.whole_to_join(site, case);
        product.why_locked(&site.name, case.account).or_else(|| product.why_locked(&must_join?.name, case.account))
    }

    /// The place that someone must be added to before they can join this part of it.
    fn whole_to_join(&self, site: &Site, case: &Case<'_>) -> Option<&'a Arc<Site>> {
        let whole = site.whole.as_ref().filter(|_| case.target > case.situation.held)?;
        self.sites.get(whole).copied().filter(|_| self.planned_rank(whole, &case.holder.account).is_none())
    }

    /// If the last people at the rank that a place must keep are to lose it, one of them keeps it.
    fn keep_an_owner(&mut self, site: &'a Site, cases: &mut [Case<'a>]) {
        let known = self.inputs.known;
        let Some(kept) = site.rules.keeps else { return };
        let steps_down = |case: &Case<'_>| case.situation.held >= Some(kept) && case.target < Some(kept);
        if !cases.iter().any(steps_down) {
            return;
        }
        let targets: HashMap<&str, _> = cases.iter().map(|case| (&*case.holder.account, case.target)).collect();
        let has_owner = site.above.iter().chain([&site.key]).any(|place| {
            let members = known.rows(place).into_iter().flat_map(|rows| rows.keys().map(|id| &**id));
            let newcomers = self.planned.get(place).unwrap_or(&targets).keys().copied();
            members.chain(newcomers).filter(|account| known.can_keep_a_place(account)).any(|account| {
                let target = targets.get(account).filter(|_| *place == site.key);
                target.copied().unwrap_or_else(|| self.planned_rank(place, account)) >= Some(kept)
            })
        });
        if has_owner {
            return;
        }

        let reason = format!("it would be left with no {} who can sign in", self.rank_name(site, kept));
        let mut leaving: Vec<_> = cases.iter_mut().filter(|case| steps_down(case)).collect();
        // Best of all is someone who is still in the directory.
        leaving.sort_by_key(|case| (case.account.is_blocked, case.holder.is_closed || case.holder.person.has_left));
        for case in leaving {
            case.target = case.situation.held;
            self.findings.leave_alone(&site.name, &case.account.name, reason.clone());
            if !case.account.is_blocked {
                break;
            }
        }
    }

    fn add_step(&mut self, site: &'a Arc<Site>, case: Case<'a>) {
        if let Some(whole) = self.whole_to_join(site, &case).filter(|whole| whole.rules.floor.is_some()) {
            let situation = Situation { held: None, granted: None, inherited: None, remembered: None };
            self.add_step(whole, Case { situation, target: None, ..case });
        }
        let step = self.step(site, case);
        self.planned.entry(&site.key).or_default().insert(&case.holder.account, step.to);
        self.plan.steps.push(step);
    }

    fn step(&mut self, site: &'a Arc<Site>, case: Case<'a>) -> Step {
        let Case { holder, account, situation, target } = case;
        let known = self.inputs.known;
        let from = known.rank(&site.key, &holder.account);
        let to = target.or(site.rules.floor);
        let inherited_before = known.highest_rank(&site.above, &holder.account);
        let before = situation.held.max(inherited_before);
        let after = target.max(situation.inherited);
        let comes_from_above = (before, after) == (inherited_before, situation.inherited);

        let mut name = |rank: Option<Rank>| rank.map(|rank| self.rank_name(site, rank));
        let change = Change::Member {
            place: site.name.clone(),
            account: account.name.as_str().into(),
            from: name(from),
            to: name(to),
        };
        Step {
            site: site.clone(),
            account: account.clone(),
            holder: holder.clone(),
            from,
            to,
            before,
            after,
            shift: (before != after && !comes_from_above).then(|| [name(before), name(after)]),
            is_early: to > from && to >= inherited_before,
            claim_while_writing: situation.claim_while_writing(target),
            claim_after_writing: situation.claim_after_writing(target),
            change,
        }
    }

    /// Notes how a person's access will still differ from the grants, and whether it will lapse.
    fn compare(&mut self, site: &'a Site, case: Case<'a>) {
        let Case { holder, account, situation: Situation { granted, inherited, .. }, target } = case;
        let row = self.inputs.known.rows(&site.key).and_then(|rows| rows.get(&holder.account));
        if let Some(day) = row.and_then(|row| row.lapses.as_deref()).filter(|_| granted > inherited) {
            self.findings.warn_of_lapse(&site.name, &account.name, day);
        }

        let there = target.max(inherited);
        let here = if self.is_below_managed(site) { granted.max(inherited) } else { granted };
        if there == here || (account.kind == AccountKind::Own && there > here) {
            return;
        }
        let [before, after] = [here, there].map(|rank| rank.map(|rank| self.rank_name(site, rank)));
        self.findings.add_difference(&holder.account, || Difference {
            user: holder.label.clone(),
            provider: holder.person.provider.clone(),
            scope: Some(site.name.to_string()),
            effect: if there > here { Effect::Gains } else { Effect::Loses },
            before: before.as_deref().map(String::from),
            after: after.as_deref().map(String::from),
        });
    }

    fn rank_name(&mut self, site: &'a Site, rank: Rank) -> Arc<str> {
        let product = self.inputs.product;
        self.rank_names.entry((&site.key, rank)).or_insert_with(|| product.rank_name(&site.name, rank).into()).clone()
    }

    fn finish(self) -> Plan {
        let Inputs { known, memory, .. } = self.inputs;
        let mut holders = BTreeMap::new();
        let mut changed_people = Vec::new();
        for holder in self.matches.holders() {
            if !holder.is_closed && self.holders.contains(&*holder.account) {
                *holders.entry(holder.person.provider.clone()).or_default() += 1;
            }
            if memory.account(&holder.account).is_some_and(|remembered| remembered.person != holder.person) {
                changed_people.push(holder.clone());
            }
        }
        let mut plan = Plan {
            holders,
            changed_people,
            waiting: self.wanted.into_waiting(),
            failed_read: known.failed_reads.values().next().cloned(),
            findings: self.findings.finish(),
            ..self.plan
        };
        plan.sort_steps();
        plan
    }
}
