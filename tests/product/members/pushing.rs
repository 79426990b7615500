//! What is the same for every kind of members target: the decision, the memory, the turn and the history.

use std::fs;
use std::sync::mpsc::{Receiver, Sender, channel};

use serde_json::Value;

use super::fixture::{Fixture, Products, company};
use super::stand_in::{Fault, GitLab, StandIn};
use crate::support::{Server, Setup, assert_has, eventually, run};

const IN_STEP: [&str; 3] = ["acme ann 30", "acme bob 30", "acme cy 20"];

fn granted(directory_keys: &str) -> Fixture {
    let fixture = Fixture::start(company(), |products| format!("{directory_keys}\n{}", products.gitlab_target("")));
    fixture.grant("devs,developer,acme\nops,reporter,acme");
    fixture
}

fn in_step() -> Fixture {
    let fixture = granted("");
    fixture.apply("gitlab");
    fixture
}

fn members(fixture: &Fixture) -> Vec<String> {
    fixture.gitlab.state().members()
}

/// A folder with the same configuration, directory and tokens.
fn setup_like(server: &Server) -> Setup {
    let read = |name| fs::read_to_string(server.setup.path(name)).unwrap();
    Products::with_tokens(Setup::new(&read("rolebridge.toml"))).file("people.ldif", read("people.ldif"))
}

/// The entries of the history that are pushes, newest first.
fn pushes(server: &Server) -> Vec<Value> {
    let history = server.run(&["history", "--json"]).exits(0).json();
    history["entries"].as_array().unwrap().iter().filter(|entry| entry["note"] == "push to gitlab").cloned().collect()
}

/// Holds the second addition until it is told to go on. The receiver hears when that has arrived.
fn hold_the_second_addition(gitlab: &StandIn<GitLab>) -> (Receiver<()>, Sender<()>) {
    let ((arrive, has_arrived), (go_on, may_go_on)) = (channel(), channel());
    let mut additions = 0;
    gitlab.intercept(move |line| {
        additions += usize::from(line.starts_with("POST"));
        if additions == 2 && line.starts_with("POST") {
            arrive.send(()).unwrap();
            may_go_on.recv().unwrap();
        }
        None
    });
    (has_arrived, go_on)
}

#[test]
fn a_server_that_is_killed_during_a_push_forgets_nobody_whom_it_added() {
    let mut fixture = granted("");
    let (has_arrived, go_on) = hold_the_second_addition(&fixture.gitlab);
    let mut command = fixture.server.setup.command(&["push", "gitlab", "--apply"]);
    let push = std::thread::spawn(move || run(&mut command));
    has_arrived.recv().unwrap();
    fixture.server.kill();
    go_on.send(()).unwrap();
    push.join().unwrap().exits(1);
    eventually("the addition that was never answered", || (members(&fixture).len() == 2).then_some(()));

    // With the grants gone, only the memory can tell that these two are rolebridge's.
    fixture.server.restart();
    fixture.revoke("devs", "developer", "acme");
    fixture.revoke("ops", "reporter", "acme");
    fixture.push("gitlab", &["--apply", "--accept-changes"]).exits(0);

    assert_eq!(members(&fixture), [""; 0]);
    assert_eq!(pushes(&fixture.server)[1]["changes"][0], "a push to gitlab was cut off, and may have changed more");
}

#[test]
fn a_push_through_another_server_waits_for_the_first_and_shares_its_memory() {
    let fixture = granted("");
    let setup = setup_like(&fixture.server);
    std::os::unix::fs::symlink(fixture.server.setup.path("data"), setup.path("data")).unwrap();
    let second = setup.start();
    let push = |server: &Server, flags: &[&str]| {
        let mut command = server.setup.command(&[&["push", "gitlab", "--apply", "--json"], flags].concat());
        command.env("ROLEBRIDGE_URL", &server.url).env("ROLEBRIDGE_TOKEN", &server.admin_token);
        std::thread::spawn(move || run(&mut command))
    };
    let (has_arrived, go_on) = hold_the_second_addition(&fixture.gitlab);
    let first_push = push(&fixture.server, &[]);
    has_arrived.recv().unwrap();

    for server in [&fixture.server, &second] {
        assert_has(&push(server, &[]).join().unwrap().exits(1).stderr, "already under way");
    }
    let second_push = push(&second, &[]);
    go_on.send(()).unwrap();

    assert_eq!(first_push.join().unwrap().exits(0).json()["outcome"], "pushed");
    assert_eq!(second_push.join().unwrap().exits(0).json()["outcome"], "nothing_to_do");
    assert_eq!(fixture.gitlab.writes().len(), IN_STEP.len());
    push(&second, &["--map-role", "reporter=guest"]).join().unwrap().exits(0);
    assert_eq!(members(&fixture)[2], "acme cy 10");
}

#[test]
fn a_backup_holds_who_is_managed_and_another_address_does_not_inherit_it() {
    let mut fixture = in_step();
    fixture.revoke("ops", "reporter", "acme");
    fixture.server.run(&["backup", "saved"]).exits(0);
    let setup = setup_like(&fixture.server);
    run(setup.command(&["restore"]).arg(fixture.server.setup.path("saved"))).exits(0);

    let other = Products::start(&fixture.directory.people);
    other.gitlab.state().set_member("acme", "cy", Some(20));
    let file = fixture.server.setup.path("rolebridge.toml");
    fs::write(&file, fs::read_to_string(&file).unwrap().replace(fixture.gitlab.url(), other.gitlab.url())).unwrap();
    fixture.server.restart();
    fixture.apply("gitlab");
    assert_eq!(other.gitlab.state().members(), IN_STEP);

    setup.start().run(&["push", "gitlab", "--apply"]).exits(0);
    assert_eq!(members(&fixture), IN_STEP[..2]);
}

