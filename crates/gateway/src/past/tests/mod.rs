//! Random writes, syncs, restarts and minutes. What is said about a past time must be what was answered then.

mod people;
mod site;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rolebridge_core::{Access, ScopeId, View};
use site::{SCOPES, Site, Step};

use super::{AccessCause, AccessChange, AccessEffect, ChangesQuery, PastError, changes, retention};
use crate::error::Error;

const CASES: u32 = 24;

/// The views that the servers had, each with its time. At most one instant with events lies between two of them.
type Answered = [(Timestamp, View)];

/// All that the resolver says about everyone.
fn answers(view: &View) -> Vec<String> {
    let mut lines = vec![format!("revision {}, loaded: {:?}", view.revision(), view.require_loaded(None))];
    for person in view.people() {
        let user = person.user();
        let who = format!("{} {} {} {:?}", person.provider(), user.dn(), user.name(), user.id());
        lines.push(format!("{who} can hold: {}", person.can_hold()));
        for holding in view.holdings(&person, None) {
            let (steps, terms) = (view.chain(&person, &holding).len(), view.terms_of(holding.grant));
            lines.push(format!("{who} {:?} by {:?} in {steps} steps, {terms:?}", holding.access(), holding.grant.id));
        }
    }
    lines.sort();
    lines
}

fn assert_answers_are_kept(site: &Site, answered: &Answered) {
    let latest = site.view();
    for (time, view) in answered {
        assert_eq!(answers(&site.record(latest.clone()).view_at(*time).unwrap()), answers(view), "at {time}");
    }
}

/// A directory, a person's id if that directory always gives one, a scope and a role.
type Held = [String; 4];

fn held(provider: &str, id: Option<&str>, scope: &str, role: &str) -> Held {
    [provider, id.filter(|_| provider == "a").unwrap_or_default(), scope, role].map(String::from)
}

fn add_roles(counts: &mut BTreeMap<Held, i32>, view: &View, count: i32) {
    for person in view.people() {
        for Access { scope, role } in Access::of(&view.holdings(&person, None)) {
            *counts.entry(held(person.provider(), person.user().id(), scope, role)).or_default() += count;
        }
    }
}

fn all_pages(site: &Site, limit: Option<ScopeId>, mut query: ChangesQuery) -> Vec<AccessChange> {
    let latest = site.view().limited_to(limit);
    query.limit.get_or_insert(10_000);
    let mut all = Vec::new();
    loop {
        let page = changes::list(site.record(latest.clone()), &query).unwrap();
        all.extend(page.changes);
        query.after = page.next;
        if query.after.is_none() {
            return all;
        }
    }
}

/// With `ties`, an end and a step come at one instant, and one may undo the other.
fn assert_changes_are_the_differences(
    changes: &[AccessChange],
    answered: &Answered,
    limit: Option<ScopeId>,
    ties: bool,
) {
    for ((from, before), (to, after)) in answered.iter().zip(&answered[1..]) {
        let mut differences = BTreeMap::new();
        add_roles(&mut differences, &before.limited_to(limit), -1);
        add_roles(&mut differences, &after.limited_to(limit), 1);
        differences.retain(|_, count| *count != 0);

        let between = Vec::from_iter(changes.iter().filter(|change| *from < change.time && change.time <= *to));
        let mut listed = BTreeMap::new();
        for change in &between {
            let key = held(&change.provider, change.user_id.as_deref(), &change.scope, &change.role);
            *listed.entry(key).or_default() += if change.effect == AccessEffect::Gained { 1 } else { -1 };
        }
        listed.retain(|key, count| *count != 0 || (key[0] == "a" && !ties));
        assert_eq!(listed, differences, "from {from} to {to}: {between:#?}");
    }
}

fn assert_people_are_followed(site: &Site, changes: &[AccessChange], answered: &Answered) {
    let latest = site.view();
    let is_theirs = |id: &str, change: &&AccessChange| change.user_id.as_deref() == Some(id);
    let ids = changes.iter().filter(|change| change.provider == "a").filter_map(|change| change.user_id.as_deref());
    for id in ids.collect::<BTreeSet<_>>() {
        // By today's name if there is one, and else by their id.
        let today = latest.people().find(|person| person.user().id() == Some(id));
        let name = today.and_then(|person| latest.unique_name(&person)).unwrap_or(id);
        let query = ChangesQuery { user: Some(name.into()), provider: Some("a".into()), ..ChangesQuery::default() };
        let theirs = Vec::from_iter(changes.iter().filter(|change| is_theirs(id, change)).cloned());
        assert_eq!(all_pages(site, None, query), theirs, "{name}");

        for (time, view) in answered.iter().step_by(29) {
            let found = site.record(latest.clone()).person_at(name, Some("a"), *time).ok();
            let found = found.as_ref().map(|found| found.person().unwrap().user().id().unwrap());
            assert_eq!(found, view.people().find_map(|person| person.user().id().filter(|own| *own == id)));
        }
    }
}

