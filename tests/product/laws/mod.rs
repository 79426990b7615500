//! The six laws of `docs/model.md`, over random writes through all three dialects, against a naive model.

mod model;
mod product;
mod walk;
mod world;

use std::collections::{BTreeMap, BTreeSet};

use model::{Face, SCOPES, level};
use product::{list, text};
use walk::{Walk, explore};
use world::PEOPLE;

use crate::support::{encode, eventually};

#[test]
fn a_client_reads_back_what_it_wrote() {
    let mut echoes = 0;
    explore(100..110, |Walk { product, written, .. }| {
        let Some(written) = written else { return };
        let entries = product.entries(written.face, written.scope);
        assert!(entries.iter().any(|entry| entry.spelling == written.spelling), "{entries:#?}");
        echoes += 1;
    });
    assert!(echoes > 100, "only {echoes} writes were checked");
}

#[test]
fn the_spellings_of_one_group_are_one_entry() {
    let mut merged = 0;
    explore(200..206, |Walk { product, model, .. }| {
        for (face, scope) in Face::lists() {
            let entries = product.entries(face, scope);
            let groups: BTreeSet<_> = entries.iter().map(|entry| model.world.meaning(&entry.spelling)).collect();
            assert_eq!(groups.len(), entries.len(), "{face:?} lists a group twice: {entries:#?}");
            for (group, grants) in model.list(face, scope) {
                assert!(groups.contains(&group), "{face:?} lacks {group:?}: {entries:#?}");
                merged += usize::from(grants.iter().any(|grant| grant.spelling.kind != grants[0].spelling.kind));
            }
        }
    });
    assert!(merged > 20, "a name and a DN met only {merged} times");
}

#[test]
fn a_write_changes_only_what_its_dialect_shows_at_that_address() {
    explore(300..312, |Walk { product, model, .. }| {
        let mut stored: Vec<_> = product.grants().into_iter().map(|(grant, _)| grant).collect();
        let mut expected = model.grants.clone();
        stored.sort();
        expected.sort();
        assert_eq!(stored, expected);
    });
}

#[test]
fn no_dialect_shows_a_grant_as_more_than_it_is() {
    explore(400..406, |Walk { product, model, .. }| {
        for (face, scope) in Face::lists() {
            let expected = model.list(face, scope);
            for entry in product.entries(face, scope).iter().filter(|entry| !entry.roles.is_empty()) {
                let address = model.world.meaning(&entry.spelling);
                let grants = expected.get(&address).unwrap_or_else(|| panic!("{face:?} made up {entry:?}"));
                let roles: BTreeSet<_> = match face {
                    Face::GitLab => {
                        [grants.iter().filter_map(|grant| level(&grant.role)).max().unwrap().to_string()].into()
                    }
                    _ => grants.iter().map(|grant| grant.role.clone()).collect(),
                };
                assert_eq!(entry.roles, roles, "{face:?} {entry:?}");
                if face == Face::GitLab {
                    let is_custom = roles.contains("30") && grants.iter().any(|grant| grant.role == "deployer");
                    assert_eq!(entry.id == product.deployer_id, is_custom, "{entry:?}");
                }
                for grant in grants {
                    let granted_to = model.world.members(&model.world.meaning(&grant.spelling));
                    assert!(model.world.members(&address).is_subset(&granted_to), "{entry:?} widens {grant:?}");
                }
            }
        }
    });
}

#[test]
fn the_native_api_says_which_dialects_show_a_grant_and_why_the_others_do_not() {
    let mut reasons = BTreeSet::new();
    explore(500..508, |Walk { product, model, .. }| {
        for (grant, item) in product.grants() {
            for faces in [&[Face::GitLab][..], &[Face::Concord], &[Face::GroupSync, Face::TeamSync]] {
                let (dialect, shows) =
                    (faces[0].dialect(), faces.iter().any(|face| model.address(*face, &grant).is_some()));
                assert_eq!(item["shown"][dialect].is_string(), shows, "{dialect}: {item}");
                let reason = item["hidden"][dialect].as_str().filter(|reason| !reason.is_empty());
                assert_eq!(reason.is_some(), !shows, "{dialect}: {item}");
                reasons.extend(reason.map(String::from));
            }
        }
    });
    assert!(reasons.len() >= 8, "few reasons came up: {reasons:#?}");
}

#[test]
fn access_explanation_holders_and_members_are_one_answer() {
    explore(600..603, |walk| {
        let Walk { product, model, .. } = walk;
        for (person, _) in PEOPLE {
            // A new filter is evaluated in the background.
            eventually(&format!("{person} to hold {:?}", model.access(person)), || {
                let answer = product.get(&format!("/api/rolebridge/v1/users/{person}/access"));
                (product.access(&answer["access"]) == model.access(person)).then_some(())
            });
        }
        (0..SCOPES.len()).for_each(|scope| check_one_answer_in(walk, scope));
    });
}

fn check_one_answer_in(Walk { product, model, .. }: &Walk, scope: usize) {
    let path = encode(SCOPES[scope]);
    let mut expected = BTreeMap::from(PEOPLE.map(|(person, _)| (person, model.access_at(person, scope))));
    for (person, access) in &expected {
        let answer = product.get(&format!("/api/rolebridge/v1/users/{person}/access?scope={path}&explain=true"));
        assert_eq!(product.access(&answer["access"]), *access, "{person}");
        assert!(list(&answer["access"]).iter().all(|held| !list(&held["because"]).is_empty()), "{answer}");
    }
    expected.retain(|_, access| !access.is_empty());

    let holders = product.get(&format!("/api/rolebridge/v1/scopes/{path}/holders"));
    let holders =
        list(&holders["holders"]).iter().map(|holder| (text(&holder["user"]), product.access(&holder["access"])));
    assert_eq!(BTreeMap::from_iter(holders), expected);

    let members = product.get(&format!("/api/v4/groups/{path}/members/all"));
    let members =
        list(&members).iter().map(|member| (text(&member["username"]), member["access_level"].as_u64().unwrap()));
    let highest = expected
        .iter()
        .filter_map(|(person, access)| Some((*person, access.iter().filter_map(|(_, role)| level(role)).max()?)));
    assert_eq!(BTreeMap::from_iter(members), BTreeMap::from_iter(highest));
}
