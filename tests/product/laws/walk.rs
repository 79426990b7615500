//! Takes each step twice: on the server and on the model. The model says which status the server must answer.

use std::cell::Cell;
use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::model::{Api, Change, MAIN, Model, Scope, TEAM, level};
use super::product::{Entry, ListedGrant, Product, text};
use super::steps::{Action, Step, Target};
use super::world::{Kind, Shape, Spelling, World};
use crate::support::{Client, Cluster, Reply, encode};

/// What every run must meet, so that no law passes for want of exercise.
/// An action counts only when it was accepted and changed something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Case {
    AddLink,
    DeleteLink,
    MarkForDeletion,
    Restore,
    UpsertMapping,
    DeleteMapping,
    PutRoleGroups,
    DeleteRole,
    AddGroupRoles,
    SetGroupRoles,
    DeleteGroupRoles,
    AddTeamGroup,
    RemoveTeamGroup,
    Grant,
    Import,
    Revert,
    ChangeDirectory,
    WriteWithinLimit,
    RefusalBeyondLimit,
    /// A write while two groups share a name, and one group has two names.
    AmbiguousDirectory,
    /// A list of several grants, all by name, while each group has one name of its own. The server then tells
    /// groups apart by their spelling alone.
    UnambiguousDirectory,
}

impl Case {
    pub(super) const ALL: [Self; 21] = [
        Self::AddLink,
        Self::DeleteLink,
        Self::MarkForDeletion,
        Self::Restore,
        Self::UpsertMapping,
        Self::DeleteMapping,
        Self::PutRoleGroups,
        Self::DeleteRole,
        Self::AddGroupRoles,
        Self::SetGroupRoles,
        Self::DeleteGroupRoles,
        Self::AddTeamGroup,
        Self::RemoveTeamGroup,
        Self::Grant,
        Self::Import,
        Self::Revert,
        Self::ChangeDirectory,
        Self::WriteWithinLimit,
        Self::RefusalBeyondLimit,
        Self::AmbiguousDirectory,
        Self::UnambiguousDirectory,
    ];
}

/// The server has refused the step, as the model expected, or there was nothing for the step to work on.
struct NotTaken;

type Outcome = Result<(), NotTaken>;

/// A write that named a group and gave it something.
pub(super) struct Written {
    pub(super) api: Api,
    pub(super) scope: Scope,
    pub(super) spelling: Spelling,
}

/// A revision that a later step may revert.
#[derive(Clone)]
struct Revision {
    number: u64,
    scope: Scope,
    change: Change,
}

pub(super) struct Walk {
    /// Tells one walk from the next, for a law that remembers the step before.
    pub(super) id: u64,
    pub(super) product: Product,
    pub(super) model: Model,
    pub(super) met: BTreeSet<Case>,
    /// The limit of the token that took the last step.
    pub(super) limit: Option<Scope>,
    /// What the last step wrote.
    pub(super) written: Option<Written>,
    /// The scope that the last step was about.
    scope: Scope,
    has_changed: bool,
    latest_revision: Cell<u64>,
    revertible: Vec<Revision>,
}

impl Walk {
    pub(super) fn start(database: Option<&Cluster>, directory: Shape) -> Self {
        let model = Model::new(World::new(directory));
        let product = Product::start(database, &model.world);
        Self {
            id: fastrand::u64(..),
            latest_revision: product.revision().into(),
            product,
            model,
            met: BTreeSet::new(),
            limit: None,
            written: None,
            scope: MAIN,
            has_changed: false,
            revertible: Vec::new(),
        }
    }

    /// Whether the last step gave a law anything new to check.
    pub(super) fn has_news(&self) -> bool {
        self.has_changed || self.written.is_some()
    }

    /// The client that took the last step.
    pub(super) fn client(&self) -> &Client {
        self.product.client(self.limit)
    }

