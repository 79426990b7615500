//! What `auto` writes to a target that takes mappings, and when.

use serde_json::json;

use super::*;
use crate::members::stand_in::Fault;

#[test]
fn a_grant_arrives_and_a_revoked_one_goes_while_a_link_made_by_hand_stays() {
    let linked = Linked::start(&company(), "auto = true", |gitlab| {
        gitlab.group("acme").link("ops", 20);
    });
    linked.grant("devs,developer,acme\nops,maintainer,acme/web");
    linked.comes_to(["acme devs 30", "acme ops 20", "acme/web ops 40"]);

    linked.revoke("devs", "developer", "acme");
    linked.comes_to(["acme ops 20", "acme/web ops 40"]);

    linked.gitlab.state().group("acme").link("devs", 30);
    linked.grant("devs,guest,acme/web");
    linked.comes_to(["acme devs 30", "acme ops 20", "acme/web devs 10", "acme/web ops 40"]);
    assert_has(linked.server.run(&["doctor"]).exits(0).stdout, "No findings.");
}

#[test]
fn a_link_that_was_found_as_granted_is_managed_also_after_a_restart() {
    let mut linked = Linked::start(&company(), "auto = true", |gitlab| {
        gitlab.group("acme").link("devs", 30);
    });
    linked.grant("devs,developer,acme\nops,guest,acme");
    linked.comes_to(["acme devs 30", "acme ops 10"]);

    linked.server.restart();
    linked.revoke("devs", "developer", "acme");

    linked.comes_to(["acme ops 10"]);
}

#[test]
fn a_kill_between_a_write_and_its_answer_forgets_no_link() {
    let mut linked = Linked::new("auto = true");
    linked.grant("ops,guest,acme");
    linked.comes_to(["acme ops 10"]);
    let (arrived, arrival) = std::sync::mpsc::channel();
    let (release, released) = std::sync::mpsc::channel::<()>();
    linked.gitlab.intercept(move |line| {
        if line.starts_with("POST") && arrived.send(()).is_ok() {
            let _ = released.recv();
        }
        None
    });
    linked.grant("devs,developer,acme");
    arrival.recv().unwrap();
    linked.server.kill();
    drop(release);
    comes_to(|| linked.links(), ["acme devs 30", "acme ops 10"]);

    // It is revoked before the lease has lapsed, so no round sees the link while it is granted.
    linked.server.restart();
    linked.revoke("devs", "developer", "acme");

    linked.comes_to(["acme ops 10"]);
}

#[test]
fn a_revoked_grant_goes_although_another_grant_of_its_group_is_not_carried() {
    let linked = Linked::new("auto = true");
    linked.grant("devs,developer,acme\ndevs,basic_editor,acme\nops,guest,acme");
    linked.comes_to(["acme devs 30", "acme ops 10"]);

    linked.revoke("devs", "developer", "acme");

    linked.comes_to(["acme ops 10"]);
    assert_has(linked.server.run(&["doctor"]).exits(0).stdout, "Note on there: some grants are not carried");
}

#[test]
fn the_interval_mends_what_was_changed_by_hand_and_prunes_if_asked() {
    let linked = Linked::new("auto = true\nprune = true\ninterval = '300ms'");
    linked.grant("devs,developer,acme");
    linked.comes_to(["acme devs 30"]);

    let mut gitlab = linked.gitlab.state();
    gitlab.group("acme").links[0].level = 40;
    gitlab.group("acme").link("ops", 50);
    drop(gitlab);

    linked.comes_to(["acme devs 30"]);
}

#[test]
fn what_does_not_bear_on_the_mappings_causes_no_request() {
    let linked = Linked::new("auto = true");
    linked.grant("devs,developer,acme");
    linked.comes_to(["acme devs 30"]);
    linked.gitlab.reset_requests();

    linked.server.token(&["api"], None);
    linked.server.run(&["role", "set", "auditor"]).exits(0);
    let mut ldap = company();
    ldap.groups[0].people.insert("dee".into());
    fs::write(linked.server.setup.path("people.ldif"), ldap.ldif()).unwrap();
    linked.server.run(&["sync"]).exits(0);
    std::thread::sleep(A_WHILE);

    assert_eq!(linked.gitlab.requests(), [""; 0]);
}

#[test]
fn one_refusal_does_not_stop_the_rest_and_is_drift_until_it_is_mended() {
    let linked = Linked::start(&company(), "auto = true\ninterval = '500ms'", |gitlab| {
        gitlab.group("acme/pay");
        gitlab.group("acme/web");
    });
    let refused = format!("POST /api/v4/groups/{}/ldap", linked.gitlab.state().group("acme/pay").id);
    linked.gitlab.fail(&refused, Fault::ErrorPage);
    linked.grant("devs,developer,acme/pay\nops,guest,acme/web");

    let status = linked.status_when(|status| status["drift_total"] == 1);
    assert_eq!(linked.links(), ["acme/web ops 10"]);
    assert_eq!(change(&status["drift"][0]["change"]), "add acme/pay devs developer");
    assert_eq!(status["failure"], json!(null));
    let said =
        [linked.server.run(&["doctor"]).exits(3).stdout, linked.server.run(&["targets", "there"]).exits(3).stdout];
    for text in &said {
        assert_has(text, "answered 500");
    }
    assert!(!format!("{said:?} {status} {}", linked.server.setup.log()).contains(TOKEN));

    linked.gitlab.recover();
    linked.status_when(|status| status["drift_total"] == 0);
    assert_eq!(linked.links(), ["acme/pay devs 30", "acme/web ops 10"]);
}

