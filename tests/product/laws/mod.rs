//! The six laws of `docs/model.md`, checked on a running server against a naive model.
//!
//! proptest generates scripts of writes through every API (`steps`). Each is played on the server and on the model
//! (`walk`), and a law is checked after every step that changed something. A script that breaks a law is shrunk, and
//! printed (`explore`). The seeds are fixed. To try other scripts:
//!
//! ```sh
//! PROPTEST_RNG_SEED=7 cargo test --test product laws::
//! ```

mod explore;
mod model;
mod product;
mod steps;
mod walk;
mod world;

use std::collections::{BTreeMap, BTreeSet};

use explore::explore;
use model::{Api, Grant, Model, SCOPES, Scope, level};
use product::{Entry, ListedGrant, Product, list, text};
use walk::Walk;
use world::{Kind, PEOPLE};

use crate::support::{Cluster, encode, eventually};

#[test]
fn a_client_reads_back_what_it_wrote() {
    let mut echoes = 0;
    explore(None, 100, 600, |walk| check_echo(walk, &mut echoes));
    assert!(echoes > 100, "only {echoes} writes were checked");
}

fn check_echo(walk: &Walk, echoes: &mut usize) {
    let Some(written) = &walk.written else { return };
    let entries = walk.product.entries_seen_by(walk.client(), written.api, written.scope);
    let is_listed = entries.iter().any(|entry| entry.spelling == written.spelling);
    assert!(is_listed, "{:?} lacks {:?}: {entries:?}", written.api, written.spelling);
    *echoes += 1;
}

#[test]
fn the_spellings_of_one_group_are_one_entry() {
    let mut merged = 0;
    explore(None, 200, 360, |walk| check_one_group(walk, &mut merged));
    assert!(merged > 20, "a name and a DN met only {merged} times");
}

fn check_one_group(Walk { product, model, .. }: &Walk, merged: &mut usize) {
    for (api, scope) in Api::lists() {
        let entries = product.entries(api, scope);
        let groups: BTreeSet<_> = entries.iter().map(|entry| model.world.meaning(&entry.spelling)).collect();
        assert_eq!(groups.len(), entries.len(), "{api:?} lists a group twice: {entries:?}");
        for (group, grants) in model.list(api, scope) {
            assert!(groups.contains(&group), "{api:?} lacks {group:?}: {entries:?}");
            if grants.iter().any(|grant| grant.spelling.kind != grants[0].spelling.kind) {
                *merged += 1;
            }
        }
    }
}

#[test]
fn a_write_changes_only_what_its_dialect_shows_at_that_address() {
    explore(None, 300, 720, check_isolation);
}

fn check_isolation(walk: &Walk) {
    let Walk { product, model, .. } = walk;
    let listed_for = |client| sorted(product.grants(client, model).into_iter().map(|listed| listed.grant));
    assert_eq!(listed_for(&product.admin), sorted(model.grants.iter().cloned()));
    if let Some(limit) = walk.limit {
        let within_limit = model.grants.iter().filter(|grant| grant.scope.is_within(limit));
        assert_eq!(listed_for(walk.client()), sorted(within_limit.cloned()), "limited to {limit:?}");
    }
}

fn sorted(grants: impl Iterator<Item = Grant>) -> Vec<Grant> {
    let mut grants: Vec<_> = grants.collect();
    grants.sort();
    grants
}

#[test]
fn no_dialect_shows_a_grant_as_more_than_it_is() {
    explore(None, 400, 360, check_no_widening);
}

fn check_no_widening(Walk { product, model, .. }: &Walk) {
    for (api, scope) in Api::lists() {
        let expected = model.list(api, scope);
        for entry in product.entries(api, scope).iter().filter(|entry| !entry.roles.is_empty()) {
            let address = model.world.meaning(&entry.spelling);
            let grants = expected.get(&address).unwrap_or_else(|| panic!("{api:?} made up {entry:?}"));
            check_roles(product, api, entry, grants);
            for grant in grants {
                let granted_to = model.world.members(&model.world.meaning(&grant.spelling));
                assert!(model.world.members(&address).is_subset(&granted_to), "{entry:?} widens {grant:?}");
            }
        }
    }
}

/// GitLab shows the highest level, and the member role if that has it. The others show every role.
fn check_roles(product: &Product, api: Api, entry: &Entry, grants: &[&Grant]) {
    let roles: BTreeSet<_> = grants.iter().map(|grant| grant.role.clone()).collect();
    if api != Api::GitLab {
        assert_eq!(entry.roles, roles, "{api:?} {entry:?}");
        return;
    }
    let highest = roles.iter().filter_map(|role| level(role)).max().unwrap();
    assert_eq!(entry.roles, BTreeSet::from([highest.to_string()]), "{api:?} {entry:?}");
    let is_deployer = level("deployer") == Some(highest) && roles.contains("deployer");
    assert_eq!(entry.id == product.deployer_id, is_deployer, "{entry:?}");
}

#[test]
fn no_dialect_makes_a_role_permanent_by_writing_it_again() {
    let (mut rewritten, mut before) = (0, (0, Vec::new()));
    explore(None, 700, 400, |walk| {
        let grants = walk.product.grants(&walk.product.admin, &walk.model);
        let (last_walk, last_grants) = &before;
        if *last_walk == walk.id {
            check_ends_are_kept(walk, last_grants, &grants, &mut rewritten);
        }
        walk.give_ends(&grants);
        before = (walk.id, grants);
    });
    assert!(rewritten > 3, "a role with an end was written again only {rewritten} times");
}