    /// Gives each of these grants an end that no walk lives to see, so the model need not know of it.
    pub(super) fn give_ends(&self, grants: &[ListedGrant]) {
        for ListedGrant { json, .. } in grants.iter().filter(|listed| listed.json["until"].is_null()) {
            let subject = &json["subject"];
            let body = json!({
                "group": subject["text"], "kind": subject["kind"], "provider": subject["provider"],
                "role": json["role"], "scope": json["scope"], "until": "2999-01-01",
            });
            self.product.admin.post("/api/rolebridge/v1/grants", body).is(200);
        }
        self.latest_revision.set(self.product.revision());
    }

    pub(super) fn take(&mut self, step: &Step) {
        self.limit = step.limit;
        self.written = None;
        let before = self.model.clone();
        self.product.choose_writer();
        let (case, outcome) = self.perform(&step.action);
        self.product.catch_up();

        let revision = self.product.revision();
        let made_revision = revision != self.latest_revision.replace(revision);
        assert!(outcome.is_ok() || !made_revision, "a refused request made revision {revision}");

        let change = self.model.change_since(&before);
        self.has_changed = made_revision || !change.is_empty() || self.model.world.shape != before.world.shape;
        if self.has_changed {
            self.met.insert(case);
            self.note_circumstances(made_revision);
        }
        // A deleted role has come back as another, so that revision can never be reverted.
        if made_revision && case != Case::DeleteRole {
            self.revertible.push(Revision { number: revision, scope: self.scope, change });
        }
    }

    fn perform(&mut self, action: &Action) -> (Case, Outcome) {
        match action.clone() {
            Action::AddLink { scope, group, role } => (Case::AddLink, self.add_link(scope, group, role)),
            Action::DeleteLink { scope, target } => (Case::DeleteLink, self.delete_link(scope, target)),
            Action::MarkForDeletion { scope } => (Case::MarkForDeletion, self.mark_for_deletion(scope)),
            Action::Restore { scope } => (Case::Restore, self.restore(scope)),
            Action::UpsertMapping { group, roles } => (Case::UpsertMapping, self.upsert_mapping(group, &roles)),
            Action::DeleteMapping { nth } => (Case::DeleteMapping, self.delete_mapping(nth)),
            Action::PutRoleGroups { group, role, replace } => {
                (Case::PutRoleGroups, self.put_role_groups(group, role, replace))
            }
            Action::DeleteRole => (Case::DeleteRole, self.delete_role()),
            Action::AddGroupRoles { scope, group, roles } => {
                (Case::AddGroupRoles, self.write_group_roles("POST", scope, group, &roles))
            }
            Action::SetGroupRoles { scope, group, roles } => {
                (Case::SetGroupRoles, self.write_group_roles("PUT", scope, group, &roles))
            }
            Action::DeleteGroupRoles { scope, target } => {
                (Case::DeleteGroupRoles, self.delete_group_roles(scope, target))
            }
            Action::AddTeamGroup { group } => (Case::AddTeamGroup, self.add_team_group(group)),
            Action::RemoveTeamGroup { target } => (Case::RemoveTeamGroup, self.remove_team_group(target)),
            Action::Grant { scope, group, role } => (Case::Grant, self.grant(scope, &group, role)),
            Action::Import { scope, grants, prune } => (Case::Import, self.import(scope, &grants, prune)),
            Action::Revert { age } => (Case::Revert, self.revert(age)),
            Action::ChangeDirectory(shape) => (Case::ChangeDirectory, self.change_directory(shape)),
        }
    }

    fn note_circumstances(&mut self, made_revision: bool) {
        if made_revision && self.limit.is_some() {
            self.met.insert(Case::WriteWithinLimit);
        }
        let Shape { admins_is_ambiguous, ops_is_also_sre, .. } = self.model.world.shape;
        if admins_is_ambiguous && ops_is_also_sre && made_revision {
            self.met.insert(Case::AmbiguousDirectory);
        }
        let is_unambiguous = !admins_is_ambiguous && !ops_is_also_sre;
        if is_unambiguous && !self.met.contains(&Case::UnambiguousDirectory) && self.model.has_a_list_of_names() {
            self.met.insert(Case::UnambiguousDirectory);
        }
    }

