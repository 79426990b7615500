//! The grants and the directory.

use std::collections::BTreeSet;
use std::sync::Arc;

use jiff::Timestamp;
use rolebridge_core::{
    Directories, Directory, GroupEntry, Role, Segment, SnapshotBuilder, Subject, Transaction, UserDetails, UserEntry,
    View,
};

pub(super) const PEOPLE: [&str; 4] = ["ann", "bob", "cy", "dee"];
pub(super) const SCOPES: [&str; 4] = ["acme", "acme/a", "acme/a/x", "acme/b"];
/// No product here has `planner`, and only a flat one has `team`.
pub(super) const ROLES: [&str; 5] = ["guest", "developer", "owner", "planner", "team"];

pub(super) struct Employee {
    /// The directory's id for them, and the name that they started with.
    pub(super) id: &'static str,
    pub(super) name: &'static str,
    pub(super) has_left: bool,
    pub(super) is_disabled: bool,
    /// At first, each is only in a group of their own name.
    pub(super) groups: BTreeSet<&'static str>,
}

pub(super) struct Company {
    state: View,
    pub(super) people: Vec<Employee>,
    pub(super) is_expired: bool,
}

impl Company {
    pub(super) fn new() -> Self {
        let employee = |name| Employee { id: name, name, has_left: false, is_disabled: false, groups: [name].into() };
        let mut company = Self { state: View::default(), people: PEOPLE.map(employee).into(), is_expired: false };
        company.change(|tx| {
            tx.seed().unwrap();
            tx.create_role(Role::named("team")).unwrap();
            for path in SCOPES {
                tx.ensure_scope(path).unwrap();
            }
        });
        company
    }

    pub(super) fn person(&mut self, id: &str) -> &mut Employee {
        self.people.iter_mut().find(|person| person.id == id).unwrap()
    }

    fn change(&mut self, change: impl FnOnce(&mut Transaction)) {
        let mut tx = Transaction::begin(self.state.clone(), "test", Timestamp::UNIX_EPOCH);
        change(&mut tx);
        self.state = tx.finish().view;
    }

    pub(super) fn grant(&mut self, group: &str, role: &str, path: &str) {
        self.change(|tx| {
            let (scope, role) = (tx.ensure_scope(path).unwrap(), tx.role_named(role).unwrap().id);
            tx.grant(scope, &Subject::parse(group).unwrap(), &[role]).unwrap();
        });
    }

    /// Revokes the grants whose group and scope are `meant`.
    pub(super) fn revoke(&mut self, is_meant: impl Fn(&str, &str) -> bool) {
        self.change(|tx| {
            let meant =
                tx.grants().filter(|grant| is_meant(grant.subject.text(), tx.scope(grant.scope).unwrap().path()));
            for (scope, id) in Vec::from_iter(meant.map(|grant| (grant.scope, grant.id))) {
                tx.revoke(scope, &[id]).unwrap();
            }
        });
    }

    pub(super) fn has_scope(&self, path: &str) -> bool {
        self.state.scope_at(path).is_ok()
    }

    pub(super) fn delete_scope(&mut self, path: &str) {
        if let Ok(id) = self.state.scope_at(path).map(|scope| scope.id) {
            self.change(|tx| tx.delete_scope(id).unwrap());
        }
    }

    pub(super) fn rename_scope(&mut self, path: &str, segment: &str) {
        let id = self.state.scope_at(path).unwrap().id;
        self.change(|tx| tx.update_scope(id, |scope| scope.segment = Segment::new(segment).unwrap()).unwrap());
    }

    /// The names of the roles that someone holds in a scope. It does not use the resolver.
    pub(super) fn roles_of(&self, id: &str, path: &str) -> Vec<&str> {
        let is_in = |group: &str| {
            self.people
                .iter()
                .any(|each| each.id == id && !each.has_left && !each.is_disabled && each.groups.contains(group))
        };
        let holds_there =
            |scope| format!("{path}/").starts_with(&format!("{}/", self.state.scope(scope).unwrap().path()));
        let grants = self.state.grants().filter(|grant| is_in(grant.subject.text()) && holds_there(grant.scope));
        grants
            .filter(|_| self.has_scope(path))
            .map(|grant| self.state.role(grant.role).unwrap().name.as_str())
            .collect()
    }

    pub(super) fn view(&self) -> View {
        let mut builder = SnapshotBuilder::new(None);
        let groups = PEOPLE.map(|name| {
            (name, builder.add_group(GroupEntry { dn: &format!("cn={name}"), names: &[name], ..GroupEntry::default() }))
        });
        for Employee { id, name, is_disabled, groups: own, .. } in self.people.iter().filter(|each| !each.has_left) {
            let dn = format!("uid={name},ou={id}");
            let entry = UserEntry { dn: &dn, names: &[name], is_disabled: *is_disabled, ..UserEntry::default() };
            let mut details = UserDetails::default();
            details.id = Some(id);
            let user = builder.add_user_with(entry, details);
            for (_, group) in groups.iter().filter(|(group, _)| own.contains(group)) {
                builder.add_user_to(*group, user);
            }
        }
        let directory =
            Directory { id: "corp".into(), snapshot: Some(Arc::new(builder.finish())), expired: self.is_expired };
        self.state.with_directories(Arc::new(Directories::new(vec![directory], None)))
    }
}
