//! GitLab's files, and a stand-in for a running GitLab.

mod files;
mod instances;
mod member_roles;
mod members;
mod property;
mod refusals;
pub(crate) mod stand_in;
mod tokens;

use serde_json::Value;
use stand_in::{GitLab, Ldap, LdapGroup, StandIn, TOKEN};

use super::{FORCE, fill, rows, unchecked};
use crate::support::{Output, Server, Setup};

/// A stand-in, and a rolebridge that has it as the target `there`.
struct Pair {
    gitlab: StandIn,
    ours: Server,
}

/// ann and bob are `devs`, cy is `ops`, and dee is in no group.
fn company() -> Ldap {
    let group = |cn: &str, people: &[&str]| LdapGroup {
        cn: cn.into(),
        people: people.iter().map(ToString::to_string).collect(),
        ..LdapGroup::default()
    };
    Ldap {
        is_active_directory: false,
        people: ["ann", "bob", "cy", "dee"].map(String::from).into(),
        groups: vec![group("devs", &["ann", "bob"]), group("ops", &["cy"])],
    }
}

/// A GitLab for [`company`] with the group `acme`, which `root` owns.
fn acme() -> GitLab {
    let mut gitlab = GitLab::new(&company());
    gitlab.group("acme").member("root", 50);
    gitlab
}

impl Pair {
    /// Both read [`company`]. `grants` are rows of `group,role,scope`.
    fn new(gitlab: GitLab, grants: &str) -> Self {
        Self::configured(gitlab, &company(), "", grants)
    }

    /// `config` continues the directory's table.
    fn configured(mut gitlab: GitLab, ldap: &Ldap, config: &str, grants: &str) -> Self {
        gitlab.settle();
        let gitlab = gitlab.serve();
        let kind = if ldap.is_active_directory { "kind = 'active-directory'" } else { "" };
        let url = gitlab.url();
        let config = format!(
            "[[target]]\nname = 'there'\nkind = 'gitlab'\nurl = '{url}'\ntoken_file = 'there.token'\n\
             [[directory]]\nldif = 'people.ldif'\n{kind}\n{config}"
        );
        let ours = Setup::new(&config).file("people.ldif", ldap.ldif()).file("there.token", TOKEN).start();
        if !grants.is_empty() {
            fill(&ours, grants);
        }
        Self { gitlab, ours }
    }

    fn push(&self, flags: &[&str]) -> Output {
        self.ours.run(&[&["push", "there", "--json"], flags].concat())
    }

    fn import(&self, flags: &[&str]) -> Output {
        self.ours.run(&[&["import", "there", "--json"], flags].concat())
    }

    /// Pushes with `--prune`, whatever the plan says, and lets GitLab sync.
    fn force_push(&self) -> Value {
        let plan = self.push(&[&["--prune"], &FORCE[..]].concat()).exits(0).json();
        self.gitlab.state().settle();
        plan
    }

    fn level_of(&self, username: &str, path: &str) -> Option<u8> {
        self.gitlab.state().level_of(username, path)
    }
}

fn texts(list: &Value) -> Vec<String> {
    rows(list, &[""])
}

/// The people affected, whether or not the list is complete.
fn listed_differences(plan: &Value) -> Vec<String> {
    rows(&plan["access"]["differences"], &["/user", "/scope", "/effect", "/before", "/after"])
}

/// Rows of user, scope, `gains` or `loses`, role, and the lower role if there is one. Sorted.
fn impact(plan: &Value) -> Vec<String> {
    let mut all = Vec::new();
    for person in plan["impact"]["people"].as_array().unwrap() {
        let user = person["user"].as_str().unwrap();
        for (key, effect) in [("gained", "gains"), ("lost", "loses")] {
            for row in rows(&person[key], &["/scope", "/role", "/lower_role"]) {
                let (scope, roles) = row.split_once(' ').unwrap();
                all.push(format!("{user} {scope} {effect} {roles}"));
            }
        }
    }
    all.sort();
    all
}

#[track_caller]
fn assert_says(text: &str, words: &str) {
    assert!(text.contains(words), "{words:?} is not in: {text}");
}