    /// Sends JSON that is about `scope`. If the token reaches that scope, the answer must have `status`.
    fn send(&mut self, scope: Scope, method: &str, path: &str, body: Value, status: u16) -> Result<Value, NotTaken> {
        let reply = self.client().send(method, path, Some("application/json"), body.to_string().as_bytes());
        self.check_reply(scope, &reply, status)
    }

    fn check_reply(&mut self, scope: Scope, reply: &Reply, status: u16) -> Result<Value, NotTaken> {
        self.scope = scope;
        if self.limit.is_some_and(|limit| !scope.is_within(limit)) {
            // Some routes do not admit that the scope exists.
            assert!(matches!(reply.status, 403 | 404), "beyond the limit: {} {}", reply.status, reply.text());
            self.met.insert(Case::RefusalBeyondLimit);
            return Err(NotTaken);
        }
        assert_eq!(reply.status, status, "{}", reply.text());
        if status >= 400 {
            return Err(NotTaken);
        }
        Ok(serde_json::from_slice(&reply.bytes).unwrap_or_default())
    }

    fn spell(&self, api: Api, scope: Scope, target: Target) -> Result<Spelling, NotTaken> {
        match target {
            Target::Spelled(spelling) => Ok(spelling),
            Target::Listed(nth) => Ok(self.nth_entry(api, scope, nth)?.spelling),
        }
    }

    fn nth_entry(&self, api: Api, scope: Scope, nth: usize) -> Result<Entry, NotTaken> {
        self.product.entries(api, scope).into_iter().cycle().nth(nth).ok_or(NotTaken)
    }

    /// Adds to the model what a dialect has written.
    fn add(&mut self, api: Api, scope: Scope, spelling: Spelling, roles: &[&str]) {
        for role in roles {
            self.model.add(scope, &spelling, role, api.dialect());
        }
        if !roles.is_empty() {
            self.written = Some(Written { api, scope, spelling });
        }
    }

    fn add_link(&mut self, scope: Scope, group: Spelling, role: &str) -> Outcome {
        let mut body = link_body(&group);
        body["group_access"] = json!(level(role));
        body["member_role_id"] = if role == "deployer" { self.product.deployer_id.clone() } else { Value::Null };
        let status = if self.model.shows(Api::GitLab, scope, &group) {
            409
        } else if !self.model.is_active(scope) {
            400
        } else {
            201
        };
        self.send(scope, "POST", &links_path(scope), body, status)?;
        self.add(Api::GitLab, scope, group, &[role]);
        Ok(())
    }

    fn delete_link(&mut self, scope: Scope, target: Target) -> Outcome {
        let group = &self.spell(Api::GitLab, scope, target)?;
        let status = if self.model.shows(Api::GitLab, scope, group) { 204 } else { 404 };
        self.send(scope, "DELETE", &links_path(scope), link_body(group), status)?;
        self.model.keep_only(Api::GitLab, scope, group, &[]);
        Ok(())
    }

    fn mark_for_deletion(&mut self, scope: Scope) -> Outcome {
        let mut inside = self.model.grants.iter().filter(|grant| grant.scope.is_within(scope));
        let hides_a_grant = inside.any(|grant| self.model.address(Api::GitLab, grant).is_none());
        let status = if hides_a_grant || !self.model.is_active(scope) {
            400
        } else if self.limit == Some(scope) {
            403
        } else if scope.is_grafana_org() {
            400
        } else {
            202
        };
        self.send(scope, "DELETE", &format!("/api/v4/groups/{}", scope.number), json!({}), status)?;
        self.model.marked.insert(scope);
        Ok(())
    }

    fn restore(&mut self, scope: Scope) -> Outcome {
        let status = if self.model.marked.contains(&scope) { 201 } else { 400 };
        self.send(scope, "POST", &format!("/api/v4/groups/{}/restore", scope.number), json!({}), status)?;
        self.model.marked.remove(&scope);
        Ok(())
    }

