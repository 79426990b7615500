//! `gitlab-members`, against each rule of a free GitLab, and each fault that scripts for it have had.

mod accounts;
mod groups;
mod levels;
mod paging;
mod removals;

use serde_json::Value;

use super::fixture::{Fixture, directory};

/// ann and bob are developers of `acme`, and rolebridge has put them there.
fn in_step() -> Fixture {
    pushed("devs,developer,acme")
}

fn pushed(grants: &str) -> Fixture {
    let fixture = Fixture::new();
    fixture.grant(grants);
    fixture.apply("gitlab");
    fixture.gitlab.reset_requests();
    fixture
}

/// This many people, `user0` and so on, are all `devs`, who are developers of `acme`. Nothing is pushed yet.
fn crowd(size: usize) -> Fixture {
    let names: Vec<_> = (0..size).map(|number| format!("user{number}")).collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let fixture = Fixture::start(directory(&names, &[("devs", &names)]), |products| products.gitlab_target(""));
    fixture.grant("devs,developer,acme");
    fixture
}

fn members(fixture: &Fixture) -> Vec<String> {
    fixture.gitlab.state().members()
}

/// For a push in which everyone loses something, which the removal guard holds.
#[track_caller]
fn accept(fixture: &Fixture) -> Value {
    fixture.push("gitlab", &["--apply", "--accept-changes"]).exits(0).json()
}

#[track_caller]
fn prune(fixture: &Fixture) -> Value {
    fixture.push("gitlab", &["--apply", "--prune", "--accept-changes"]).exits(0).json()
}
