//! `auto`, for both of Concord's APIs.

use super::stand_in::Concord;
use super::{DEVS, LDIF_DIRECTORY, OPS, PEOPLE, setup, with_teams};
use crate::auto::{comes_to, status_when};
use crate::migration::fill;
use crate::support::Server;

fn following(concord: &Concord, kind: &str, user: &str, keys: &str) -> Server {
    let setup = setup(LDIF_DIRECTORY, concord, kind, user).file("people.ldif", PEOPLE);
    let config = std::fs::read_to_string(setup.path("rolebridge.toml")).unwrap();
    setup.file("rolebridge.toml", format!("{config}\nauto = true\n{keys}")).start()
}

#[test]
fn roles_and_teams_follow_their_grants() {
    let concord = with_teams(&["acme/web"]);
    let server = following(&concord, "concord-groups", "admin", "");
    fill(&server, "devs,developer,acme/web\nops,deployer,main");
    comes_to(|| concord.state().mappings(), [format!("acme/web {DEVS} MEMBER"), format!("main {OPS} deployer")]);

    server.run(&["revoke", "ops", "deployer"]).exits(0);
    comes_to(|| concord.state().mappings(), [format!("acme/web {DEVS} MEMBER")]);
}

#[test]
fn the_mapping_api_follows_its_grants() {
    let concord = Concord::of_version("0.56.0");
    let server = following(&concord, "concord", "admin", "");
    fill(&server, "ops,deployer,main\nops,reader,main");
    comes_to(|| concord.state().mappings(), [format!("main {OPS} deployer"), format!("main {OPS} reader")]);

    server.run(&["revoke", "ops", "deployer"]).exits(0);
    comes_to(|| concord.state().mappings(), [format!("main {OPS} reader")]);
}

#[test]
fn a_revoked_grant_that_makes_the_token_an_admin_stays_and_is_drift() {
    let concord = Concord::start();
    concord.state().user("bob").groups.insert(OPS.into());
    concord.state().role("concordAdmin").groups.insert(OPS.into());
    let server = following(&concord, "concord-groups", "bob", "");
    fill(&server, "ops,concordAdmin,main\ndevs,deployer,main");
    status_when(&server, "there", |status| !status["last_push"].is_null());

    server.run(&["revoke", "ops", "concordAdmin"]).exits(0);

    let status = status_when(&server, "there", |status| status["drift_total"] == 1);
    assert!(status["drift"][0]["cause"].as_str().unwrap().contains("\"bob\" an admin"), "{status}");
    assert_eq!(concord.state().mappings(), [format!("main {DEVS} deployer"), format!("main {OPS} concordAdmin")]);
}