    fn upsert_mapping(&mut self, group: Spelling, roles: &[&str]) -> Outcome {
        let meaning = self.model.world.meaning(&group);
        let mut listed = self.product.entries(Api::Concord, MAIN).into_iter();
        let existing = listed.find(|entry| self.model.world.meaning(&entry.spelling) == meaning);

        let body = json!({"ldapDn": group.text, "roles": roles});
        let reply = self.send(MAIN, "POST", "/api/v1/ldap/mapping", body, 200)?;
        assert_eq!(reply["created"], existing.is_none());
        if let Some(existing) = existing {
            assert_eq!(existing.id, reply["id"], "the id of {existing:?} has changed");
        }

        self.model.keep_only(Api::Concord, MAIN, &group, roles);
        self.add(Api::Concord, MAIN, group.clone(), roles);
        // Concord also lists a mapping that has no roles.
        self.written = Some(Written { api: Api::Concord, scope: MAIN, spelling: group });
        Ok(())
    }

    fn delete_mapping(&mut self, nth: usize) -> Outcome {
        let entry = self.nth_entry(Api::Concord, MAIN, nth)?;
        self.send(MAIN, "DELETE", &format!("/api/v1/ldap/mapping/{}", text(&entry.id)), json!({}), 200)?;
        self.model.keep_only(Api::Concord, MAIN, &entry.spelling, &[]);
        Ok(())
    }

    fn put_role_groups(&mut self, group: Spelling, role: &str, replace: bool) -> Outcome {
        let path = format!("/api/v1/role/{role}/ldapGroups?replace={replace}");
        self.send(MAIN, "PUT", &path, json!([group.text]), 200)?;
        if replace {
            let kept = self.model.world.meaning(&group);
            self.model.remove(Api::Concord, MAIN, |address, granted| granted == role && *address != kept);
        }
        self.add(Api::Concord, MAIN, group, &[role]);
        Ok(())
    }

    /// Deletes `auditor`, and makes it again for the steps that follow.
    fn delete_role(&mut self) -> Outcome {
        let mut of_role = self.model.grants.iter().filter(|grant| grant.role == "auditor");
        let hides_a_grant = of_role.any(|grant| self.model.address(Api::Concord, grant).is_none());
        let status = if self.limit.is_some() {
            403
        } else if hides_a_grant {
            400
        } else {
            200
        };
        self.send(MAIN, "DELETE", "/api/v1/role/auditor", json!({}), status)?;
        self.model.grants.retain(|grant| grant.role != "auditor");
        self.send(MAIN, "POST", "/api/v1/role", json!({"name": "auditor"}), 200)?;
        Ok(())
    }

    /// POST adds roles, and PUT replaces them.
    fn write_group_roles(&mut self, method: &str, scope: Scope, group: Spelling, roles: &[&str]) -> Outcome {
        self.send(scope, method, &group_sync_path(scope, &group), json!({"roles": roles}), 201)?;
        if method == "PUT" {
            self.model.keep_only(Api::GroupSync, scope, &group, roles);
        }
        self.add(Api::GroupSync, scope, group, roles);
        Ok(())
    }

    fn delete_group_roles(&mut self, scope: Scope, target: Target) -> Outcome {
        let group = self.spell(Api::GroupSync, scope, target)?;
        self.send(scope, "DELETE", &group_sync_path(scope, &group), json!({}), 204)?;
        self.model.keep_only(Api::GroupSync, scope, &group, &[]);
        Ok(())
    }

    fn add_team_group(&mut self, group: Spelling) -> Outcome {
        let path = self.product.team_groups.clone();
        let status = if self.model.shows(Api::TeamSync, MAIN, &group) { 400 } else { 200 };
        self.send(MAIN, "POST", &path, json!({"groupId": group.text}), status)?;
        self.add(Api::TeamSync, MAIN, group, &[TEAM]);
        Ok(())
    }

