//! Tokens that are not an admin's.

use super::stand_in::Concord;
use super::{DEVS, OPS, assert_says, facing_as, refusal, report, with_teams};
use crate::migration::{FORCE, differences, grants, not_carried};
use crate::support::Server;

const GRANTS: &str = "devs,developer,acme/web\nops,maintainer,acme/pay\nops,deployer,main";
const IN_ACME: [&str; 4] = ["--scope", "acme", "--prune", "--apply"];

fn acme() -> Concord {
    let concord = with_teams(&["acme/pay", "acme/web"]);
    concord.state().user("kim");
    concord
}

fn as_kim(concord: &Concord, grants: &str) -> Server {
    facing_as(concord, "concord-groups", "kim", grants)
}

#[test]
fn an_org_s_owner_pushes_and_imports_that_org_s_teams() {
    let concord = acme();
    concord.state().set_owner("acme", "kim");
    concord.state().add_group("acme/web", OPS, "OWNER");
    assert!(differences(&report(&as_kim(&concord, GRANTS), "push", &IN_ACME, 0)).is_empty());
    assert_eq!(concord.state().mappings(), [format!("acme/pay {OPS} MAINTAINER"), format!("acme/web {DEVS} MEMBER")]);

    let copy = as_kim(&concord, "");
    assert!(differences(&report(&copy, "import", &IN_ACME, 0)).is_empty());
    assert_eq!(grants(&copy), [format!("acme/pay {OPS} maintainer"), format!("acme/web {DEVS} developer")]);
}

#[test]
fn roles_that_the_token_cannot_read_are_unchecked_and_never_pruned() {
    let concord = acme();
    concord.state().set_owner("acme", "kim");
    let server = as_kim(&concord, GRANTS);
    let plan = report(&server, "push", &["--apply"], 3);
    assert_eq!(not_carried(&plan), ["main"]);
    assert_says(&plan["access"]["unchecked"], "the token is not an admin's");

    report(&server, "import", &[&["--prune"], &FORCE[..]].concat(), 0);
    assert_eq!(grants(&server), ["main ops deployer"]);
    assert!(refusal(&server, "push", &["--scope", "main"]).contains("the token is not an admin's"));
}

#[test]
fn a_team_s_maintainer_pushes_that_team_alone() {
    let concord = acme();
    concord.state().add_member("acme/web", "kim", "MAINTAINER");
    let server = as_kim(&concord, GRANTS);
    let plan = report(&server, "push", &IN_ACME, 3);
    assert_eq!(not_carried(&plan), ["acme/pay"]);
    assert_says(&plan["access"]["unchecked"], "the token may not change the team acme/pay");

    report(&server, "push", &[&IN_ACME[..], &["--accept-changes"]].concat(), 0);
    assert_eq!(concord.state().mappings(), [format!("acme/web {DEVS} MEMBER")]);
}

#[test]
fn a_token_that_may_change_nothing_is_refused_before_any_write() {
    let concord = acme();
    let server = as_kim(&concord, GRANTS);
    assert!(refusal(&server, "push", &IN_ACME).contains("does not belong to that org"));
    assert!(refusal(&server, "import", &IN_ACME).contains("does not belong to that org"));

    concord.state().add_member("acme/web", "kim", "MEMBER");
    assert!(refusal(&server, "push", &IN_ACME).contains("may not change the team acme/web"));
    assert!(concord.writes().is_empty());
    assert_eq!(grants(&server).len(), 3);
}

#[test]
fn a_push_does_not_take_away_the_group_that_lets_it_write() {
    let concord = acme();
    concord.state().user("kim").groups.insert(OPS.into());
    concord.state().add_group("acme/web", OPS, "MAINTAINER");
    let server = as_kim(&concord, "devs,developer,acme/web");
    assert!(refusal(&server, "push", &IN_ACME).contains("that this push would lower or remove"));
    assert!(concord.writes().is_empty());

    report(&server, "push", &[&["--scope", "acme"], &FORCE[..]].concat(), 0);
    assert_eq!(concord.state().mappings(), [format!("acme/web {DEVS} MEMBER"), format!("acme/web {OPS} MAINTAINER")]);
}

#[test]
fn an_unknown_key_is_a_failed_read() {
    let concord = acme();
    let said = refusal(&facing_as(&concord, "concord-groups", "nobody", GRANTS), "push", &["--apply"]);
    assert!(said.contains("answered 401"), "{said}");
}

#[test]
fn a_prune_keeps_the_group_that_makes_the_token_an_admin() {
    let concord = acme();
    concord.state().user("bob").groups.insert(OPS.into());
    concord.state().role("concordAdmin").groups.extend([OPS.into(), DEVS.into()]);
    let server = facing_as(&concord, "concord-groups", "bob", "devs,deployer,main");

    let plan = report(&server, "push", &[&["--prune"], &FORCE[..]].concat(), 0);

    assert_eq!(concord.state().mappings(), [format!("main {DEVS} deployer"), format!("main {OPS} concordAdmin")]);
    assert_eq!(not_carried(&plan), [format!("main {OPS} concordAdmin")]);
    assert!(plan["not_carried"][0]["reason"].as_str().unwrap().contains("\"bob\" an admin"));
}
