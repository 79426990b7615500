use serde_json::json;

use super::{changes, fill, grants, import, rows};
use crate::support::Server;

#[test]
fn toml_moves_an_org_and_keeps_a_team_a_team() {
    let (source, copy) = (Server::empty(), Server::empty());
    source.run(&["scope", "set", "main", "--no-grafana-org"]).exits(0);
    source.run(&["scope", "set", "acme", "--grafana-org", "1"]).exits(0);
    let team = source.admin().post("/api/teams", json!({"name": "on call"})).is(200).json()["teamId"].clone();
    source.admin().post(&format!("/api/teams/{team}/groups"), json!({"groupId": "ops"})).is(200);
    let exported = source.run(&["export", "--format", "toml"]).exits(0).stdout;
    import(&copy, &exported, &["--apply"]).exits(0);
    assert_eq!(copy.run(&["export", "--format", "toml"]).stdout, exported);
    assert_eq!(rows(&copy.admin().get("/api/teams/search").json()["teams"], &["/name"]), ["on call"]);
    assert_eq!(copy.admin().get("/api/groupsync/groups").json()["total"], 0);
}

#[test]
fn what_a_file_omits_of_a_scope_or_role_goes_only_by_pruning() {
    let server = Server::empty();
    server.run(&["role", "set", "auditor", "--level", "20"]).exits(0);
    let file = "[[scope]]\npath = 'main'\n[[role]]\nname = 'auditor'";
    import(&server, file, &[]).exits(0);
    let pruning = import(&server, file, &["--prune"]).exits(3).json();
    assert_eq!(
        rows(&pruning["changes"], &["/action", "/detail"]),
        ["change unbound in grafana", "change no level, was 20"]
    );
    assert_eq!(changes(&import(&server, "[[scope]]\npath = 'main'\naliases = {}", &[]).json()), ["change main"]);
}

#[test]
fn roles_and_subtrees_are_renamed_on_the_way_out_and_in() {
    let (source, copy) = (Server::empty(), Server::empty());
    fill(&source, "devs,guest,acme/pay");
    let exported =
        source.run(&["export", "--format", "toml", "--map-role", "guest=visitor", "--map-scope", "acme=corp"]);
    import(&copy, exported.exits(0).stdout, &["--map-role", "visitor=reporter", "--map-scope", "corp=a/b", "--apply"])
        .exits(0);
    assert_eq!(grants(&copy), ["a/b/pay devs reporter"]);
}
