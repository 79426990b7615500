//! Scopes as groups.

use std::cmp::Reverse;

use rolebridge_core::{Anchor, Error, ScopeId, ScopeNode, View};
use serde_json::{Value, json};

use super::projects::Placed;
use super::{links, timestamp};
use crate::params::page::Page;
use crate::records::{Attribute, Avatar, Deletion, GROUP_SETTINGS, Profile, Visibility};

/// A scope with what GitLab adds to it.
#[derive(Clone, Copy)]
pub(crate) struct Group<'a> {
    pub(crate) scope: &'a ScopeNode,
    pub(crate) profile: &'a Profile,
}

/// How much a reply says of each group or project.
pub(crate) struct Detail {
    pub(crate) base_url: String,
    pub(crate) has_token: bool,
    pub(crate) statistics: bool,
    pub(crate) custom_attributes: bool,
}

/// The scope that a client means by a number or a full path.
pub(crate) fn find<'a>(view: &'a View, id: &str) -> Result<&'a ScopeNode, Error> {
    match id.parse() {
        Ok(number) if !id.starts_with('+') => view.scope(ScopeId(number)),
        _ => view.scope_at(id),
    }
}

impl<'a> Group<'a> {
    pub(crate) fn of(view: &'a View, scope: &'a ScopeNode) -> Self {
        Self { scope, profile: Profile::of(view, scope.id) }
    }

    pub(crate) fn name(&self) -> &'a str {
        self.profile.name.as_deref().unwrap_or(self.scope.segment.as_str())
    }

    pub(crate) fn full_name(&self, view: &View) -> String {
        let mut names = Vec::from_iter(view.lineage(self.scope).map(|scope| Group::of(view, scope).name()));
        names.reverse();
        names.join(" / ")
    }

    pub(crate) fn show(&self, view: &View, detail: &Detail) -> Value {
        let (scope, anchor, base_url) = (self.scope, Anchor::Scope(self.scope.id), &detail.base_url);
        let link = detail.has_token.then(|| links::first_named(view, scope.id)).flatten();
        let avatar = view.record::<Avatar>(anchor, "");
        let deletion = Deletion::of(view, scope.id);
        let mut shown = json!({
            "id": scope.id,
            "name": self.name(),
            "path": scope.segment,
            "description": self.profile.description,
            "visibility": self.profile.visibility,
            "avatar_url": avatar.map(|_| format!("{base_url}/api/v4/groups/{}/avatar", scope.id)),
            "web_url": format!("{base_url}/groups/{}", scope.path()),
            "full_name": self.full_name(view),
            "full_path": scope.path(),
            "parent_id": scope.parent,
            "created_at": timestamp(scope.created_at),
            "marked_for_deletion_on": deletion.map(|deletion| deletion.marked_at.strftime("%F").to_string()),
            "ldap_cn": link.as_ref().map(|link| link.cn),
            "ldap_access": link.as_ref().map(|link| link.group_access),
        });
        if let Some(fields) = shown.as_object_mut() {
            fields.extend(self.profile.settings.shown(GROUP_SETTINGS));
            fields.extend(detail.statistics.then(|| ("statistics".into(), statistics())));
            fields.extend(
                detail.custom_attributes.then(|| ("custom_attributes".into(), attributes(view, scope.id).into())),
            );
        }
        shown
    }

    /// The group as the routes for a single one show it.
    pub(crate) fn show_details(&self, view: &View, detail: &Detail, with_projects: bool) -> Value {
        let mut shown = self.show(view, detail);
        if let Some(fields) = shown.as_object_mut() {
            fields.insert("runners_token".into(), Value::Null);
            if with_projects {
                let mut projects = Vec::from_iter(Placed::in_group(view, self.scope));
                projects.retain(|placed| detail.has_token || placed.project.visibility == Visibility::Public);
                projects.sort_by_key(|placed| Reverse(placed.project.id));
                let first =
                    Page::LARGEST_FIRST.of(&projects).iter().map(|placed| Value::from(placed.show(view, detail)));
                fields.extend([("projects".into(), first.collect()), ("shared_projects".into(), json!([]))]);
            }
        }
        shown
    }
}

pub(crate) fn attributes(view: &View, scope: ScopeId) -> Vec<Value> {
    view.records_at::<Attribute>(Anchor::Scope(scope)).map(|(key, attribute)| attribute.show(key)).collect()
}

/// There are no repositories, so nothing has a size.
pub(super) fn statistics() -> Value {
    json!({
        "storage_size": 0,
        "repository_size": 0,
        "wiki_size": 0,
        "lfs_objects_size": 0,
        "job_artifacts_size": 0,
        "packages_size": 0,
    })
}
