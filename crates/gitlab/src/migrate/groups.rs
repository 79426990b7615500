//! The groups of a running GitLab: which there are, which the token may change, and which it can make.

use std::collections::{BTreeMap, HashMap, HashSet};

use rolebridge_core::paths;
use rolebridge_gateway::members::Transport;
use rolebridge_gateway::migrate::{Http, Method, RemoteError};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::account::Account;
use super::link::Link;
use super::token::{Reach, Token};
use super::{pages, reserved_paths};

/// Keys of a group that decide who gets in, apart from its LDAP links, with what an admin calls them.
const OTHER_ACCESS: [(&str, &str); 4] = [
    ("saml_group_links", "SAML group links"),
    ("shared_with_groups", "invited groups"),
    ("allowed_email_domains_list", "allowed email domains"),
    ("ip_restriction_ranges", "allowed IP addresses"),
];

/// A group on the wire.
#[derive(Deserialize)]
pub(super) struct Group {
    pub(super) id: u64,
    pub(super) full_path: String,
    #[serde(default)]
    name: String,
    pub(super) marked_for_deletion_on: Option<String>,
    ldap_group_links: Option<Vec<Link>>,
    #[serde(flatten)]
    rest: Map<String, Value>,
}

impl Group {
    /// Its links, if it tells them. The Enterprise Edition always gives `ldap_cn`, and the links if there are any.
    pub(super) fn embedded_links(&self) -> Option<Vec<Link>> {
        let has_none = self.rest.get("ldap_cn").is_some_and(Value::is_null);
        self.ldap_group_links.clone().or(has_none.then(Vec::new))
    }

    /// What else decides who gets into it.
    pub(super) fn other_access(&self) -> impl Iterator<Item = &'static str> {
        let is_set = |value: &Value| !value.is_null() && *value != "" && *value != json!([]);
        OTHER_ACCESS.into_iter().filter(move |(key, _)| self.rest.get(*key).is_some_and(is_set)).map(|(_, what)| what)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum GroupState {
    Open,
    /// The token sees it, but may not manage its links.
    NotOwned,
    /// It, or a group above it.
    MarkedForDeletion,
}

#[derive(Clone, Copy)]
struct KnownGroup {
    id: u64,
    state: GroupState,
}

/// All paths here are in lower case.
#[derive(Default)]
pub(super) struct Groups {
    known: BTreeMap<String, KnownGroup>,
    /// For each parent, the names of its subgroups.
    names_below: HashMap<String, HashSet<String>>,
    /// Whether there may be top-level groups that the token does not see.
    is_partial: bool,
    /// The new paths that GitLab was asked about, each with what stands in its way, if anything does.
    obstacles: HashMap<String, Option<&'static str>>,
}

#[derive(Deserialize)]
struct Existence {
    exists: bool,
}

#[derive(Deserialize)]
struct Project {
    path_with_namespace: String,
}

impl Groups {
    pub(super) fn list<H: Transport>(http: &H) -> Result<Vec<Group>, H::Error> {
        pages::all(http, "/api/v4/groups?order_by=id")
    }

    pub(super) fn list_owned<H: Transport>(http: &H) -> Result<HashSet<u64>, H::Error> {
        let owned: Vec<Group> = pages::all(http, "/api/v4/groups?min_access_level=50&order_by=id")?;
        Ok(owned.iter().map(|group| group.id).collect())
    }

    /// `owned` is `None` for a token that may manage all groups.
    pub(super) fn new(listed: &[Group], owned: Option<&HashSet<u64>>) -> Self {
        let marked = listed.iter().filter(|group| group.marked_for_deletion_on.is_some());
        let marked: HashSet<_> = marked.map(|group| group.full_path.to_lowercase()).collect();
        let mut groups = Self { is_partial: owned.is_some(), ..Self::default() };
        for group in listed {
            let path = group.full_path.to_lowercase();
            let state = if paths::lineage(&path).any(|upper| marked.contains(upper)) {
                GroupState::MarkedForDeletion
            } else if owned.is_some_and(|owned| !owned.contains(&group.id)) {
                GroupState::NotOwned
            } else {
                GroupState::Open
            };
            if let Some(parent) = paths::parent(&path) {
                groups.names_below.entry(parent.into()).or_default().insert(group.name.clone());
            }
            groups.known.insert(path, KnownGroup { id: group.id, state });
        }
        groups
    }

    pub(super) fn id(&self, path: &str) -> Option<u64> {
        self.known.get(&path.to_lowercase()).map(|group| group.id)
    }

    pub(super) fn state(&self, path: &str) -> Option<GroupState> {
        self.known.get(&path.to_lowercase()).map(|group| group.state)
    }

    pub(super) fn any_open(&self) -> Option<u64> {
        self.known.values().find(|group| group.state == GroupState::Open).map(|group| group.id)
    }