    fn remove_team_group(&mut self, target: Target) -> Outcome {
        let group = &self.spell(Api::TeamSync, MAIN, target)?;
        let path = format!("{}?groupId={}", self.product.team_groups, encode(&group.text));
        let status = if self.model.shows(Api::TeamSync, MAIN, group) { 200 } else { 404 };
        self.send(MAIN, "DELETE", &path, json!({}), status)?;
        self.model.keep_only(Api::TeamSync, MAIN, group, &[]);
        Ok(())
    }

    fn grant(&mut self, scope: Scope, group: &Spelling, role: &str) -> Outcome {
        let is_there = self.model.gives(scope, group, role);
        let status = if is_there {
            200
        } else if !self.model.is_active(scope) {
            400
        } else {
            201
        };
        let body = json!({"group": group.text, "role": role, "scope": self.model.path(scope)});
        self.send(scope, "POST", "/api/rolebridge/v1/grants", body, status)?;
        if !is_there {
            self.model.add(scope, group, role, "native");
        }
        Ok(())
    }

    /// An import adds the grants that no spelling gives yet. With `prune`, the scope keeps no others.
    fn import(&mut self, scope: Scope, grants: &[(Spelling, &str)], prune: bool) -> Outcome {
        let missing: Vec<_> = grants.iter().filter(|(group, role)| !self.model.gives(scope, group, role)).collect();
        let status = if missing.is_empty() || self.model.is_active(scope) { 200 } else { 400 };

        let file: String =
            grants.iter().map(|(group, role)| toml_grant(&self.model.path(scope), group, role)).collect();
        let path = format!("/api/rolebridge/v1/import?format=toml&apply=true&prune={prune}");
        let reply = self.client().send("POST", &path, Some("application/toml"), file.as_bytes());
        self.check_reply(scope, &reply, status)?;

        if prune {
            let world = &self.model.world;
            let wanted: Vec<_> = grants.iter().map(|(group, role)| (world.meaning(group), *role)).collect();
            self.model.grants.retain(|grant| {
                grant.scope != scope || wanted.contains(&(world.meaning(&grant.spelling), &grant.role))
            });
        }
        for (group, role) in missing {
            self.model.add(scope, group, role, "native");
        }
        Ok(())
    }

    fn revert(&mut self, age: usize) -> Outcome {
        let Revision { number, scope, change } = self.revertible.iter().rev().cycle().nth(age).ok_or(NotTaken)?.clone();
        let reply = self.client().post(&format!("/api/rolebridge/v1/history/{number}/revert"), json!({}));
        // The model does not see all that a later revision may have touched, such as a grant that was removed and
        // made again. So it allows a conflict for any revision but the latest.
        let may_conflict = number != self.latest_revision.get();
        let status = if !self.model.can_undo(&change) || (may_conflict && reply.status == 409) { 409 } else { 200 };
        self.check_reply(scope, &reply, status)?;
        self.model.undo(&change);
        Ok(())
    }

    fn change_directory(&mut self, shape: Shape) -> Outcome {
        self.model.world = World::new(shape);
        self.product.sync(&self.model.world);
        Ok(())
    }
}

fn links_path(scope: Scope) -> String {
    format!("/api/v4/groups/{}/ldap_group_links", scope.number)
}

fn group_sync_path(scope: Scope, group: &Spelling) -> String {
    format!("/api/groupsync/groups/{}?targetOrgId={}", encode(&group.text), scope.number)
}

fn link_body(group: &Spelling) -> Value {
    let key = if group.kind == Kind::Filter { "filter" } else { "cn" };
    json!({key: group.text, "provider": group.provider})
}

fn toml_grant(path: &str, group: &Spelling, role: &str) -> String {
    let kind = if group.kind == Kind::Dn { "dn" } else { "name" };
    format!("[[grant]]\nscope = {path:?}\ngroup = {:?}\nkind = {kind:?}\nrole = {role:?}\n\n", group.text)
}
