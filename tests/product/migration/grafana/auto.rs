//! `auto`, for group sync and team sync.

use super::company::{DEVS, OPS};
use super::facing;
use super::stand_in::Grafana;
use crate::auto::{accept, comes_to, pending_plan, status_when};
use crate::migration::{fill, import, rows};

const KEYS: &str = "group_ids = 'dn'\nauto = true";

#[test]
fn a_team_follows_its_grants_and_a_nested_group_needs_one_decision() {
    let grafana = Grafana::start();
    let server = facing(&grafana, "teamsync", KEYS);
    let groups = || Vec::from_iter(grafana.state().teams.iter().flat_map(|team| team.groups.clone()));
    fill(&server, "ops,team:1:web\ndevs,team:1:web");

    let plan = pending_plan(&server, "grafana");
    assert_eq!(groups(), [OPS]);
    assert_eq!(rows(&plan["differences"], &["/user", "/scope", "/effect", "/before"]), ["eve 1 loses web"]);
    accept(&server, "grafana", &plan).exits(0);
    assert_eq!(groups(), [OPS, DEVS]);

    server.run(&["revoke", "ops", "team:1:web"]).exits(0);
    comes_to(groups, [DEVS]);
    fill(&server, "ops,team:1:web");
    comes_to(groups, [DEVS, OPS]);
}

#[test]
fn group_sync_follows_its_grants() {
    let grafana = Grafana::start();
    let server = facing(&grafana, "groupsync", KEYS);
    let roles = || Vec::from_iter(grafana.state().mappings.values().flatten().cloned());
    let file = "[[role]]\nname = 'auditor'\naliases = { grafana = 'aud' }\npermissions = [{ action = 'reports:create' }]\n\
                [[grant]]\ngroup = 'ops'\nrole = 'auditor'\n";
    import(&server, file, &["--apply"]).exits(0);
    status_when(&server, "grafana", |status| !status["last_push"].is_null());
    assert_eq!(roles(), ["aud"]);

    server.run(&["revoke", "ops", "auditor"]).exits(0);
    comes_to(roles, [""; 0]);
}
