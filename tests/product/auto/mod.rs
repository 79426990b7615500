//! Pushing unasked, and how the targets stand. Mappings go to the stand-in for a licensed GitLab.

mod browser;
mod decisions;
mod mappings;
mod members;
mod outages;
mod servers;
mod status;

use std::fmt::Debug;
use std::fs;
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::members::fixture::company;
use crate::members::stand_in::{GitLab, StandIn};
use crate::migration::gitlab::stand_in::{Ldap, OWNER, TOKEN};
use crate::support::{Output, Server, Setup, run};

const API: &str = "/api/rolebridge/v1";
/// Long enough for the job to have begun a round that must not come.
const A_WHILE: Duration = Duration::from_millis(1_200);

/// A rolebridge with the target `there`, a GitLab that has the group `acme`.
struct Linked {
    server: Server,
    gitlab: StandIn<GitLab>,
}

impl Linked {
    fn new(keys: &str) -> Self {
        Self::start(&company(), keys, |_| {})
    }

    /// `prepare` changes GitLab before the server starts.
    fn start(ldap: &Ldap, keys: &str, prepare: impl FnOnce(&mut GitLab)) -> Self {
        let mut gitlab = GitLab::new(ldap);
        gitlab.requests_left = usize::MAX;
        gitlab.group("acme").member("root", OWNER);
        prepare(&mut gitlab);
        gitlab.settle();
        let gitlab = StandIn::start(gitlab);
        let config = format!("[[directory]]\nldif = 'people.ldif'\n{}", target(&gitlab, keys));
        Self { server: Setup::new(&config).file("people.ldif", ldap.ldif()).file("token", TOKEN).start(), gitlab }
    }

    /// Makes grants from rows of `group,role,scope`, in one revision.
    fn grant(&self, rows: &str) {
        self.import(rows, &[]);
    }

    fn import(&self, rows: &str, flags: &[&str]) {
        import(&self.server, rows, flags);
    }

    fn revoke(&self, group: &str, role: &str, scope: &str) {
        self.server.run(&["revoke", group, role, "--scope", scope]).exits(0);
    }

    /// Each link as `acme devs 30`. Sorted.
    fn links(&self) -> Vec<String> {
        let mut rows = Vec::new();
        for (path, group) in &self.gitlab.state().groups {
            rows.extend(group.links.iter().map(|link| format!("{path} {} {}", link.text, link.level)));
        }
        rows.sort();
        rows
    }

    /// Waits until GitLab has these links, and the round that made them has ended.
    #[track_caller]
    fn comes_to<const N: usize>(&self, links: [&str; N]) {
        comes_to(|| self.links(), links);
        let last_write = self.gitlab.last_write().map(|at| jiff::Timestamp::now() - at.elapsed());
        self.status_when(|status| {
            let checked = status["last_check"].as_str().map(|time| time.parse::<jiff::Timestamp>().unwrap());
            checked.is_some() && checked > last_write
        });
    }

    #[track_caller]
    fn status_when(&self, holds: impl Fn(&Value) -> bool) -> Value {
        status_when(&self.server, "there", holds)
    }

    #[track_caller]
    fn pending_plan(&self) -> Value {
        pending_plan(&self.server, "there")
    }

    fn accept(&self, plan: &Value) -> Output {
        accept(&self.server, "there", plan)
    }
}

fn import(server: &Server, rows: &str, flags: &[&str]) {
    fs::write(server.setup.path("grants.csv"), format!("group,role,scope\n{rows}")).unwrap();
    server.run(&[&["import", "grants.csv", "--apply"], flags].concat()).exits(0);
}

fn terminate(server: &mut Server) {
    run(Command::new("kill").arg(server.process.id().to_string())).exits(0);
    assert_eq!(wait_for(|| server.process.try_wait().unwrap(), Option::is_some).unwrap().code(), Some(0));
}

fn target(gitlab: &StandIn<GitLab>, keys: &str) -> String {
    format!("[[target]]\nname = 'there'\nkind = 'gitlab'\nurl = '{}'\ntoken_file = 'token'\n{keys}\n", gitlab.url())
}

/// Like `eventually`, and says what was last seen.
#[track_caller]
fn wait_for<T: Debug>(mut look: impl FnMut() -> T, holds: impl Fn(&T) -> bool) -> T {
    let deadline = Instant::now() + Duration::from_secs(40);
    loop {
        let seen = look();
        if holds(&seen) {
            return seen;
        }
        assert!(Instant::now() < deadline, "gave up waiting, at {seen:#?}");
        std::thread::sleep(Duration::from_millis(25));
    }
}

#[track_caller]
pub(crate) fn comes_to<const N: usize>(look: impl FnMut() -> Vec<String>, rows: [impl AsRef<str>; N]) {
    wait_for(look, |seen| seen.iter().map(String::as_str).eq(rows.iter().map(AsRef::as_ref)));
}

#[track_caller]
pub(crate) fn status_when(server: &Server, target: &str, holds: impl Fn(&Value) -> bool) -> Value {
    wait_for(|| server.admin().get(&format!("{API}/targets/{target}")).is(200).json(), holds)
}

#[track_caller]
pub(crate) fn pending_plan(server: &Server, target: &str) -> Value {
    status_when(server, target, |status| !status["plan"].is_null())["plan"].take()
}

pub(crate) fn accept(server: &Server, target: &str, plan: &Value) -> Output {
    server.run(&["targets", target, "--accept", plan["id"].as_str().unwrap()])
}

/// Each change of a plan as `remove acme ops maintainer`.
fn changes(plan: &Value) -> Vec<String> {
    let mut rows = Vec::from_iter(plan["changes"].as_array().unwrap().iter().map(change));
    rows.sort();
    rows
}

fn change(change: &Value) -> String {
    let parts = ["action", "place", "who", "role"].iter().filter_map(|key| change[key].as_str());
    Vec::from_iter(parts).join(" ").replace(" (ldapmain)", "")
}

#[track_caller]
fn assert_has(text: impl ToString, words: &str) {
    let text = text.to_string();
    assert!(text.contains(words), "{words:?} is not in: {text}");
}
