//! A target that is down, slow, or limits the rate.

use serde_json::json;

use super::*;
use crate::members::stand_in::Fault;

fn in_step() -> Linked {
    let linked = Linked::new("auto = true\ninterval = '100ms'");
    linked.grant("devs,developer,acme");
    linked.comes_to(["acme devs 30"]);
    linked
}

fn seconds_until_the_retry(status: &Value) -> i64 {
    let retry_at: jiff::Timestamp = status["failure"]["retry_at"].as_str().unwrap().parse().unwrap();
    retry_at.duration_since(jiff::Timestamp::now()).as_secs()
}

#[test]
fn a_target_that_is_down_is_asked_ever_less_often_and_catches_up_afterwards() {
    let linked = in_step();
    let times = std::sync::Arc::new(std::sync::Mutex::new(Vec::new()));
    let noted = times.clone();
    linked.gitlab.intercept(move |_| {
        noted.lock().unwrap().push(Instant::now());
        Some(Fault::Status(401))
    });
    linked.status_when(|status| !status["failure"].is_null());
    linked.grant("ops,guest,acme");

    let times = wait_for(|| times.lock().unwrap().clone(), |times| times.len() >= 3);
    assert!(times[1] - times[0] >= Duration::from_secs(1) && times[2] - times[1] >= Duration::from_secs(2));
    assert_has(linked.server.run(&["doctor"]).exits(3).stdout, "answered 401");
    assert_has(linked.server.run(&["targets"]).exits(1).stderr, "cannot push to there: GET");

    linked.gitlab.recover();
    linked.comes_to(["acme devs 30", "acme ops 10"]);
    linked.server.run(&["doctor"]).exits(0);
}

#[test]
fn a_long_retry_after_is_shown_and_kept_also_by_the_next_server() {
    // The first is waited for within the push, and the second ends it.
    for seconds in [200, 4_000] {
        let mut linked = in_step();
        linked.gitlab.fail("", Fault::RateLimited(seconds));
        let status = linked.status_when(|status| !status["failure"].is_null());
        assert!(seconds_until_the_retry(&status) > seconds.cast_signed() - 60, "{status}");
        linked.gitlab.recover();
        linked.gitlab.reset_requests();

        linked.grant("ops,guest,acme");
        terminate(&mut linked.server);
        assert!(!linked.server.setup.log().contains("without waiting"), "{}", linked.server.setup.log());
        linked.server.restart();
        std::thread::sleep(A_WHILE);

        assert_eq!(linked.gitlab.requests(), [""; 0]);
    }
}

#[test]
fn a_bad_reply_removes_nothing() {
    let linked = Linked::new("auto = true\nprune = true\ninterval = '100ms'");
    linked.grant("devs,developer,acme\nops,guest,acme");
    linked.comes_to(["acme devs 30", "acme ops 10"]);
    linked.gitlab.reset_requests();

    linked.gitlab.fail("GET /api/v4/groups", Fault::SignInPage);

    let status = linked.status_when(|status| !status["failure"].is_null());
    assert_has(&status["failure"]["cause"], "did not answer with the JSON");
    assert_eq!(linked.gitlab.writes(), [""; 0]);
}

#[test]
fn a_target_that_hangs_holds_up_no_request_and_no_stop() {
    let mut linked = in_step();
    let (arrived, arrival) = std::sync::mpsc::channel();
    let (_release, released) = std::sync::mpsc::channel::<()>();
    linked.gitlab.intercept(move |_| {
        let _ = arrived.send(());
        let _ = released.recv();
        None
    });
    arrival.recv().unwrap();

    for number in 0..20 {
        let grant = json!({"group": format!("group-{number}"), "role": "guest", "scope": "acme"});
        linked.server.admin().post(&format!("{API}/grants"), grant).is(201);
    }
    linked.server.run(&["targets"]).exits(0);
    linked.server.admin().get("/metrics").is(200);
    terminate(&mut linked.server);
}
