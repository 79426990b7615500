//! Two servers on one store, with the clock as an input.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use jiff::Timestamp;
use proptest::prelude::*;
use rolebridge_core::{Directories, Error, GrantTerms, Role, Segment, Subject, Transaction, View};
use rolebridge_directory::DirectoryConfig;
use rolebridge_store::{Backup, Location, Revision, Store, write_backup};
use tempfile::TempDir;

use super::people::{DIRECTORIES, Edit, FILTER, People, SIZE, edits, group_dn};
use crate::past::DEFAULT_ACCESS_HISTORY;
use crate::past::configurations::Configuration;
use crate::past::record::Record;
use crate::revision_log::RevisionLog;
use crate::sync::SimulatedDirectory;

pub(super) const SCOPES: [&str; 3] = ["acme", "acme/pay", "other"];
const ROLES: [&str; 3] = ["guest", "owner", "custom"];

#[derive(Clone, Debug)]
pub(super) enum Step {
    Sync {
        server: usize,
        directory: usize,
        edits: Vec<Edit>,
    },
    Accept {
        server: usize,
        directory: usize,
    },
    Write(Write),
    /// With the first few directories.
    Restart {
        directories: usize,
        has_max_age: bool,
        default: usize,
    },
    Checkpoint,
    Restore,
    Wait,
}

#[derive(Clone, Debug)]
pub(super) enum Write {
    Grant {
        scope: usize,
        subject: Subject,
        role: usize,
        minutes: Option<i64>,
    },
    /// The grant at this position, counted round.
    Revoke(usize),
    Suspend(usize),
    DeleteScope(usize),
    RenameScope(usize),
    RenameRole,
    RemoveEnded,
}

fn subjects() -> impl Strategy<Value = Subject> {
    let text = prop_oneof![
        5 => (0..=SIZE).prop_map(|name| format!("team{name}")),
        3 => (0..SIZE, 0..2usize).prop_map(|(group, directory)| group_dn(group, DIRECTORIES[directory].1)),
        1 => Just(FILTER.to_owned()),
        1 => Just("*".to_owned()),
    ];
    let provider = prop::sample::select(&[None, Some("a"), Some("a"), Some("b")]);
    (text, provider).prop_map(|(text, provider)| Subject::parse(&text).unwrap().with_provider(provider).unwrap())
}

pub(super) fn grants() -> impl Strategy<Value = Write> {
    let parts = (0..SCOPES.len(), subjects(), 0..ROLES.len(), prop::option::weighted(0.3, 1..12i64));
    parts.prop_map(|(scope, subject, role, minutes)| Write::Grant { scope, subject, role, minutes })
}

pub(super) fn steps() -> impl Strategy<Value = Step> {
    let (server, directory) = (|| 0..2usize, || prop::sample::select(&[0, 0, 0, 1, 1, 2]));
    let write = prop_oneof![
        6 => grants(),
        2 => any::<usize>().prop_map(Write::Revoke),
        1 => (0..SCOPES.len()).prop_map(Write::Suspend),
        1 => (0..SCOPES.len()).prop_map(Write::DeleteScope),
        1 => (0..SCOPES.len()).prop_map(Write::RenameScope),
        1 => Just(Write::RenameRole),
        2 => Just(Write::RemoveEnded),
    ];
    prop_oneof![
        14 => (server(), directory(), prop::collection::vec(edits(), 0..4))
            .prop_map(|(server, directory, edits)| Step::Sync { server, directory, edits }),
        3 => (server(), directory()).prop_map(|(server, directory)| Step::Accept { server, directory }),
        6 => write.prop_map(Step::Write),
        2 => (1..=3usize, any::<bool>(), 0..2usize)
            .prop_map(|(directories, has_max_age, default)| Step::Restart { directories, has_max_age, default }),
        1 => Just(Step::Checkpoint),
        1 => Just(Step::Restore),
        1 => Just(Step::Wait),
    ]
}

pub(super) struct Site {
    folder: TempDir,
    restores: usize,
    pub(super) store: Arc<dyn Store>,
    /// In Unix seconds.
    clock: Arc<AtomicI64>,
    /// At which second of a minute grants and accounts end. Steps come at second 0.
    ends_at_second: i64,
    /// As it is stored.
    grants: View,
    people: [People; 3],
    configs: Vec<DirectoryConfig>,
    servers: [Vec<SimulatedDirectory>; 2],
    /// The kinds of case that the steps have met.
    pub(super) met: Vec<&'static str>,
}

impl Site {
    pub(super) fn start(ends_at_second: i64) -> Self {
        let folder = TempDir::new().unwrap();
        let mut site = Self {
            store: rolebridge_store::open(&Location::Sqlite(folder.path().join("0"))).unwrap(),
            folder,
            restores: 0,
            clock: Arc::new(1_800_000_000.into()),
            ends_at_second,
            grants: View::default(),
            people: DIRECTORIES.map(People::new),
            configs: Vec::new(),
            servers: Default::default(),
            met: Vec::new(),
        };
        site.commit(|tx| tx.seed().and_then(|()| tx.create_role(Role::named("custom")).map(drop)));
        site.take(&Step::Restart { directories: 2, has_max_age: false, default: 0 });
        for directory in 0..2 {
            site.take(&Step::Sync { server: 0, directory, edits: Vec::new() });
        }
        site
    }

    pub(super) fn now(&self) -> Timestamp {
        Timestamp::from_second(self.clock.load(Ordering::Relaxed)).unwrap()
    }

    pub(super) fn pass(&self, seconds: i64) {
        self.clock.fetch_add(seconds, Ordering::Relaxed);
    }

