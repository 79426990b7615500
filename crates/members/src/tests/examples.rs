//! One case for each rule that random events cannot show.

use std::time::Duration;

use super::Rig;
use super::product::{Fault, OWNER, Shape};
use crate::{Error, Plan};

/// ann is a developer of `acme/a`, which the engine has made.
fn in_step() -> Rig {
    let mut rig = Rig::new(Shape::Tree);
    rig.company.grant("ann", "developer", "acme/a");
    rig.push();
    rig
}

fn people(rig: &Rig) -> Vec<String> {
    rig.world().members().into_iter().filter(|member| !member.contains(" own ")).collect()
}

fn changes(plan: &Plan) -> Vec<String> {
    plan.changes().map(|change| change.to_string()).collect()
}

/// Makes the request fail that is `later` after the next one.
fn fail(rig: &Rig, later: usize, fault: Fault) {
    let mut world = rig.world();
    let number = world.requests + later;
    world.faults.insert(number, fault);
}

#[test]
fn a_member_found_as_granted_is_managed_and_one_who_was_raised_is_put_back() {
    let mut rig = Rig::new(Shape::Tree);
    for (person, rank) in [("ann", 30), ("bob", 10), ("cy", OWNER)] {
        rig.world().set("acme", person, Some(rank));
        rig.company.grant(person, "developer", "acme");
    }
    let plan = rig.push();
    assert_eq!(changes(&plan), ["change bob from 10 to 30 in acme"]);
    let differences = &plan.findings().plan.access.as_ref().unwrap().differences;
    assert_eq!(Vec::from_iter(differences.iter().map(|row| (&*row.user, row.after.as_deref()))), [("cy", Some("50"))]);

    rig.company.revoke(|_, _| true);
    rig.push();
    assert_eq!(people(&rig), ["acme bob 10", "acme cy 50"]);
}

#[test]
fn a_rank_that_was_inherited_is_written_before_the_parent_goes_if_it_can_be() {
    let mut rig = in_step();
    rig.company.grant("ann", "developer", "acme");
    rig.company.grant("ann", "developer", "acme/b");
    rig.company.grant("ann", "guest", "acme/c");
    rig.push();
    assert_eq!(people(&rig), ["acme ann 30", "acme/a ann 30"]);

    rig.company.revoke(|_, scope| scope == "acme");
    let plan = rig.push();
    assert_eq!(changes(&plan), ["add ann as 30 in acme/b", "remove ann as 30 in acme", "add ann as 10 in acme/c"]);
    assert_eq!([plan.impact().gains, plan.impact().losses], [0, 1]);
}

#[test]
fn a_membership_stays_if_the_one_above_that_replaces_it_is_refused() {
    let mut rig = in_step();
    rig.company.revoke(|_, _| true);
    rig.company.grant("ann", "developer", "acme");
    rig.company.grant("bob", "guest", "acme");
    let mut plan = rig.check().unwrap();
    let position = changes(&plan).iter().position(|change| change == "add ann as 30 in acme").unwrap();
    fail(&rig, 1 + position, Fault::Refusal);

    let applied = rig.apply(&mut plan);

    assert_eq!(people(&rig), ["acme bob 10", "acme/a ann 30"]);
    assert_eq!((applied.not_made.len(), applied.stopped), (2, None));
}

#[test]
fn a_rate_limit_stops_the_push_and_says_for_how_long() {
    let mut rig = in_step();
    rig.company.grant("bob", "guest", "acme");
    rig.company.grant("cy", "guest", "acme");
    let mut plan = rig.check().unwrap();
    fail(&rig, 1, Fault::RateLimit);

    let Some(Error::Product(failure)) = rig.apply(&mut plan).stopped else { panic!("it went on") };

    assert_eq!(failure.retry_after(), Some(Duration::from_secs(7)));
    assert_eq!(people(&rig), ["acme/a ann 30"]);
}

#[test]
fn a_renamed_person_keeps_their_account_until_they_leave() {
    let mut rig = in_step();
    rig.company.person("ann").name = "anna";
    let plan = rig.push();
    assert_eq!((plan.change_count(), plan.waiting().len()), (0, 0));

    rig.company.person("ann").has_left = true;
    assert_eq!(changes(&rig.push()), ["remove ann as 30 in acme/a"]);
}

#[test]
fn a_name_that_two_people_have_matches_nobody() {
    let mut rig = Rig::new(Shape::Tree);
    rig.company.grant("ann", "owner", "acme");
    rig.company.person("bob").name = "ANN";

    let plan = rig.push();

    assert_eq!((plan.change_count(), plan.waiting().len()), (0, 0));
    let reason = "uid=ann,ou=ann: several people or accounts have this username, so it matches nobody";
    assert_eq!(plan.findings().plan.not_carried[0].reason, reason);
}