    /// The groups to make for this path, from the top down.
    pub(super) fn missing<'a>(&self, path: &'a str) -> impl Iterator<Item = &'a str> {
        // A token that is limited to a subtree does not see the groups above it.
        let lineage: Vec<_> = paths::lineage(path).collect();
        let last_known = lineage.iter().rposition(|upper| self.id(upper).is_some());
        lineage.into_iter().skip(last_known.map_or(0, |position| position + 1))
    }

    /// The state of the group, or else of the nearest one above it.
    fn nearest_state(&self, path: &str) -> Option<GroupState> {
        paths::lineage(path).filter_map(|upper| self.state(upper)).last()
    }

    /// Whether the token could read the group's links, or knows that there is no such group.
    pub(super) fn is_readable(&self, path: &str) -> bool {
        let is_free = |top: &str| self.obstacles.get(&top.to_lowercase()) == Some(&None);
        match self.nearest_state(path) {
            Some(state) => state != GroupState::NotOwned,
            None => !self.is_partial || paths::lineage(path).next().is_some_and(is_free),
        }
    }

    /// Whether links or members can be written at or below the groups that are there.
    pub(super) fn check_access(&self, path: &str) -> Result<(), String> {
        match self.nearest_state(path) {
            Some(GroupState::NotOwned) => Err("the token is not an owner there".into()),
            Some(GroupState::MarkedForDeletion) => Err("the group is marked for deletion in GitLab".into()),
            Some(GroupState::Open) | None => Ok(()),
        }
    }

    /// Whether any new group was found to be impossible.
    pub(super) fn has_obstacles(&self) -> bool {
        self.obstacles.values().any(Option::is_some)
    }

    /// Whether GitLab would make the groups that this path needs.
    pub(super) fn check_creation(&self, path: &str) -> Result<(), String> {
        for new in self.missing(path) {
            let key = new.to_lowercase();
            let siblings = paths::parent(&key).and_then(|parent| self.names_below.get(parent));
            let has_namesake = siblings.is_some_and(|names| names.contains(paths::last_segment(new)));
            let fault = reserved_paths::fault(new)
                .or(has_namesake.then_some("a group beside it has that name, under another path"))
                .or(self.obstacles.get(&key).copied().flatten());
            if let Some(fault) = fault {
                return Err(format!("GitLab cannot make the group {new}: {fault}. Translate it with --map-scope"));
            }
        }
        Ok(())
    }

    /// Asks whether something that is not in the list of groups has the first new path on the way to `path`.
    pub(super) fn find_obstacle(&mut self, http: &Http<'_>, token: &Token, path: &str) -> Result<(), RemoteError> {
        let Some(new) = self.missing(path).next().map(str::to_lowercase) else { return Ok(()) };
        if self.obstacles.contains_key(&new) {
            return Ok(());
        }
        http.progress(&format!("checking that the path {new} is free"))?;
        let escaped = Http::escape(&new);
        let obstacle = if new.contains('/') {
            let reply = http.send(Method::GET, &format!("/api/v4/projects/{escaped}"), None)?;
            // A project that has moved still answers at its old path, which is free.
            let is_there = |project: Project| project.path_with_namespace.eq_ignore_ascii_case(&new);
            (reply.status != 404 && is_there(reply.json()?)).then_some("a project has that path")
        } else if !token.may_create_top_level_groups {
            Some("the token may not make top-level groups")
        } else if token.reach == Reach::Admin {
            let users: Vec<Account> = http.get(&format!("/api/v4/users?username={escaped}"))?;
            let is_taken = users.iter().any(|user| user.username.eq_ignore_ascii_case(&new));
            is_taken.then_some("a user has that path")
        } else {
            let found: Existence = http.get(&format!("/api/v4/namespaces/{escaped}/exists"))?;
            found.exists.then_some("a user, or a group that the token does not see, has that path")
        };
        self.obstacles.insert(new, obstacle);
        Ok(())
    }

    /// Makes a private group, and gives its id.
    pub(super) fn create<H: Transport>(&mut self, http: &H, path: &str) -> Result<u64, H::Error> {
        let parent_id = paths::parent(path).map(|parent| self.require_id(parent)).transpose()?;
        let name = paths::last_segment(path);
        let body = json!({"name": name, "path": name, "parent_id": parent_id, "visibility": "private"});
        let group: Group = http.submit(Method::POST, "/api/v4/groups", &body)?;
        self.known.insert(path.to_lowercase(), KnownGroup { id: group.id, state: GroupState::Open });
        Ok(group.id)
    }

    pub(super) fn require_id(&self, path: &str) -> Result<u64, RemoteError> {
        self.id(path).ok_or_else(|| RemoteError(format!("the target has no group {path}")))
    }
}