/// All of the grants `before` had an end when the step began.
fn check_ends_are_kept(walk: &Walk, before: &[ListedGrant], after: &[ListedGrant], rewritten: &mut usize) {
    if walk.written.is_none() {
        return;
    }
    let meaning = |grant: &Grant| (grant.scope, grant.role.clone(), walk.model.world.meaning(&grant.spelling));
    let had_an_end: BTreeSet<_> = before.iter().map(|old| meaning(&old.grant)).collect();
    for new in after.iter().filter(|new| had_an_end.contains(&meaning(&new.grant))) {
        assert!(new.json["until"].is_string(), "{:?} has become permanent", new.grant);
        *rewritten += usize::from(before.iter().all(|old| old.grant != new.grant));
    }
}

#[test]
fn the_native_api_says_which_dialects_show_a_grant_and_why_the_others_do_not() {
    let mut reasons = BTreeSet::new();
    explore(None, 500, 480, |walk| check_nothing_hidden(walk, &mut reasons));
    assert!(reasons.len() >= 8, "few reasons came up: {reasons:#?}");
}

fn check_nothing_hidden(Walk { product, model, .. }: &Walk, reasons: &mut BTreeSet<String>) {
    for ListedGrant { grant, json } in product.grants(&product.admin, model) {
        for dialect in ["gitlab", "concord", "grafana"] {
            let mut apis = Api::ALL.into_iter().filter(|api| api.dialect() == dialect);
            let is_shown = apis.any(|api| model.address(api, &grant).is_some());
            assert_eq!(json["shown"][dialect].is_string(), is_shown, "{dialect}: {json}");
            let reason = json["hidden"][dialect].as_str().filter(|reason| !reason.is_empty());
            assert_eq!(reason.is_some(), !is_shown, "{dialect}: {json}");
            if let Some(reason) = reason {
                reasons.insert(reason.to_owned());
            }
        }
    }
}

#[test]
fn access_explanation_holders_and_members_are_one_answer() {
    explore(None, 600, 180, check_one_answer);
}

fn check_one_answer(Walk { product, model, .. }: &Walk) {
    for person in PEOPLE {
        check_all_access_of(product, model, person.name);
    }
    for scope in SCOPES {
        check_one_answer_in(product, model, scope);
    }
}

fn check_all_access_of(product: &Product, model: &Model, person: &str) {
    // A new filter is evaluated in the background. Nothing else may take time.
    let through_filters = model.access(person, |grant| grant.spelling.kind == Kind::Filter);
    let access = eventually(&format!("{person} to hold {through_filters:?}"), || {
        let answer = product.get(&format!("/api/rolebridge/v1/users/{person}/access"));
        let access = product.access(&answer["access"]);
        access.is_superset(&through_filters).then_some(access)
    });
    assert_eq!(access, model.access(person, |_| true), "{person}");
}

fn check_one_answer_in(product: &Product, model: &Model, scope: Scope) {
    let path = encode(&model.path(scope));
    let mut expected_holders = BTreeMap::new();
    let mut expected_members = BTreeMap::new();
    for person in PEOPLE.map(|person| person.name) {
        let access = model.access_in(person, scope);
        let answer = product.get(&format!("/api/rolebridge/v1/users/{person}/access?scope={path}&explain=true"));
        assert_eq!(product.access(&answer["access"]), access, "{person} in {scope:?}");
        assert!(list(&answer["access"]).iter().all(|held| !list(&held["because"]).is_empty()), "{answer}");
        if let Some(highest) = access.iter().filter_map(|held| level(&held.role)).max() {
            expected_members.insert(person, highest);
        }
        if !access.is_empty() {
            expected_holders.insert(person, access);
        }
    }

    let answer = product.get(&format!("/api/rolebridge/v1/scopes/{path}/holders"));
    let holders: BTreeMap<_, _> = list(&answer["holders"])
        .iter()
        .map(|holder| (text(&holder["user"]), product.access(&holder["access"])))
        .collect();
    assert_eq!(holders, expected_holders, "the holders in {scope:?}");

    let answer = product.get(&format!("/api/v4/groups/{path}/members/all"));
    let members: BTreeMap<_, _> = list(&answer)
        .iter()
        .map(|member| (text(&member["username"]), member["access_level"].as_u64().unwrap()))
        .collect();
    assert_eq!(members, expected_members, "the members of {scope:?}");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_laws_hold_across_two_servers_that_take_turns_to_write() {
    let (mut echoes, mut merged, mut reasons) = (0, 0, BTreeSet::new());
    explore(Some(&Cluster::new()), 600, 180, |walk| {
        check_echo(walk, &mut echoes);
        check_one_group(walk, &mut merged);
        check_isolation(walk);
        check_no_widening(walk);
        check_nothing_hidden(walk, &mut reasons);
        check_one_answer(walk);
    });
    assert!(echoes > 20 && merged > 0 && reasons.len() > 3, "{echoes} echoes, {merged} merged, {reasons:#?}");
}