#[test]
fn a_place_is_followed_through_a_rename_on_either_side() {
    let rename_here = |rig: &mut Rig| rig.company.rename_scope("acme/a", "z");
    let rename_there = |rig: &mut Rig| {
        let id = rig.world().places.remove("acme/a").unwrap();
        rig.world().places.insert("acme/z".into(), id);
    };
    for (rename, ours, theirs) in
        [(&rename_here as &dyn Fn(&mut Rig), "acme/z", "acme/a"), (&rename_there, "acme/a", "acme/z")]
    {
        let mut rig = in_step();
        rename(&mut rig);
        rig.company.grant("bob", "guest", &format!("{ours}/x"));
        let plan = rig.push();
        assert_eq!(changes(&plan), [format!("create {theirs}/x"), format!("add bob as 10 in {theirs}/x")]);
        assert!(plan.findings().warnings[0].starts_with(&format!("{ours} is called {theirs} there")));
        assert_eq!(rig.push().change_count(), 0);

        rig.company.revoke(|_, _| true);
        rig.push();
        assert_eq!(people(&rig), [""; 0]);
    }
}

#[test]
fn a_deleted_scope_loses_its_managed_members_and_no_others_even_in_a_prune() {
    let mut rig = in_step();
    rig.world().set("acme/a", "bob", Some(10));
    rig.company.delete_scope("acme/a");
    rig.settings.prune = true;
    rig.push();
    assert_eq!(people(&rig), ["acme/a bob 10"]);
}

#[test]
fn a_place_that_the_scopes_no_longer_cover_is_left_alone() {
    let mut rig = in_step();
    rig.settings.scopes = vec!["acme/b".into()];
    assert_eq!(rig.push().change_count(), 0);

    rig.settings.scopes = vec!["acme".into()];
    rig.company.rename_scope("acme", "corp");
    let plan = rig.push();
    assert_eq!(plan.change_count(), 0);
    assert!(plan.findings().plan.access.as_ref().unwrap().unchecked[0].contains("its scope is now corp/a"));
}

#[test]
fn a_member_whom_a_list_skips_is_not_forgotten() {
    let mut rig = in_step();
    rig.company.revoke(|_, _| true);
    rig.world().skipped = Some("ann");
    assert_eq!(changes(&rig.push()), ["remove ann as 30 in acme/a"]);
}

#[test]
fn nobody_is_removed_while_a_filter_has_no_result() {
    let mut rig = in_step();
    rig.company.revoke(|_, _| true);
    rig.company.grant("(title=dev)", "developer", "acme/a");
    let plan = rig.push();
    assert_eq!(plan.change_count(), 0);
    assert_eq!(plan.postponed()[0].cause, "nothing is taken away while the filter (title=dev) has no result yet");
}

#[test]
fn a_filter_without_a_result_also_holds_back_removals_below_its_scope() {
    let mut rig = in_step();
    rig.company.revoke(|_, _| true);
    rig.company.grant("(title=dev)", "developer", "acme");
    assert_eq!(rig.push().change_count(), 0);
}

#[test]
fn a_push_between_checks_asks_only_about_who_changes() {
    let mut rig = in_step();
    rig.world().accounts.remove("bob");
    rig.company.grant("bob", "guest", "acme/a");
    assert_eq!(rig.push().waiting().len(), 1);
    let requests_for = |rig: &mut Rig, expected: &[&str]| {
        let before = rig.world().requests;
        let mut plan = rig.follow_up().unwrap().unwrap();
        let asked = rig.world().requests - before;
        assert_eq!(changes(&plan), expected);
        rig.apply(&mut plan);
        asked
    };
    assert_eq!(requests_for(&mut rig, &[]), 0);

    rig.company.person("ann").has_left = true;
    assert_eq!(requests_for(&mut rig, &["remove ann as 30 in acme/a"]), 1);

    rig.world().sign_in("bob");
    rig.company.grant("bob", "developer", "acme/a");
    assert_eq!(requests_for(&mut rig, &["add bob as 30 in acme/a"]), 2);
}

#[test]
fn the_guard_counts_no_disabled_account_and_holds_none_back() {
    let mut rig = in_step();
    rig.company.grant("bob", "guest", "acme/a");
    rig.company.grant("cy", "guest", "acme/a");
    rig.push();
    rig.company.person("ann").is_disabled = true;
    rig.company.person("bob").has_left = true;

    let mut plan = rig.check().unwrap();
    let losses = plan.losses()[0];
    assert_eq!((losses.provider, losses.losers, losses.holders), ("corp", 1, 2));
    assert_eq!(changes(&plan.split_off_undecided(|_| false)), ["remove bob as 10 in acme/a"]);
    assert_eq!(changes(&plan), ["remove ann as 30 in acme/a"]);
}

/// A later release must go on reading this.
#[test]
fn the_stored_form_of_the_memory_stays_readable() {
    let mut rig = Rig::new(Shape::Tree);
    rig.world().set("acme", "ann", Some(30));
    let ann =
        r#"{"ann":{"person":{"provider":"corp","name":"ann","dn":"uid=ann"},"claims":{"0":{"sent":30,"by_hand":10}}}}"#;
    let places = r#"{"0":{"scope":2,"path":"acme","name":"acme"}}"#;
    rig.world().pages = [("accounts-225".into(), ann.into()), ("places".into(), places.into())].into();
    assert_eq!(changes(&rig.push()), ["change ann from 30 to 10 in acme"]);

    rig.world().pages.insert("accounts-225".into(), "{".into());
    assert!(matches!(rig.check(), Err(Error::Storage(_))));
}
