//! Random changes on both sides, and pushes that fail or are killed at any request.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use super::Rig;
use super::company::{PEOPLE, ROLES, SCOPES};
use super::product::{Fault, OTHERS, OWNER, Shape, Written, rank_of};
use crate::{Change, Error, Plan};

type Name = &'static str;
/// A place and an account.
type Membership = (String, String);

#[derive(Clone, Debug)]
enum Event {
    Grant {
        group: Name,
        role: Name,
        scope: Name,
    },
    Revoke {
        group: Name,
        scope: Name,
    },
    JoinOrLeaveGroup {
        person: Name,
        group: Name,
    },
    LeaveOrReturn(Name),
    DisableOrEnable(Name),
    DeleteScope(Name),
    SignIn(Name),
    /// `place` is a position among those that exist.
    ByHand {
        place: usize,
        account: Name,
        rank: Option<u32>,
    },
    Push {
        is_full: bool,
        prunes: bool,
        is_expired: bool,
        faults: Vec<(usize, Fault)>,
    },
}

fn event() -> impl Strategy<Value = Event> {
    use Fault::*;
    let (person, scope) = (|| select(&PEOPLE[..]), || select(&SCOPES[..]));
    let account = prop_oneof![4 => person(), 1 => select(&OTHERS[..])];
    let fault =
        select(vec![Refusal, RateLimit, ErrorPage, GarbledAnswer, LostAnswer, KillBefore, KillAfter, KillAfter]);
    let faults = prop::collection::vec((0..14usize, fault), 0..3);
    let seldom = || prop::bool::weighted(0.1);
    prop_oneof![
        8 => (person(), select(&ROLES[..]), scope()).prop_map(|(group, role, scope)| Event::Grant { group, role, scope }),
        5 => (person(), scope()).prop_map(|(group, scope)| Event::Revoke { group, scope }),
        3 => (person(), person()).prop_map(|(person, group)| Event::JoinOrLeaveGroup { person, group }),
        1 => person().prop_map(Event::LeaveOrReturn),
        1 => person().prop_map(Event::DisableOrEnable),
        1 => select(&SCOPES[1..]).prop_map(Event::DeleteScope),
        1 => person().prop_map(Event::SignIn),
        7 => (0..4usize, account, select(vec![None, Some(10), Some(30), Some(OWNER)]))
            .prop_map(|(place, account, rank)| Event::ByHand { place, account, rank }),
        10 => (any::<bool>(), seldom(), seldom(), faults)
            .prop_map(|(is_full, prunes, is_expired, faults)| Event::Push { is_full, prunes, is_expired, faults }),
    ]
}

/// Plays events, and keeps its own account of what was given by hand.
struct Referee {
    rig: Rig,
    /// The latest rank that was given by hand. Once no grant is left, nobody may have more.
    by_hand: BTreeMap<Membership, u32>,
    /// Those of them that the engine can tell from its own work, and so must not lower.
    protected: BTreeMap<Membership, u32>,
    /// The ranks that the engine may take for its own: it sent them, planned to, or found them as granted.
    claimable: BTreeMap<Membership, BTreeSet<u32>>,
    /// Whether the product may differ from what the engine last knew.
    has_unseen_changes: bool,
}

impl Referee {
    fn play(&mut self, event: Event) {
        let company = &mut self.rig.company;
        match event {
            Event::Grant { group, role, scope } => company.grant(group, role, scope),
            Event::Revoke { group, scope } => {
                company.revoke(|its_group, its_scope| (its_group, its_scope) == (group, scope))
            }
            Event::JoinOrLeaveGroup { person, group } => {
                let groups = &mut company.person(person).groups;
                if !groups.remove(group) {
                    groups.insert(group);
                }
            }
            Event::LeaveOrReturn(person) => company.person(person).has_left ^= true,
            Event::DisableOrEnable(person) => company.person(person).is_disabled ^= true,
            Event::DeleteScope(path) => company.delete_scope(path),
            Event::SignIn(person) => {
                self.rig.world().sign_in(person);
                self.has_unseen_changes = true;
            }
            Event::ByHand { place, account, rank } => self.change_by_hand(place, account, rank),
            Event::Push { is_full, prunes, is_expired, faults } => {
                self.rig.company.is_expired = is_expired;
                self.push(is_full, prunes, &faults);
                self.rig.company.is_expired = false;
            }
        }
    }

