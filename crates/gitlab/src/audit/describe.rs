//! Which audit event, if any, each change of the model is.

use std::collections::HashSet;
use std::sync::Arc;

use jiff::Timestamp;
use rolebridge_core::{Anchor, Change, Edit, Grant, Role, Scope, ScopeId, StoredRecord, SubjectKind, TermsChange};
use serde_json::{Map, Value, json};

use super::event::{Details, grant_details};
use crate::records::{Attribute, Avatar, GROUP_SETTINGS, Hook, Profile, Project};
use crate::view::json::{object, timestamp};

/// An event before it has an id.
pub(super) struct Description {
    /// The group whose list it is in.
    pub(super) group: ScopeId,
    pub(super) name: &'static str,
    pub(super) details: Details,
}

impl Description {
    fn new(group: ScopeId, name: &'static str, fields: Value) -> Self {
        Self { group, name, details: Details::Fields(fields) }
    }
}

/// The groups that a revision creates, marks for deletion, restores or removes.
///
/// Each of those steps also changes the group's profile, which is not worth a second event.
pub(super) fn groups_with_lifecycle_event(changes: &[Change]) -> HashSet<ScopeId> {
    let mut groups = HashSet::new();
    for change in changes {
        let Change::Scope(edit) = change else { continue };
        let is_plain_update = matches!(edit, Edit::Alter { before, after } if before.suspended == after.suspended);
        if !is_plain_update {
            groups.insert(edit.latest().id);
        }
    }
    groups
}

/// A grant is an event only if its role has a level.
pub(super) fn grant_edit(edit: &Edit<Grant>, role: &Arc<Role>, until: Option<Timestamp>) -> Option<Description> {
    role.level?;
    let grant = edit.latest();
    let is_for_everyone = grant.subject.kind() == SubjectKind::Everyone;
    let name = match edit {
        Edit::Add(_) if is_for_everyone => "access_for_everyone_granted",
        Edit::Add(_) => "ldap_group_link_created",
        Edit::Remove(_) if is_for_everyone => "access_for_everyone_revoked",
        Edit::Remove(_) => "ldap_group_link_removed",
        Edit::Alter { .. } => return None,
    };
    let details = Details::Grant { grant: grant.clone(), role: role.clone(), until };
    Some(Description { group: grant.scope, name, details })
}

/// For a grant that stays. Its reason is not for GitLab's clients.
pub(super) fn end_change(change: &TermsChange<'_>, role: &Role) -> Option<Description> {
    if role.level.is_none() || change.until_before() == change.until_after() {
        return None;
    }
    let [from, to] = [change.until_before(), change.until_after()].map(|until| until.map(timestamp));
    let mut fields = grant_details(change.subject, role);
    fields.extend(object(json!({"change": "until", "from": from, "to": to})));
    Some(Description::new(change.scope, "access_end_changed", fields.into()))
}

/// When a role gets a new level, each of its `grants` is removed at the old level and created at the new.
pub(super) fn role_edit<'a>(edit: &Edit<Role>, grants: impl Iterator<Item = &'a Arc<Grant>>) -> Vec<Description> {
    let mut descriptions = Vec::new();
    if let Edit::Alter { before, after } = edit
        && before.level != after.level
    {
        for grant in grants {
            descriptions.extend(grant_edit(&Edit::Remove(grant.clone()), before, None));
            descriptions.extend(grant_edit(&Edit::Add(grant.clone()), after, None));
        }
    }
    descriptions
}

pub(super) fn scope_edit(edit: &Edit<Scope>) -> Option<Description> {
    let scope = edit.latest();
    let target = json!({"target_id": scope.id, "target_details": scope.segment});
    match edit {
        Edit::Add(_) => Some(Description::new(scope.id, "group_created", target)),
        // The group's own list goes with it, so this event is in its parent's.
        Edit::Remove(_) => Some(Description::new(scope.parent?, "group_destroyed", target)),
        Edit::Alter { before, after } => {
            let name = match (before.suspended, after.suspended) {
                (false, true) => "group_deletion_marked",
                (true, false) => "group_restored",
                _ if before.segment != after.segment => "group_path_updated",
                _ => return None,
            };
            let fields = json!({"change": "path", "from": before.segment, "to": after.segment});
            Some(Description::new(scope.id, name, fields))
        }
    }
}

pub(super) fn record_edit(edit: &Edit<StoredRecord>, with_lifecycle_event: &HashSet<ScopeId>) -> Option<Description> {
    let record = edit.latest();
    let Anchor::Scope(group) = record.anchor else { return None };

    if let Some(project) = record.get::<Project>() {
        let name = match edit {
            Edit::Add(_) => "project_added",
            Edit::Alter { .. } => "project_updated",
            Edit::Remove(_) => "project_removed",
        };
        let target = json!({"target_id": project.id, "target_details": project.path});
        Some(Description::new(group, name, target))
    } else if let Some(hook) = record.get::<Hook>() {
        let name = match edit {
            Edit::Add(_) => "webhook_created",
            Edit::Alter { .. } => "webhook_updated",
            Edit::Remove(_) => "webhook_destroyed",
        };
        Some(Description::new(group, name, json!({"target_id": hook.id})))
    } else if record.get::<Attribute>().is_some() {
        let name = match edit {
            Edit::Add(_) | Edit::Alter { .. } => "custom_attribute_set",
            Edit::Remove(_) => "custom_attribute_removed",
        };
        // Only admins may see keys and values.
        Some(Description::new(group, name, json!({})))
    } else if record.get::<Avatar>().is_some() {
        Some(Description::new(group, "group_avatar_updated", json!({})))
    } else if record.get::<Profile>().is_some() && !with_lifecycle_event.contains(&group) {
        let changes = profile_changes(Profile::before(edit), Profile::after(edit));
        Some(Description::new(group, "group_updated", json!({"changes": changes})))
    } else {
        None
    }
}

/// The old and new value of each field that differs.
fn profile_changes(before: &Profile, after: &Profile) -> Map<String, Value> {
    let old_fields = profile_fields(before);
    let mut changes = Map::new();
    for (key, new) in profile_fields(after) {
        let old = old_fields.get(&key);
        if old != Some(&new) {
            changes.insert(key, json!({"from": old, "to": new}));
        }
    }
    changes
}

fn profile_fields(profile: &Profile) -> Map<String, Value> {
    let mut fields = object(json!({
        "name": profile.name,
        "description": profile.description,
        "visibility": profile.visibility,
    }));
    fields.extend(profile.settings.with_defaults(GROUP_SETTINGS));
    fields
}