    /// What the servers answer from now.
    pub(super) fn view(&self) -> View {
        let all = self.servers[0].iter().map(|directory| directory.in_force(self.now())).collect();
        let default = self.configs.iter().find(|config| config.is_default()).map(DirectoryConfig::id);
        self.grants.as_of(self.now()).with_directories(Arc::new(Directories::new(all, default)))
    }

    pub(super) fn record(&self, latest: View) -> Record<'_> {
        Record::open(&self.store, latest, DEFAULT_ACCESS_HISTORY, self.now()).unwrap()
    }

    pub(super) fn take(&mut self, step: &Step) {
        let (now, view) = (self.now(), self.view());
        let first_end = now.as_second() + self.ends_at_second;
        let in_minutes = |minutes: i64| Timestamp::from_second(first_end + minutes * 60).unwrap();
        match *step {
            Step::Sync { server, directory, ref edits } => {
                edits.iter().for_each(|edit| self.people[directory].edit(edit, in_minutes));
                let snapshot = self.people[directory].snapshot();
                if self.servers[server].get(directory).is_some_and(|synced| synced.sync(snapshot, &view, now)) {
                    self.met.push("a held snapshot");
                }
            }
            Step::Accept { server, directory } => {
                if self.servers[server].get(directory).is_some_and(|synced| synced.accept(&view, now)) {
                    self.met.push("an accepted snapshot");
                }
            }
            Step::Write(ref write) => self.commit(|tx| write.apply(tx, in_minutes)),
            Step::Restart { directories, has_max_age, default } => {
                let config = |(number, (id, _)): (usize, &(&str, &str))| {
                    let max_age = if has_max_age { "max_age = '5m 40s'" } else { "" };
                    let text =
                        format!("id = '{id}'\ndefault = {}\nremoval_guard_people = 3\n{max_age}", number == default);
                    toml::from_str(&text).unwrap()
                };
                self.configs = DIRECTORIES.iter().enumerate().take(directories).map(config).collect();
                self.restart();
            }
            Step::Checkpoint => RevisionLog::save_checkpoint(&*self.store, &self.grants),
            Step::Restore => {
                let mut file = Vec::new();
                write_backup(&*self.store, &mut file).unwrap();
                self.restores += 1;
                let restored = rolebridge_store::open(&self.location()).unwrap();
                restored.restore(&Backup::read(file.as_slice()).unwrap()).unwrap();
                self.restart();
            }
            Step::Wait => {}
        }
    }

    fn location(&self) -> Location {
        Location::Sqlite(self.folder.path().join(self.restores.to_string()))
    }

    pub(super) fn restart(&mut self) {
        self.store = rolebridge_store::open(&self.location()).unwrap();
        self.grants = RevisionLog::replay(&*self.store).unwrap().view;
        Configuration::of(&self.configs).record(&*self.store, self.now()).unwrap();
        let open = |config: &DirectoryConfig| {
            let clock = self.clock.clone();
            let clock = move || Timestamp::from_second(clock.load(Ordering::Relaxed)).unwrap();
            SimulatedDirectory::open(config.clone(), self.store.clone(), clock)
        };
        self.servers = [(); 2].map(|()| self.configs.iter().map(open).collect());
    }

    /// A write that the model refuses is left out.
    fn commit(&mut self, change: impl FnOnce(&mut Transaction) -> Result<(), Error>) {
        // The writer removes what has ended before it runs a write, and so does this.
        let mut tx = Transaction::begin(self.grants.clone(), "test", self.now());
        if tx.remove_ended(self.now()).and_then(|()| change(&mut tx)).is_err() || tx.changes().is_empty() {
            return;
        }
        let outcome = tx.finish();
        let revision = Revision {
            number: outcome.view.revision(),
            time: self.now().as_millisecond(),
            author: "admin".into(),
            dialect: "test".into(),
            note: outcome.note,
            changes: serde_json::to_string(&outcome.changes).unwrap(),
        };
        self.store.append(&[revision]).unwrap();
        self.grants = outcome.view;
    }
}

impl Write {
    fn apply(&self, tx: &mut Transaction, in_minutes: impl Fn(i64) -> Timestamp) -> Result<(), Error> {
        let scope_number = |tx: &Transaction, scope: usize| tx.scope_at(SCOPES[scope]).map(|scope| scope.id);
        match *self {
            Self::Grant { scope, ref subject, role, minutes } => {
                let (scope, role) = (tx.ensure_scope(SCOPES[scope])?, tx.role_named(ROLES[role])?.id);
                tx.grant(scope, subject, &[role])?;
                let grant = tx.grants_of_role_in(scope, role).last().unwrap().id;
                tx.set_terms(scope, grant, GrantTerms::new(minutes.map(in_minutes), Some("a ticket"))?)
            }
            Self::Revoke(position) => {
                let grant = tx.grants().nth(position % tx.grants().count().max(1)).map(|grant| (grant.scope, grant.id));
                grant.map_or(Ok(()), |(scope, id)| tx.revoke(scope, &[id]))
            }
            Self::Suspend(scope) => tx.update_scope(scope_number(tx, scope)?, |scope| scope.suspended ^= true),
            Self::DeleteScope(scope) => tx.delete_scope(scope_number(tx, scope)?),
            Self::RenameScope(scope) => {
                let segment = Segment::new(&format!("renamed{}", tx.revision()))?;
                tx.update_scope(scope_number(tx, scope)?, |scope| scope.segment = segment)
            }
            Self::RenameRole => {
                let role = tx.role_named("custom").or_else(|_| tx.role_named("renamed"))?;
                let name = if role.name == "custom" { "renamed" } else { "custom" };
                tx.update_role(role.id, |role| role.name = name.into())
            }
            Self::RemoveEnded => Ok(()),
        }
    }
}