fn assert_a_limit_hides_what_is_above_it(site: &Site, answered: &Answered, ties: bool) {
    let Ok(scope) = site.view().scope_at(SCOPES[1]).map(|scope| scope.id) else { return };
    let changes = all_pages(site, Some(scope), ChangesQuery::default());
    assert_changes_are_the_differences(&changes, answered, Some(scope), ties);
    for change in changes.iter().filter(|change| !change.scope.contains('/')) {
        let AccessChange { grant, group, through, author, reason, why, .. } = change;
        assert_eq!((grant, group, through, author, reason), (&None, &None, &None, &None, &None));
        assert!(["team", "group", "title"].iter().all(|word| !why.contains(word)), "{why}");
    }
}

fn assert_forgetting_keeps_the_rest(site: &Site, answered: &Answered) {
    let (forgotten, kept) = answered.split_at(answered.len() / 2);
    retention::forget_until(&site.store, kept[0].0).unwrap();
    assert_answers_are_kept(site, &Vec::from_iter(kept.iter().step_by(5).cloned()));
    for (time, view) in forgotten.iter().step_by(5) {
        // If nothing had to be deleted, the record starts where it did.
        match site.record(site.view()).view_at(*time) {
            Ok(found) => assert_eq!(answers(&found), answers(view), "at {time}"),
            Err(error) => assert_eq!(error, Error::Past(PastError::BeforeRecord { time: *time, starts: kept[0].0 })),
        }
    }
}

/// Returns the kinds of case that it met.
fn check(ties: bool, steps: impl Iterator<Item = Step>) -> Vec<String> {
    let mut site = Site::start(if ties { 0 } else { 20 });
    let mut answered = vec![(site.now(), site.view())];
    site.pass(60);
    for step in steps {
        site.take(&step);
        // A snapshot passes its `max_age` just after second 40.
        for seconds in [20, 21, 19] {
            answered.push((site.now(), site.view()));
            site.pass(seconds);
        }
    }
    answered.push((site.now(), site.view()));
    assert_answers_are_kept(&site, &answered);
    site.take(&Step::Checkpoint);
    site.restart();
    assert_answers_are_kept(&site, &Vec::from_iter(answered.iter().step_by(7).cloned()));
    site.take(&Step::Restore);
    assert_answers_are_kept(&site, &Vec::from_iter(answered.iter().step_by(8).cloned()));

    let changes = all_pages(&site, None, ChangesQuery::default());
    assert_changes_are_the_differences(&changes, &answered, None, ties);
    assert_eq!(all_pages(&site, None, ChangesQuery { limit: Some(17), ..ChangesQuery::default() }), changes);
    assert_people_are_followed(&site, &changes, &answered);
    assert_a_limit_hides_what_is_above_it(&site, &answered, ties);
    assert_forgetting_keeps_the_rest(&site, &answered);

    let is_linked = answered.iter().any(|(_, view)| view.directories().are_linked());
    site.met.extend(is_linked.then_some("linked directories"));
    let causes = changes.iter().map(|change| format!("{:?}", change.cause));
    causes.chain(site.met.iter().map(ToString::to_string)).collect()
}

#[test]
fn the_past_is_what_was_answered_then_and_the_changes_are_its_differences() {
    let defaults = Config::default();
    let rng_seed = if defaults.rng_seed == RngSeed::Random { RngSeed::Fixed(14) } else { defaults.rng_seed };
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() { defaults.cases } else { CASES };
    let histories =
        (any::<bool>(), prop::collection::vec(site::grants(), 0..10), prop::collection::vec(site::steps(), 1..40));
    let met = RefCell::new(BTreeSet::new());
    let mut runner = TestRunner::new(Config { rng_seed, cases, failure_persistence: None, ..defaults });
    let outcome = runner.run(&histories, |(ties, grants, steps)| {
        met.borrow_mut().extend(check(ties, grants.into_iter().map(Step::Write).chain(steps)));
        Ok(())
    });
    outcome.unwrap();

    use AccessCause::{Account, Directory, Filter, GrantEnded, GroupName, MaxAge, Membership, Write};
    let causes = [Account, Directory, Filter, GrantEnded, GroupName, MaxAge, Membership, Write];
    let others = ["a held snapshot", "an accepted snapshot", "linked directories"].map(String::from);
    assert_eq!(met.into_inner(), causes.iter().map(|cause| format!("{cause:?}")).chain(others).collect());
}
