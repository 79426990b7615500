//! Which event a change is.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use rolebridge_core::{Anchor, Change, Edit, Grant, Role, RoleId, Scope, ScopeId, StoredRecord, SubjectKind};
use serde_json::{Map, Value, json};

use super::event::Detail;
use crate::records::{Attribute, Avatar, GROUP_SETTINGS, Hook, Profile, Project};

pub(super) type Roles = HashMap<RoleId, Arc<Role>>;
/// The group that the event belongs to, its name, and what it says.
type Described = (ScopeId, &'static str, Detail);

/// The groups that a revision creates, marks, restores or removes. What that does to their profiles is no event.
pub(super) fn reshaped_groups(changes: &[Change]) -> HashSet<ScopeId> {
    let edits = changes.iter().filter_map(|change| if let Change::Scope(edit) = change { Some(edit) } else { None });
    let reshapes = |edit: &&Edit<Scope>| edit.before().map(|s| s.suspended) != edit.after().map(|s| s.suspended);
    edits.filter(reshapes).map(|edit| edit.latest().id).collect()
}

pub(super) fn describe(change: &Change, roles: &Roles, reshaped: &HashSet<ScopeId>) -> Option<Described> {
    match change {
        Change::Grant(edit) => of_grant(edit, roles.get(&edit.latest().role)?),
        Change::Scope(edit) => of_scope(edit),
        Change::Record(edit) => of_record(edit, reshaped),
        Change::Role(_) | Change::Counter { .. } => None,
    }
}

/// A new level changes what each of the role's grants gives: it ends at the old level, and starts at the new.
pub(super) fn of_new_level<'a>(edit: &Edit<Role>, grants: impl Iterator<Item = &'a Arc<Grant>>) -> Vec<Described> {
    match edit {
        Edit::Alter { before, after } if before.level != after.level => grants
            .flat_map(|grant| {
                [of_grant(&Edit::Remove(grant.clone()), before), of_grant(&Edit::Add(grant.clone()), after)]
            })
            .flatten()
            .collect(),
        _ => Vec::new(),
    }
}

fn of_grant(edit: &Edit<Grant>, role: &Arc<Role>) -> Option<Described> {
    let grant = edit.latest();
    role.level?;
    let name = match (edit, grant.subject.kind()) {
        (Edit::Alter { .. }, _) => return None,
        (Edit::Add(_), SubjectKind::Everyone) => "access_for_everyone_granted",
        (Edit::Remove(_), SubjectKind::Everyone) => "access_for_everyone_revoked",
        (Edit::Add(_), _) => "ldap_group_link_created",
        (Edit::Remove(_), _) => "ldap_group_link_removed",
    };
    Some((grant.scope, name, Detail::Grant(grant.clone(), role.clone())))
}

fn of_scope(edit: &Edit<Scope>) -> Option<Described> {
    let scope = edit.latest();
    let target = json!({"target_id": scope.id, "target_details": scope.segment});
    let (group, name, fields) = match edit {
        Edit::Add(_) => (scope.id, "group_created", target),
        Edit::Remove(_) => (scope.parent?, "group_destroyed", target),
        Edit::Alter { before, after } => {
            let name = match (before.suspended, after.suspended) {
                (false, true) => "group_deletion_marked",
                (true, false) => "group_restored",
                _ if before.segment != after.segment => "group_path_updated",
                _ => return None,
            };
            (scope.id, name, json!({"change": "path", "from": before.segment, "to": after.segment}))
        }
    };
    Some((group, name, Detail::Fields(fields)))
}

fn of_record(edit: &Edit<StoredRecord>, reshaped: &HashSet<ScopeId>) -> Option<Described> {
    let record = edit.latest();
    let Anchor::Scope(group) = record.anchor else { return None };
    let name = |added, altered, removed| match edit {
        Edit::Add(_) => added,
        Edit::Alter { .. } => altered,
        Edit::Remove(_) => removed,
    };
    let (name, fields) = if let Some(project) = record.get::<Project>() {
        let target = json!({"target_id": project.id, "target_details": project.path});
        (name("project_added", "project_updated", "project_removed"), target)
    } else if let Some(hook) = record.get::<Hook>() {
        (name("webhook_created", "webhook_updated", "webhook_destroyed"), json!({"target_id": hook.id}))
    } else if record.get::<Attribute>().is_some() {
        // Keys and values are for admins alone.
        (name("custom_attribute_set", "custom_attribute_set", "custom_attribute_removed"), json!({}))
    } else if record.get::<Avatar>().is_some() {
        ("group_avatar_updated", json!({}))
    } else {
        record.get::<Profile>().filter(|_| !reshaped.contains(&group))?;
        let [before, after] = [edit.before(), edit.after()].map(|side| side.and_then(|record| record.get()));
        let changes = differences(before.unwrap_or(Profile::unset()), after.unwrap_or(Profile::unset()));
        ("group_updated", json!({"changes": changes}))
    };
    Some((group, name, Detail::Fields(fields)))
}

fn differences(before: &Profile, after: &Profile) -> Map<String, Value> {
    let fields = |of: &Profile| {
        let own =
            [("name", json!(of.name)), ("description", json!(of.description)), ("visibility", json!(of.visibility))];
        Vec::from_iter(own.map(|(key, value)| (key.into(), value)).into_iter().chain(of.settings.shown(GROUP_SETTINGS)))
    };
    let changed = fields(before).into_iter().zip(fields(after)).filter(|(old, new)| old != new);
    changed.map(|((key, from), (_, to))| (key, json!({"from": from, "to": to}))).collect()
}