    fn change_by_hand(&mut self, place: usize, account: Name, rank: Option<u32>) {
        let mut world = self.rig.world.lock().unwrap();
        let place = world.places.keys().nth(place % world.places.len()).unwrap().clone();
        let stored = rank.or(world.rules(&place).floor.map(|floor| floor.0));
        let is_refused = stored.is_some_and(|rank| world.why_refused(&place, account, rank).is_some());
        if is_refused || !world.accounts.contains(account) || world.rank(&place, account) == stored {
            return;
        }
        world.set(&place, account, stored);
        self.has_unseen_changes = true;
        let membership = (place, account.to_owned());
        self.by_hand.remove(&membership);
        self.protected.remove(&membership);
        let Some(rank) = rank else { return };
        if !self.claimable.get(&membership).is_some_and(|ranks| ranks.contains(&rank)) {
            self.protected.insert(membership.clone(), rank);
        }
        self.by_hand.insert(membership, rank);
    }

    /// The scope that a place stands for, if it is managed.
    fn scope_of(&self, place: &str) -> Option<String> {
        let path = match self.rig.world().shape {
            Shape::Tree => place.to_owned(),
            Shape::Flat => format!("acme/{}", place.trim_end_matches("/team")),
        };
        Some(path).filter(|path| self.rig.settings.manages(path))
    }

    /// Every rank that a grant gives someone in a place.
    fn granted(&self, place: &str, account: &str) -> BTreeSet<u32> {
        let Some(scope) = self.scope_of(place) else { return BTreeSet::new() };
        let roles = self.rig.company.roles_of(account, &scope).into_iter();
        if place.ends_with("/team") {
            roles.filter(|role| *role == "team").map(|_| 10).collect()
        } else {
            roles.filter_map(rank_of).collect()
        }
    }

    fn memberships(&self) -> Vec<Membership> {
        let world = self.rig.world();
        world
            .places
            .keys()
            .flat_map(|place| world.accounts.iter().map(|account| (place.clone(), account.to_string())))
            .collect()
    }

    /// Gives the plan if nothing went wrong.
    fn push(&mut self, is_full: bool, prunes: bool, faults: &[(usize, Fault)]) -> Option<Plan> {
        {
            let mut world = self.rig.world();
            (world.requests, world.faults, world.is_killed) = (0, faults.iter().copied().collect(), false);
        }
        let fault_count = self.rig.world().faults.len();
        let is_full = is_full || prunes != self.rig.settings.prune;
        self.rig.settings.prune = prunes;
        let follow_up = if is_full { Ok(None) } else { self.rig.follow_up() };
        let is_full = matches!(follow_up, Ok(None));
        let mut plan = match follow_up.and_then(|plan| plan.map_or_else(|| self.rig.check(), Ok)) {
            Ok(plan) => plan,
            Err(error) => {
                assert!(matches!(error, Error::Settings(_)) || self.rig.world().faults.len() < fault_count, "{error}");
                assert_eq!(self.rig.world().written.len(), 0);
                self.rig.engine = None;
                return None;
            }
        };
        let may_lower = self.rig.world().faults.len() == fault_count && !self.rig.company.is_expired;
        self.note_what_may_be_claimed(&plan);

        let applied = self.rig.apply(&mut plan);
        self.note_what_may_be_claimed(&plan);
        let all_written = std::mem::take(&mut self.rig.world().written);
        for written in all_written {
            self.check_write(&written, may_lower, prunes);
        }
        if self.rig.world().is_killed {
            self.rig.engine = None;
        }

        let is_clean = may_lower && self.rig.world().faults.len() == fault_count;
        self.has_unseen_changes = !is_clean || (self.has_unseen_changes && !is_full);
        if self.has_unseen_changes {
            return None;
        }
        assert_eq!((applied.not_made, applied.stopped), (Vec::new(), None), "the plan broke a rule of the product");
        self.assert_everyone_has_their_due();
        // The engine has now seen which ranks are not its own.
        let world = self.rig.world.lock().unwrap();
        for ((place, account), ranks) in &mut self.claimable {
            ranks.retain(|rank| world.rank(place, account) == Some(*rank));
        }
        Some(plan)
    }

    fn note_what_may_be_claimed(&mut self, plan: &Plan) {
        for change in plan.changes() {
            if let Change::Member { place, account, to: Some(to), .. } = change {
                self.claimable.entry((place.to_string(), account.to_string())).or_default().insert(to.parse().unwrap());
            }
        }
        for membership in self.memberships() {
            let granted = self.granted(&membership.0, &membership.1);
            if self.protected.get(&membership).is_some_and(|rank| granted.contains(rank)) {
                self.protected.remove(&membership);
            }
            self.claimable.entry(membership).or_default().extend(granted);
        }
    }

