//! Questions that are put wrongly, or that can only have an empty answer.

use super::*;

#[test]
fn todays_date_means_now() {
    let server = start(DIRECTORY, &company(&["uid=ana"]));
    grant(&server, "devs", "owner", "main");
    let today = Timestamp::now().strftime("%F").to_string();
    assert_eq!(roles_at(&server.admin(), "ana", &today), ["owner in main"]);
    assert_eq!(changes(&server.admin(), &format!("until={today}")).len(), 1);
    assert_refused(&server.admin(), "report?at=2999-01-01", 400, "is in the future");
}

#[test]
fn a_parameter_that_a_route_cannot_apply_is_refused() {
    let server = start(DIRECTORY, &company(&["uid=ana"]));
    grant(&server, "devs", "owner", "main");
    let (admin, revision) = (server.admin(), server.revision());
    for path in ["groups/devs", "grants", "roles", "scopes", "export", "changes"] {
        assert_refused(&admin, &format!("{path}?at=1s"), 400, "does not take `at`");
    }
    assert_refused(&admin, "changes?role=owner", 400, "does not take `role`");
    assert_refused(&admin, "report?user=ana", 400, "does not take `user`");
    for (path, body) in [
        ("resolve?at=1s", json!({"groups": ["devs"]})),
        ("grants?until=30d", json!({"group": "staff", "role": "owner"})),
        ("grants/revoke?dry_run=true", json!({"group": "devs", "role": "owner"})),
        ("grants/revoke-all?scope=acme", json!({"group": "devs"})),
    ] {
        let problem = admin.post(&format!("{API}/{path}"), body).is(400).json();
        assert!(text(&problem["detail"]).contains("does not take"), "{problem}");
    }
    assert_eq!(server.revision(), revision);
}

#[test]
fn a_misspelt_name_gets_the_near_spelling_at_any_time() {
    let server = start(DIRECTORY, &company(&[]));
    let before = moment();
    grant(&server, "devs", "owner", "payments");
    let admin = server.admin();
    for (path, near) in [
        ("changes?user=anna", "ana"),
        ("changes?scope=paymnts", "payments"),
        ("report?scope=paymnts", "payments"),
        ("report?role=ownr&at=0s", "owner"),
        ("scopes/main/holders?role=ownr", "owner"),
        ("scopes/paymnts/holders?at=0s", "payments"),
        ("users/anna/access?at=0s", "ana"),
    ] {
        assert_refused(&admin, path, 404, &format!("did you mean {near:?}?"));
    }
    let too_early = admin.get(&format!("{API}/report?scope=payments&at={before}")).is(404).text();
    assert!(!too_early.contains("did you mean"), "{too_early}");
}

#[test]
fn every_empty_answer_says_when_no_directory_is_configured() {
    let server = Server::empty();
    for (command, code) in
        [("report", 0), ("changes", 0), ("who main --at 0s", 0), ("changes --user ana", 1), ("explain ana --at 0s", 1)]
    {
        let output = server.run(&Vec::from_iter(command.split(' '))).exits(code);
        assert!((output.stdout + &output.stderr).contains("no directory is configured"), "{command}");
    }
    assert_eq!(server.run(&["report"]).exits(0).stdout.lines().count(), 1);
}
