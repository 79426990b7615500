//! `grafana-members`, against each rule of an open-source Grafana, and each fault that tools for it have had.

mod accounts;
mod org_roles;
mod teams;
mod tokens;

use serde_json::Value;

use super::fixture::{Fixture, company};
use super::stand_in::grafana::token;

fn pushed(grants: &str) -> Fixture {
    let fixture = Fixture::new();
    fixture.grant(grants);
    fixture.apply("grafana");
    fixture.grafana.reset_requests();
    fixture
}

/// The scope `lab` is org 2, which has only `admin` so far. The target manages it, and `main`.
fn two_orgs(keys: &str) -> Fixture {
    let fixture = Fixture::start(company(), |products| {
        products.grafana.state().org(2);
        products.grafana_target(&format!("scopes = ['main', 'lab']\n{keys}"))
    });
    std::fs::write(fixture.server.setup.path("org2.token"), token(2)).unwrap();
    fixture.server.run(&["scope", "set", "lab", "--grafana-org", "2"]).exits(0);
    fixture
}

const SECOND_TOKEN: &str = "org_token_files = { 2 = 'org2.token' }";

fn members(fixture: &Fixture) -> Vec<String> {
    fixture.grafana.state().members()
}

/// For a push in which everyone loses something, which the removal guard holds.
#[track_caller]
fn accept(fixture: &Fixture) -> Value {
    fixture.push("grafana", &["--apply", "--accept-changes"]).exits(0).json()
}

#[track_caller]
fn prune(fixture: &Fixture) -> Value {
    fixture.push("grafana", &["--apply", "--prune", "--accept-changes"]).exits(0).json()
}
