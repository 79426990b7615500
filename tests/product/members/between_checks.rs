//! What `auto` asks each product about one person, between two full checks.

use super::fixture::Fixture;
use super::stand_in::{Product, StandIn};
use crate::support::eventually;

const PLACES: usize = 25;

fn reads<P: Product>(product: &StandIn<P>) -> usize {
    product.requests().len() - product.writes().len()
}

/// Waits until each product has this many members, and the server knows it.
fn wait_for(fixture: &Fixture, gitlab: usize, grafana: usize) {
    eventually("the members", || {
        let counts = (fixture.gitlab.state().members().len(), fixture.grafana.state().members().len());
        (counts == (gitlab, grafana) && fixture.server.run(&["targets"]).code == Some(0)).then_some(())
    });
}

/// ann and bob are in 25 groups and 25 teams, and have an org role.
fn in_many_places(keys: &str) -> Fixture {
    let fixture = Fixture::with_keys(&format!("auto = true\ninterval = '1h'\n{keys}"));
    let rows = (0..PLACES).map(|number| format!("devs,developer,acme/g{number}\ndevs,team:1:t{number},main\n"));
    fixture.grant(&(String::from_iter(rows) + "devs,basic_editor,main"));
    wait_for(&fixture, 2 * PLACES, 2 * PLACES + 2);
    fixture.gitlab.reset_requests();
    fixture.grafana.reset_requests();
    fixture
}

#[test]
fn a_leaver_costs_few_reads_however_many_places_they_are_in() {
    let mut fixture = in_many_places("");
    // A project with the number of a group, and a membership that was ended by hand since the last check.
    fixture.gitlab.state().project_members.entry("acme/site".into()).or_default().insert("bob".into());
    fixture.gitlab.state().set_member("acme/g3", "bob", None);
    fixture.set_group("devs", &["ann"]);
    wait_for(&fixture, PLACES, PLACES + 1);

    assert_eq!((fixture.gitlab.writes().len(), fixture.grafana.writes().len()), (PLACES - 1, PLACES + 1));
    assert!(reads(&fixture.gitlab) < 20, "{:#?}", fixture.gitlab.requests());
    assert!(reads(&fixture.grafana) < 20, "{:#?}", fixture.grafana.requests());
}

#[test]
fn an_account_that_is_new_since_the_last_check_is_found_with_few_reads() {
    for keys in ["", "match = 'username'", "match = 'email'"] {
        let mut fixture = in_many_places(keys);
        fixture.gitlab.state().sign_in("eve");
        fixture.grafana.state().sign_in("eve");
        fixture.change_directory(|directory| {
            directory.people.push("eve".into());
            directory.groups[0].people.insert("eve".into());
        });
        wait_for(&fixture, 3 * PLACES, 3 * PLACES + 3);
        assert!(reads(&fixture.gitlab) < 20, "{:#?}", fixture.gitlab.requests());
        assert!(reads(&fixture.grafana) < 20, "{:#?}", fixture.grafana.requests());
    }
}
