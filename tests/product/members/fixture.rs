//! A rolebridge with both stand-ins as its targets, `gitlab` and `grafana`.
//!
//! In [`company`], ann and bob are `devs`, cy is `ops`, and dee is in no group. All have signed in to both products.
//! The target `gitlab` manages the scope `acme`, a group that `root` owns. The target `grafana` manages `main`, org 1.

use std::fs;

use serde_json::Value;

use super::stand_in::{GitLab, Grafana, StandIn, grafana};
use crate::migration::gitlab::stand_in::{Ldap, LdapGroup, OWNER, TOKEN};
use crate::support::{Output, Server, Setup};

pub(crate) fn company() -> Ldap {
    directory(&["ann", "bob", "cy", "dee"], &[("devs", &["ann", "bob"]), ("ops", &["cy"])])
}

/// A directory of these people, and of these groups with their members.
pub(crate) fn directory(people: &[&str], groups: &[(&str, &[&str])]) -> Ldap {
    let group = |(cn, members): &(&str, &[&str])| LdapGroup {
        cn: (*cn).into(),
        people: members.iter().map(ToString::to_string).collect(),
        ..LdapGroup::default()
    };
    let people = people.iter().map(ToString::to_string).collect();
    Ldap { is_active_directory: false, people, groups: groups.iter().map(group).collect() }
}

/// The two stand-ins. For a test that sets up its own servers, as with slapd or PostgreSQL.
pub(crate) struct Products {
    pub(crate) gitlab: StandIn<GitLab>,
    pub(crate) grafana: StandIn<Grafana>,
}

impl Products {
    /// These people have signed in to both. Their DNs are like `uid=ann,ou=people,dc=example,dc=com`.
    pub(crate) fn start(people: &[impl AsRef<str>]) -> Self {
        let (mut gitlab, mut grafana) = (GitLab::free(), Grafana::open_source());
        gitlab.group("acme").member("root", OWNER);
        for person in people {
            gitlab.sign_in(person.as_ref());
            grafana.sign_in(person.as_ref());
        }
        Self { gitlab: StandIn::start(gitlab), grafana: StandIn::start(grafana) }
    }

    /// The `[[target]]` table of each, with more keys for both, such as `auto = true`.
    pub(crate) fn targets(&self, keys: &str) -> String {
        self.gitlab_target(keys) + &self.grafana_target(keys)
    }

    pub(crate) fn gitlab_target(&self, keys: &str) -> String {
        target("gitlab", self.gitlab.url(), "acme", keys)
    }

    pub(crate) fn grafana_target(&self, keys: &str) -> String {
        target("grafana", self.grafana.url(), "main", keys)
    }

    /// Writes the token files that those tables name.
    pub(crate) fn with_tokens(setup: Setup) -> Setup {
        setup.file("gitlab.token", TOKEN).file("grafana.token", grafana::token(1))
    }
}

/// `keys` may name other `scopes`.
fn target(name: &str, url: &str, scope: &str, keys: &str) -> String {
    let scopes = if keys.starts_with("scopes") { String::new() } else { format!("scopes = ['{scope}']\n") };
    format!(
        "[[target]]\nname = '{name}'\nkind = '{name}-members'\nurl = '{url}'\ntoken_file = '{name}.token'\n\
         {scopes}{keys}\n"
    )
}

pub(crate) struct Fixture {
    /// It comes first, so that it ends before its targets do.
    pub(crate) server: Server,
    pub(crate) gitlab: StandIn<GitLab>,
    pub(crate) grafana: StandIn<Grafana>,
    /// What the server's LDIF file holds.
    pub(crate) directory: Ldap,
}

impl Fixture {
    /// With [`company`], and both targets as they are by default.
    pub(crate) fn new() -> Self {
        Self::with_keys("")
    }

    /// With [`company`], and more keys for both targets, such as `auto = true`.
    pub(crate) fn with_keys(keys: &str) -> Self {
        Self::start(company(), |products| products.targets(keys))
    }

    /// `config` may change the products before the server starts. What it gives continues the `[[directory]]` table.
    pub(crate) fn start(directory: Ldap, config: impl FnOnce(&Products) -> String) -> Self {
        let products = Products::start(&directory.people);
        let setup = Setup::new(&format!("[[directory]]\nldif = 'people.ldif'\n{}", config(&products)));
        let server = Products::with_tokens(setup).file("people.ldif", directory.ldif()).start();
        Self { server, gitlab: products.gitlab, grafana: products.grafana, directory }
    }

    /// Makes grants from lines of `group,role,scope`, with any scope or role that is new.
    ///
    /// Grafana's roles are `basic_viewer`, `basic_editor`, `basic_admin`, and `team:1:NAME` for a team.
    pub(crate) fn grant(&self, rows: &str) {
        fs::write(self.server.setup.path("grants.csv"), format!("group,role,scope\n{rows}")).unwrap();
        self.server.run(&["import", "grants.csv", "--apply", "--accept-changes"]).exits(0);
    }

    pub(crate) fn revoke(&self, group: &str, role: &str, scope: &str) {
        self.server.run(&["revoke", group, role, "--scope", scope]).exits(0);
    }

    /// Changes the directory, and syncs it.
    pub(crate) fn change_directory(&mut self, change: impl FnOnce(&mut Ldap)) {
        change(&mut self.directory);
        let (new, file) = (self.server.setup.path("people.new"), self.server.setup.path("people.ldif"));
        fs::write(&new, self.directory.ldif()).and_then(|()| fs::rename(new, file)).unwrap();
        self.server.run(&["sync"]).exits(0);
    }

    /// Gives a group of the directory exactly these members, and syncs.
    pub(crate) fn set_group(&mut self, cn: &str, people: &[&str]) {
        self.change_directory(|directory| {
            let group = directory.groups.iter_mut().find(|group| group.cn == cn).unwrap();
            group.people = people.iter().map(ToString::to_string).collect();
        });
    }

    /// Runs `push TARGET --json`.
    pub(crate) fn push(&self, target: &str, flags: &[&str]) -> Output {
        self.server.run(&[&["push", target, "--json"], flags].concat())
    }

    /// The report of a push with `--apply`, which must succeed.
    #[track_caller]
    pub(crate) fn apply(&self, target: &str) -> Value {
        self.push(target, &["--apply"]).exits(0).json()
    }
}
