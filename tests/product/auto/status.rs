//! How the targets stand: the route, the command, the doctor and the metrics.

use serde_json::json;

use super::decisions::full_product;
use super::*;
use crate::console::Visitor;
use crate::members::stand_in::Fault;

fn metrics(server: &Server) -> String {
    server.admin().get("/metrics").is(200).text()
}

#[test]
fn a_push_by_hand_is_noted_and_a_plan_is_not() {
    let mut linked = Linked::new("");
    linked.grant("devs,developer,acme\nops,guest,acme");
    linked.server.run(&["push", "there"]).exits(3);
    assert_has(linked.server.run(&["targets"]).exits(0).stdout, "by hand  not checked yet  never");
    assert_has(metrics(&linked.server), "rolebridge_target_check_age_seconds{target=\"there\"} +Inf");

    linked.gitlab.fail_after(1, "POST", Fault::Status(403));
    linked.server.run(&["push", "there", "--apply"]).exits(1);
    let status = linked.status_when(|_| true);
    assert_has(&status["failure"]["cause"], "answered 403");
    assert_eq!(change(&status["drift"][0]["change"]), "add acme ops guest");
    assert_has(metrics(&linked.server), "rolebridge_target_failing{target=\"there\"} 1");
    assert_has(metrics(&linked.server), "rolebridge_target_drift{target=\"there\"} 1");

    linked.gitlab.recover();
    linked.server.run(&["push", "there", "--apply"]).exits(0);
    linked.server.restart();
    let status = linked.status_when(|_| true);
    assert_eq!(json!([status["last_push"]["by"], status["last_push"]["written"]]), json!(["admin", 1]));
    assert_eq!(json!([status["failure"], status["drift"]]), json!([null, []]));
    linked.server.run(&["doctor"]).exits(0);
}

#[test]
fn a_plan_that_waits_shows_everywhere_until_a_push_by_hand_has_made_it() {
    let linked = full_product();
    let plan = linked.pending_plan();
    let finding = linked.server.run(&["doctor", "--json"]).exits(3).json()["findings"][0].take();
    assert_eq!([&finding["kind"], &finding["target"]], ["held_plan", "there"]);
    assert_has(&finding["remedy"], plan["id"].as_str().unwrap());
    assert_has(metrics(&linked.server), "rolebridge_target_held_changes{target=\"there\"} 5");
    assert_has(linked.server.run(&["targets"]).exits(3).stdout, "needs a decision");

    linked.server.run(&["push", "there", "--prune", "--apply"]).exits(0);

    linked.status_when(|status| status["plan"].is_null());
    assert_has(metrics(&linked.server), "rolebridge_target_held_changes{target=\"there\"} 0");
}

#[test]
fn a_token_with_a_scope_limit_learns_nothing_of_the_targets() {
    let linked = full_product();
    let plan = linked.pending_plan();
    let token = linked.server.token(&["rolebridge:read", "rolebridge:write"], Some("acme"));
    let limited = linked.server.client(&token);

    assert_eq!(limited.get(&format!("{API}/doctor")).is(200).json()["findings"], json!([]));
    limited.get(&format!("{API}/targets/unknown")).is(403);
    limited.post(&format!("{API}/targets/there/accept"), json!({"plan": plan["id"]})).is(403);
    assert!(!Visitor::signed_in(&linked.server, &token).page("/health").contains("/target"));
    linked.server.admin().get(&format!("{API}/targets/unknown")).is(404);
}

#[test]
fn what_is_remembered_does_not_follow_a_name_to_another_product() {
    let mut linked = Linked::new("auto = true");
    linked.grant("devs,developer,acme\nops,guest,acme");
    linked.comes_to(["acme devs 30", "acme ops 10"]);
    linked.server.kill();
    let copy = linked.gitlab.state().clone();
    linked.gitlab = StandIn::start(copy);
    let config = format!("[[directory]]\nldif = 'people.ldif'\n{}", target(&linked.gitlab, "auto = true"));
    fs::write(linked.server.setup.path("rolebridge.toml"), config).unwrap();

    linked.server.restart();
    linked.revoke("devs", "developer", "acme");

    let status = linked.status_when(|status| !status["last_check"].is_null());
    assert_eq!(status["last_push"], json!(null));
    assert_eq!(linked.links(), ["acme devs 30", "acme ops 10"]);
}
