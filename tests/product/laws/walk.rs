//! Seeded sequences of writes, each made on the server and on the model.

use std::ops::Range;

use fastrand::Rng;
use serde_json::{Value, json};

use super::model::{Face, Model, SCOPES, TEAM, level};
use super::product::{Product, text};
use super::world::{DEFAULT, FILTER, Kind, Spelling, World};
use crate::support::encode;

const STEPS: usize = 60;
const NAMES: [&str; 8] = ["devs", "DEVS", "ops", "Sre", "admins", "ghost", "Ghost", "*"];
const DNS: [&str; 9] = [
    "cn=devs,ou=groups,dc=example",
    "CN=Devs, OU=Groups, DC=example",
    "cn=devs,ou=other,dc=example",
    "cn=ops,ou=groups,dc=example",
    "cn=admins,ou=groups,dc=example",
    "cn=devs,dc=partners",
    "cn=ghost,ou=groups,dc=example",
    "cn=ghost,ou=other,dc=example",
    "ou=lab,dc=example",
];
const PROVIDERS: [&str; 5] = [DEFAULT, DEFAULT, DEFAULT, "partners", "LDAP Main"];
const ROLES: [&str; 5] = ["guest", "developer", "deployer", "owner", "auditor"];

/// A write that named a group and gave it something.
pub(super) struct Written {
    pub(super) face: Face,
    pub(super) scope: usize,
    pub(super) spelling: Spelling,
}

pub(super) struct Walk {
    pub(super) product: Product,
    pub(super) model: Model,
    /// What the last step wrote.
    pub(super) written: Option<Written>,
    rng: Rng,
}

/// Runs a sequence for each seed, and checks a law after every step. A failure prints the steps that led to it.
pub(super) fn explore(seeds: Range<u64>, mut law: impl FnMut(&Walk)) {
    for seed in seeds {
        println!("seed {seed}");
        let model = Model { world: World::new(false), grants: Vec::new() };
        let mut walk = Walk { product: Product::start(&model.world), model, written: None, rng: Rng::with_seed(seed) };
        for _ in 0..STEPS {
            walk.written = None;
            walk.step();
            law(&walk);
        }
    }
}

impl Walk {
    fn step(&mut self) {
        let scope = self.pick(&[0, 0, 0, 1, 2]);
        match self.rng.usize(..25) {
            0..=4 => self.add_link(scope),
            5..=7 => self.delete_link(scope),
            8..=10 => self.upsert_mapping(),
            11 => self.delete_mapping(),
            12 => self.put_role_groups(),
            13..=18 => self.sync_group(scope),
            19..=20 => self.sync_team(),
            21..=22 => self.grant_natively(scope),
            23 => self.delete_role(),
            _ => self.move_group(),
        }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn plain(&mut self) -> Spelling {
        Spelling::plain(if self.rng.bool() { self.pick(&NAMES) } else { self.pick(&DNS) })
    }

    fn roles(&mut self) -> Vec<&'static str> {
        (0..self.rng.usize(..4)).map(|_| self.pick(&ROLES)).collect()
    }

    fn link(&mut self) -> (Spelling, Value) {
        let provider = self.pick(&PROVIDERS);
        let (kind, key, text) = match self.rng.usize(..8) {
            0 => (Kind::Filter, "filter", FILTER),
            1 => (Kind::Name, "cn", DNS[0]),
            _ => (Kind::Name, "cn", self.pick(&NAMES)),
        };
        (Spelling::new(kind, text, Some(provider)), json!({key: text, "provider": provider}))
    }

    fn shows(&self, face: Face, scope: usize, spelling: &Spelling) -> bool {
        self.model.list(face, scope).contains_key(&self.model.world.meaning(spelling))
    }

    fn send(&self, method: &str, path: &str, body: Value, status: u16) -> Value {
        println!("{method} {path} {body}");
        let reply = self.product.http.send(method, path, Some("application/json"), body.to_string().as_bytes());
        serde_json::from_slice(&reply.is(status).bytes).unwrap_or_default()
    }

    fn add(&mut self, face: Face, scope: usize, spelling: Spelling, roles: &[&str]) {
        roles.iter().for_each(|role| self.model.add(scope, &spelling, role, face.dialect()));
        self.written = (!roles.is_empty()).then_some(Written { face, scope, spelling });
    }

    fn keep_only(&mut self, face: Face, scope: usize, spelling: &Spelling, roles: &[&str]) {
        let meaning = self.model.world.meaning(spelling);
        self.model.remove(face, scope, |address, role| *address == meaning && !roles.contains(&role));
    }

    fn add_link(&mut self, scope: usize) {
        let ((spelling, mut body), role) =
            (self.link(), self.pick(&["no_access", "guest", "developer", "deployer", "owner"]));
        body["group_access"] = json!(level(role));
        body["member_role_id"] = if role == "deployer" { self.product.deployer_id.clone() } else { Value::Null };
        let is_taken = self.shows(Face::GitLab, scope, &spelling);
        self.send(
            "POST",
            &format!("/api/v4/groups/{}/ldap_group_links", scope + 1),
            body,
            if is_taken { 409 } else { 201 },
        );
        if !is_taken {
            self.add(Face::GitLab, scope, spelling, &[role]);
        }
    }