#[test]
fn a_grant_for_a_provider_that_gitlab_lacks_does_not_stop_the_rest() {
    let linked = Linked::new("auto = true");
    linked.grant("devs,developer,acme");
    let elsewhere = json!({"group": "ops", "role": "guest", "scope": "acme", "provider": "other"});
    linked.server.admin().post(&format!("{API}/grants"), elsewhere).is(201);
    linked.grant("ops,reporter,acme");

    linked.comes_to(["acme devs 30", "acme ops 20"]);
    let status = linked.status_when(|status| status["drift_total"] == 1);
    assert_has(&status["drift"][0]["cause"], "other");
}

#[test]
fn a_grant_with_an_end_is_carried_only_with_auto_and_prune_and_goes_at_its_end() {
    let grant = |linked: &Linked, seconds: u64| {
        let until = jiff::Timestamp::now() + Duration::from_secs(seconds);
        linked.grant("ops,guest,acme");
        linked
            .server
            .run(&["grant", "devs", "developer", "--scope", "acme", "--until", &format!("{until:.0}")])
            .exits(0);
    };
    let not_carried = |linked: &Linked| linked.server.run(&["push", "there", "--json"]).json()["not_carried"].take();
    let without_prune = Linked::new("auto = true");
    grant(&without_prune, 3_600);
    without_prune.comes_to(["acme ops 10"]);
    assert_has(not_carried(&without_prune), "would outlive it");

    let linked = Linked::new("auto = true\nprune = true");
    grant(&linked, 6);
    assert_eq!(not_carried(&linked), json!([]));
    linked.comes_to(["acme devs 30", "acme ops 10"]);
    linked.comes_to(["acme ops 10"]);
}

#[test]
fn nothing_is_asked_of_a_target_before_the_directory_has_been_read() {
    let gitlab = StandIn::start(GitLab::new(&company()));
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let directory = format!("[[directory]]\nurl = 'ldap://{}'\nbase = 'dc=x'\n", silent.local_addr().unwrap());
    let server = Setup::new(&(directory + &target(&gitlab, "auto = true\nprune = true"))).file("token", TOKEN).start();

    let status = status_when(&server, "there", |status| !status["failure"].is_null());

    assert_has(&status["failure"]["cause"], "has not been read yet");
    assert_eq!(gitlab.requests(), [""; 0]);
}

#[test]
fn a_bad_interval_stops_the_start() {
    let gitlab = StandIn::start(GitLab::new(&company()));
    let refusal = |keys| Setup::new(&target(&gitlab, keys)).refusal();
    assert_has(refusal("auto = true\ninterval = 'often'"), "\"often\" is not a time");
    assert_has(refusal("auto = true\ninterval = '0s'"), "from 100ms");
}

#[test]
fn the_history_has_each_push_of_mappings_whoever_made_it() {
    let last_entry = |linked: &Linked| linked.server.run(&["history", "--json"]).exits(0).json()["entries"][0].take();
    for (keys, author) in [("auto = true", "auto"), ("", "admin")] {
        let linked = Linked::new(keys);
        linked.grant("devs,developer,acme");
        if keys.is_empty() {
            linked.server.run(&["push", "there", "--apply"]).exits(0);
        }
        let entry = wait_for(|| last_entry(&linked), |entry| entry["note"] == "push to there");
        assert_eq!(entry["author"], author);
        assert_eq!(entry["changes"], json!(["pushed to there: add devs (ldapmain) as developer in acme"]));
    }
}

#[test]
fn a_link_whose_scope_was_deleted_is_drift_until_it_is_removed_there() {
    let linked = Linked::new("auto = true\ninterval = '500ms'");
    linked.grant("ops,guest,acme\ndevs,developer,acme/web");
    linked.comes_to(["acme ops 10", "acme/web devs 30"]);

    linked.server.run(&["scope", "delete", "acme/web", "--force"]).exits(0);

    let status = linked.status_when(|status| status["drift_total"] == 1);
    assert_eq!(change(&status["drift"][0]["change"]), "remove acme/web devs developer");
    assert_has(linked.server.run(&["doctor"]).exits(3).stdout, "no scope stands for this place any more");
    linked.gitlab.state().group("acme/web").links.clear();
    linked.status_when(|status| status["drift_total"] == 0);
}

#[test]
fn a_write_whose_answer_is_lost_is_in_the_history_and_a_refused_one_is_not() {
    for keys in ["auto = true\ninterval = '500ms'", ""] {
        let linked = Linked::new(keys);
        let history = || linked.server.run(&["history"]).exits(0).stdout;
        let push_by_hand = || keys.is_empty().then(|| linked.server.run(&["push", "there", "--apply"]).exits(1));
        linked.gitlab.fail("POST", Fault::Status(403));
        linked.grant("devs,developer,acme");
        push_by_hand();
        linked.status_when(|status| status["drift_total"] == 1);
        assert!(!history().contains("pushed to there"));

        linked.gitlab.fail("POST", Fault::LostReply);
        push_by_hand();

        wait_for(history, |history| history.contains("add devs (ldapmain) as developer in acme (not confirmed"));
        assert_eq!(linked.links(), ["acme devs 30"]);
    }
}
