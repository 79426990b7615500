//! Terms through the life of a grant. Time is counted in days.

use jiff::{SignedDuration, Timestamp};

use crate::{Change, Error, GrantTerms, Outcome, Role, ScopeId, Subject, Transaction, View};

const MAIN: ScopeId = ScopeId::MAIN;

fn day(number: i64) -> Timestamp {
    Timestamp::UNIX_EPOCH + SignedDuration::from_hours(24 * number)
}

fn group(text: &str) -> Subject {
    Subject::parse(text).unwrap()
}

/// As a server writes: what has ended goes first.
fn write(view: &View, today: i64, change: impl FnOnce(&mut Transaction) -> Result<(), Error>) -> Outcome {
    let mut tx = Transaction::begin(view.as_of(day(today)), "test", day(today));
    change(&mut tx).unwrap();
    tx.finish()
}

fn grant(tx: &mut Transaction, scope: ScopeId, name: &str, role: &str, until: Option<i64>) -> Result<(), Error> {
    let role = tx.role_named(role)?.id;
    tx.grant(scope, &group(name), &[role])?;
    tx.set_terms_for(scope, &group(name), role, &GrantTerms::new(until.map(day), None)?)
}

/// `devs` until day 10, and `ops` for good.
fn start() -> View {
    let seeded = write(&View::default(), 0, |tx| {
        tx.seed()?;
        grant(tx, MAIN, "devs", "guest", Some(10))?;
        grant(tx, MAIN, "ops", "guest", None)
    });
    seeded.view
}

fn listed(view: &View) -> Vec<String> {
    let until = |grant| view.end_of(grant).map(|end| format!(" {}", end.as_second() / 86_400));
    view.grants().map(|grant| format!("{}{}", grant.subject.text(), until(grant).unwrap_or_default())).collect()
}

fn revoke_all(tx: &mut Transaction) -> Result<(), Error> {
    let grants: Vec<_> = tx.grants_in(MAIN).map(|grant| grant.id).collect();
    tx.revoke(MAIN, &grants)
}

fn revert(view: &View, today: i64, changes: &[Change]) -> Result<(Vec<String>, String), String> {
    let mut tx = Transaction::begin(view.as_of(day(today)), "test", day(today));
    let warnings = tx.revert_with_warnings(changes).map_err(|error| error.to_string())?;
    Ok((listed(&tx), warnings.join(" ")))
}

#[test]
fn a_grant_gives_nothing_from_its_end_on_and_the_log_still_follows() {
    let view = start();
    assert_eq!(listed(&view.as_of(day(10) - SignedDuration::from_nanos(1))), ["devs 10", "ops"]);
    let mut later = view.as_of(day(10));
    assert_eq!((listed(&later), later.next_end()), (vec!["ops".into()], None));
    assert!(later.claim_holdings(&["devs"], None, None).unwrap().is_empty());
    assert_eq!(listed(&later.as_of(day(9))), ["devs 10", "ops"]);
    assert_eq!(later.to_saved(), view.to_saved());

    let mut removal = Transaction::begin(later.as_stored(), "test", day(11));
    removal.remove_ended(day(11)).unwrap();
    later.replay(removal.changes()).unwrap();
    assert_eq!(listed(&later.as_of(day(0))), ["ops"]);
}

#[test]
fn terms_are_checked() {
    let mut tx = Transaction::begin(start(), "test", day(5));
    assert!(grant(&mut tx, MAIN, "ops", "guest", Some(5)).unwrap_err().to_string().contains("is in the past"));
    assert_eq!(GrantTerms::new(None, Some(&"é".repeat(501))), Err(Error::TooLong { what: "reason", limit: 500 }));
    assert!(GrantTerms::new(None, Some("one\ntwo")).is_err());
    assert!(GrantTerms::new(None, Some(" ")).unwrap().is_empty());
}

#[test]
fn terms_go_and_come_back_with_their_scope_and_their_role() {
    let made = write(&start(), 1, |tx| {
        let scope = tx.ensure_scope("acme/pay")?;
        tx.create_role(Role::named("auditor"))?;
        grant(tx, scope, "sre", "guest", Some(7))?;
        grant(tx, MAIN, "audit", "auditor", Some(8))
    });
    let deleted = write(&made.view, 2, |tx| {
        tx.delete_scope(tx.scope_at("acme")?.id)?;
        tx.delete_role(tx.role_named("auditor")?.id)
    });
    assert_eq!(deleted.view.next_end(), Some(day(10)));
    assert_eq!(revert(&deleted.view, 3, &deleted.changes).unwrap().0, ["devs 10", "ops", "audit 8", "sre 7"]);
}

#[test]
fn a_revert_never_brings_back_what_has_ended() {
    let revoked = write(&start(), 1, revoke_all);
    let (grants, warning) = revert(&revoked.view, 10, &revoked.changes).unwrap();
    assert_eq!(grants, ["ops"]);
    assert_eq!(warning, "These have ended, and do not come back: the grant of guest to \"devs\" in main.");

    let mut removal = Transaction::begin(start(), "test", day(10));
    removal.remove_ended(day(10)).unwrap();
    let removal = removal.finish();
    let refusal = revert(&removal.view, 10, &removal.changes).unwrap_err();
    assert!(refusal.contains("lasted until 1970-01-10, and a revert does not bring back"), "{refusal}");
}

#[test]
fn reverting_a_later_end_brings_back_the_earlier_one_even_if_that_has_passed() {
    let put_off = write(&start(), 1, |tx| grant(tx, MAIN, "devs", "guest", Some(20)));
    assert_eq!(revert(&put_off.view, 9, &put_off.changes).unwrap().0, ["devs 10", "ops"]);
    assert_eq!(revert(&put_off.view, 11, &put_off.changes).unwrap().0, ["ops"]);
    assert!(revert(&put_off.view, 21, &put_off.changes).unwrap_err().contains("has changed since"));
}

#[test]
fn a_revert_never_makes_a_grant_permanent_silently() {
    let given_an_end = write(&start(), 1, |tx| grant(tx, MAIN, "ops", "guest", Some(5)));
    let (grants, warning) = revert(&given_an_end.view, 2, &given_an_end.changes).unwrap();
    assert_eq!(grants, ["devs 10", "ops"]);
    assert_eq!(warning, "These had an end, and become permanent: the grant of guest to \"ops\" in main.");

    let revoked = write(&start(), 1, revoke_all);
    let again = write(&revoked.view, 2, |tx| {
        let guest = tx.role_named("guest")?.id;
        tx.grant_as("other".into(), MAIN, &group("ops"), &[guest])?;
        tx.set_terms_for(MAIN, &group("ops"), guest, &GrantTerms::new(Some(day(5)), None)?)
    });
    assert!(revert(&again.view, 3, &revoked.changes).unwrap_err().contains("would outlast that"));
}

#[test]
fn a_dn_takes_the_end_of_its_name_while_no_snapshot_tells_them_apart() {
    let written = write(&start(), 1, |tx| {
        let guest = tx.role_named("guest")?.id;
        tx.grant(MAIN, &group("cn=devs,dc=example"), &[guest])?;
        tx.grant(MAIN, &group("DEVS"), &[guest])
    });
    assert_eq!(listed(&written.view), ["DEVS 10", "ops", "cn=devs,dc=example 10"]);
}