    fn delete_link(&mut self, scope: usize) {
        let (spelling, body) = self.link();
        let status = if self.shows(Face::GitLab, scope, &spelling) { 204 } else { 404 };
        self.send("DELETE", &format!("/api/v4/groups/{}/ldap_group_links", scope + 1), body, status);
        self.keep_only(Face::GitLab, scope, &spelling, &[]);
    }

    fn upsert_mapping(&mut self) {
        let (spelling, roles) = (self.plain(), self.roles());
        let (world, listed) = (&self.model.world, self.product.entries(Face::Concord, 0));
        let existing = listed.iter().find(|entry| world.meaning(&entry.spelling) == world.meaning(&spelling));
        let reply = self.send("POST", "/api/v1/ldap/mapping", json!({"ldapDn": spelling.text, "roles": roles}), 200);
        assert_eq!(reply["created"], existing.is_none());
        assert!(existing.is_none_or(|entry| entry.id == reply["id"]), "the id changed from {existing:?}: {reply}");
        self.keep_only(Face::Concord, 0, &spelling, &roles);
        self.add(Face::Concord, 0, spelling.clone(), &roles);
        self.written = Some(Written { face: Face::Concord, scope: 0, spelling });
    }

    fn delete_mapping(&mut self) {
        if let Some(entry) = self.rng.choice(self.product.entries(Face::Concord, 0)) {
            self.send("DELETE", &format!("/api/v1/ldap/mapping/{}", text(&entry.id)), json!({}), 200);
            self.keep_only(Face::Concord, 0, &entry.spelling, &[]);
        }
    }

    fn put_role_groups(&mut self) {
        let (spelling, role, replace) = (self.plain(), self.pick(&ROLES), self.rng.bool());
        self.send("PUT", &format!("/api/v1/role/{role}/ldapGroups?replace={replace}"), json!([spelling.text]), 200);
        let kept = self.model.world.meaning(&spelling);
        self.model.remove(Face::Concord, 0, |address, granted| replace && granted == role && *address != kept);
        self.add(Face::Concord, 0, spelling, &[role]);
    }

    fn sync_group(&mut self, scope: usize) {
        let (spelling, method) = (self.plain(), self.pick(&["POST", "PUT", "DELETE"]));
        let (roles, status) = if method == "DELETE" { (Vec::new(), 204) } else { (self.roles(), 201) };
        let path = format!("/api/groupsync/groups/{}?targetOrgId={}", encode(&spelling.text), scope + 1);
        self.send(method, &path, json!({"roles": roles}), status);
        if method != "POST" {
            self.keep_only(Face::GroupSync, scope, &spelling, &roles);
        }
        self.add(Face::GroupSync, scope, spelling, &roles);
    }

    fn sync_team(&mut self) {
        let spelling = self.plain();
        let (path, is_member) = (self.product.team_groups.clone(), self.shows(Face::TeamSync, 0, &spelling));
        if self.rng.bool() {
            self.send("POST", &path, json!({"groupId": spelling.text}), if is_member { 400 } else { 200 });
            self.add(Face::TeamSync, 0, spelling, if is_member { &[] } else { &[TEAM] });
        } else {
            let path = format!("{path}?groupId={}", encode(&spelling.text));
            self.send("DELETE", &path, json!({}), if is_member { 200 } else { 404 });
            self.keep_only(Face::TeamSync, 0, &spelling, &[]);
        }
    }

    /// Makes what no dialect can: a grant to everyone, or a role without a level for a filter.
    fn grant_natively(&mut self, scope: usize) {
        let ((kind, group), role) = (self.pick(&[(Kind::Everyone, "*"), (Kind::Filter, FILTER)]), self.pick(&ROLES));
        let (spelling, world) = (Spelling::new(kind, group, None), &self.model.world);
        let is_there = self.model.grants.iter().any(|grant| {
            (grant.scope, grant.role.as_str(), world.meaning(&grant.spelling))
                == (scope, role, world.meaning(&spelling))
        });
        let body = json!({"group": group, "role": role, "scope": SCOPES[scope]});
        self.send("POST", "/api/rolebridge/v1/grants", body, if is_there { 200 } else { 201 });
        if !is_there {
            self.model.add(scope, &spelling, role, "native");
        }
    }

    fn delete_role(&mut self) {
        let mut of_role = self.model.grants.iter().filter(|grant| grant.role == "auditor");
        let shows_all = of_role.all(|grant| self.model.address(Face::Concord, grant).is_some());
        self.send("DELETE", "/api/v1/role/auditor", json!({}), if shows_all { 200 } else { 400 });
        self.model.grants.retain(|grant| !shows_all || grant.role != "auditor");
        self.send("POST", "/api/v1/role", json!({"name": "auditor"}), 200);
    }

    fn move_group(&mut self) {
        let moved = self.rng.bool();
        println!("the directory is read with moved = {moved}");
        self.model.world = World::new(moved);
        std::fs::write(self.product.server.setup.path("ldapmain.ldif"), self.model.world.ldif(DEFAULT)).unwrap();
        self.product.server.run(&["sync"]).exits(0);
    }
}