#[test]
fn only_the_guard_and_the_limits_ask_for_a_decision() {
    let fixture = granted("removal_guard_people = 2");
    fixture.gitlab.state().set_member("acme", "dee", Some(40));
    assert_has(&fixture.server.run(&["push", "gitlab"]).exits(3).stdout, "Add --apply to make these changes.");
    let over = fixture.push("gitlab", &["--apply", "--max-gains", "2"]).exits(3).json();
    assert_eq!(over["over_limit"], "3 people would gain a role, and the limit is 2");
    assert_eq!(fixture.gitlab.writes(), [""; 0]);
    // dee's access differs from the grants, and that needs no acceptance.
    assert_eq!(fixture.apply("gitlab")["access"]["differences"][0]["user"], "dee");

    fixture.revoke("devs", "developer", "acme");
    let held = fixture.server.run(&["push", "gitlab", "--apply"]).exits(3).stdout;
    assert_has(&held, "it would take a role from 2 of the 4 people");
    fixture.push("gitlab", &["--apply", "--accept-changes", "--max-losses", "1"]).exits(3);
    assert_eq!(members(&fixture).len(), 4);
    fixture.push("gitlab", &["--apply", "--accept-changes", "--max-losses", "2"]).exits(0);
    assert_eq!(members(&fixture), ["acme cy 20", "acme dee 40"]);
}

#[test]
fn nobody_is_removed_on_a_snapshot_past_max_age() {
    let fixture = granted("interval = '200ms'\nmax_age = '2s'");
    eventually("a push", || fixture.push("gitlab", &["--apply"]).code.filter(|_| members(&fixture) == IN_STEP));
    fs::write(fixture.server.setup.path("people.ldif"), "broken").unwrap();

    let flags = ["--apply", "--prune", "--accept-changes"];
    let output = eventually("the snapshot to expire", || {
        Some(fixture.push("gitlab", &flags)).filter(|output| output.code == Some(1))
    });

    assert_has(&output.stderr, "past its max_age");
    assert_eq!(output.json()["members"]["not_made_total"], 3);
    assert_eq!(members(&fixture), IN_STEP);
}

#[test]
fn a_rate_limit_ends_the_push_and_says_when_to_go_on() {
    let fixture = granted("");
    fixture.gitlab.fail_after(1, "POST", Fault::RateLimited(42));
    let output = fixture.server.run(&["push", "gitlab", "--apply"]).exits(1);
    assert_has(&output.stdout, "1 of 3 changes were made, and the target may not be in step. Push again in 42 s.");
    assert_eq!(fixture.gitlab.writes().len(), 2);

    fixture.gitlab.recover();
    fixture.apply("gitlab");
    assert_eq!(members(&fixture), IN_STEP);
}

#[test]
fn the_history_has_each_push_that_wrote_and_a_revert_passes_over_them() {
    let fixture = in_step();
    let import = fixture.server.revision() - 1;
    fixture.apply("gitlab");
    let [push] = &pushes(&fixture.server)[..] else { panic!("a push that wrote nothing is recorded") };
    assert_has(&push["changes"].to_string(), "pushed to gitlab: add cy as reporter in acme");
    assert_eq!((push["changes"].as_array().unwrap().len(), &push["author"]), (3, &"admin".into()));

    let refusal = fixture.server.run(&["revert", &push["revision"].to_string()]).exits(1).stderr;
    assert_has(&refusal, "records a push");
    fixture.server.run(&["revert", &import.to_string()]).exits(0);
    fixture.push("gitlab", &["--apply", "--accept-changes"]).exits(0);
    assert_eq!((members(&fixture).len(), pushes(&fixture.server).len()), (0, 2));
}

#[test]
fn a_scope_narrows_a_push_and_takes_nothing_that_the_rest_would_make_up_for() {
    let fixture = Fixture::new();
    fixture.grant("devs,developer,acme/web");
    fixture.apply("gitlab");
    fixture.revoke("devs", "developer", "acme/web");
    fixture.grant("devs,developer,acme");

    fixture.push("gitlab", &["--apply", "--scope", "acme/web"]).exits(0);
    assert_eq!(members(&fixture), ["acme/web ann 30", "acme/web bob 30"]);
    fixture.apply("gitlab");
    assert_eq!(members(&fixture), IN_STEP[..2]);
    assert_has(
        &fixture.push("gitlab", &["--scope", "main"]).exits(1).stderr,
        "does not manage main: its scopes are acme",
    );
}

#[test]
fn what_does_not_fit_a_members_target_is_refused_with_the_cause() {
    let fixture = Fixture::new();
    assert_has(&fixture.server.run(&["import", "gitlab"]).exits(1).stderr, "has members and no mappings");
    assert_has(&fixture.push("gitlab", &[]).exits(1).stderr, "its scopes name acme, and there is no such scope");
    assert_eq!(fixture.gitlab.requests(), [""; 0]);

    for (kind, keys, cause) in [
        ("gitlab-members", "", "needs scopes"),
        ("gitlab-members", "scopes = ['a b']", "scopes: the scope name"),
        ("gitlab-members", "scopes = ['a']\norg_token_envs = { 2 = 'U' }", "takes no org_token_files"),
        (
            "grafana-members",
            "scopes = ['a']\nmatch = 'identity'",
            "cannot match by identity: use one of username, email",
        ),
        ("gitlab", "scopes = ['a']", "takes no scopes"),
    ] {
        let config =
            format!("[[target]]\nname = 't'\nkind = '{kind}'\nurl = 'http://127.0.0.1:1'\ntoken_env = 'T'\n{keys}");
        assert_has(&Setup::new(&config).refusal(), cause);
    }
}