    fn check_write(&mut self, written: &Written, may_lower: bool, prunes: bool) {
        let Written { place, account, from, to, took_the_last_owner } = written;
        assert!(!OTHERS.contains(&account.as_str()), "an account of nobody was changed: {written:?}");
        assert!(self.scope_of(place).is_some(), "a place outside the scopes was changed: {written:?}");
        assert!(!took_the_last_owner, "{written:?}");
        if to > from {
            assert!(
                *to <= self.granted(place, account).last().copied().or(Some(0)),
                "more than a grant says: {written:?}"
            );
            return;
        }
        assert!(may_lower, "something was taken away after a failed read: {written:?}");
        let membership = (place.clone(), account.clone());
        if prunes {
            self.protected.remove(&membership);
        }
        assert!(*to >= self.protected.get(&membership).copied(), "what was given by hand was lowered: {written:?}");
    }

    fn assert_everyone_has_their_due(&self) {
        let places: &[&str] =
            if self.rig.world().shape == Shape::Tree { &SCOPES } else { &["a", "b", "a/team", "b/team"] };
        for place in places {
            for person in PEOPLE.into_iter().filter(|person| self.rig.world().accounts.contains(person)) {
                let due = self.granted(place, person).last().copied();
                let held = self.rig.world().effective(place, person);
                assert!(held >= due, "{person} has {held:?} in {place}, and is granted {due:?}");
            }
        }
    }

    /// Nobody has more than `allowed` gives, but for the owner that a place must keep.
    fn assert_nobody_has_more(&self, allowed: impl Fn(&Membership) -> Option<u32>) {
        for membership @ (place, account) in &self.memberships() {
            let allowed = allowed(membership).max(self.granted(place, account).last().copied());
            let world = self.rig.world();
            let held = world.rank(place, account).filter(|rank| *rank > 0);
            let is_last_owner = held == Some(OWNER) && world.owners(place).iter().all(|owner| owner == account);
            // A rank cannot be put back while a higher one is inherited.
            let cannot_be_lowered = allowed.is_some() && held <= world.inherited(place, account);
            let is_excused = is_last_owner || cannot_be_lowered || account == "own";
            assert!(held <= allowed || is_excused, "{account} still has {held:?} in {place}");
        }
    }

    /// One undisturbed push brings the product in step, and the next writes nothing.
    fn converge(&mut self, prunes: bool) {
        // Someone who was admitted may be the owner that lets the last one go.
        if self.push(true, prunes, &[]).is_some_and(|plan| !plan.admissions.is_empty()) {
            self.push(true, prunes, &[]);
        }
        let before = self.rig.world().members();
        // There is no plan once all the target's scopes are deleted and emptied.
        let again = self.push(true, prunes, &[]).unwrap_or_default();
        assert_eq!((Vec::from_iter(again.changes()), self.rig.world().members()), (Vec::new(), before));
        self.assert_nobody_has_more(|membership| self.by_hand.get(membership).copied());
    }
}

fn play(shape: Shape, manages_the_top: bool, events: Vec<Event>) {
    let mut rig = Rig::new(shape);
    rig.world().accounts.remove("cy");
    if !manages_the_top {
        rig.settings.scopes = vec!["acme/a".into(), "acme/b".into()];
    }
    let (by_hand, protected, claimable) = Default::default();
    let mut referee = Referee { rig, by_hand, protected, claimable, has_unseen_changes: true };
    for event in events {
        referee.play(event);
    }
    referee.converge(false);

    // Whatever the engine has forgotten would stay now.
    referee.rig.company.revoke(|_, _| true);
    referee.converge(false);

    referee.converge(true);
    referee.assert_nobody_has_more(|membership @ (place, account)| {
        let is_a_person = referee.rig.company.people.iter().any(|person| person.id == account && !person.has_left);
        let has_scope = referee.scope_of(place).is_some_and(|path| referee.rig.company.has_scope(&path));
        referee.by_hand.get(membership).copied().filter(|_| !is_a_person || !has_scope)
    });
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_tree_comes_in_step_whatever_happens(top in prop::bool::weighted(0.8), events in prop::collection::vec(event(), 0..60)) {
        play(Shape::Tree, top, events);
    }

    #[test]
    fn orgs_and_teams_come_in_step_whatever_happens(top in any::<bool>(), events in prop::collection::vec(event(), 0..60)) {
        play(Shape::Flat, top, events);
    }
}
