//! Projects in their groups.

use rolebridge_core::{Anchor, Error as ModelError, ScopeNode, View};
use serde_json::{Map, Value, json};

use super::groups::{Detail, Group, statistics};
use super::timestamp;
use crate::error::Error;
use crate::records::{PROJECT_SETTINGS, Project};

/// A project and its group.
#[derive(Clone, Copy)]
pub(crate) struct Placed<'a> {
    pub(crate) group: &'a ScopeNode,
    pub(crate) project: &'a Project,
}

impl<'a> Placed<'a> {
    pub(crate) fn all(view: &'a View) -> impl Iterator<Item = Self> {
        view.records().filter_map(|(anchor, _, project)| {
            let Anchor::Scope(group) = anchor else { return None };
            Some(Self { group: view.scope(group).ok()?, project })
        })
    }

    pub(crate) fn in_group(view: &'a View, group: &'a ScopeNode) -> impl Iterator<Item = Self> {
        Project::in_group(view, group.id).map(move |project| Self { group, project })
    }

    /// The project that a client means by a number or a full path.
    pub(crate) fn find(view: &'a View, id: &str) -> Result<Self, Error> {
        let found = match id.rsplit_once('/').map(|(group, path)| (view.scope_at(group), path)) {
            None => id.parse().ok().and_then(|id: u64| Self::all(view).find(|placed| placed.project.id == id)),
            Some((Err(ModelError::UnknownScope(_)), _)) => None,
            Some((group, path)) => {
                Self::in_group(view, group?).find(|placed| placed.project.path.as_str().eq_ignore_ascii_case(path))
            }
        };
        found.ok_or(Error::NO_PROJECT)
    }

    /// Only its number, names, paths and addresses.
    pub(crate) fn show_simply(&self, view: &View, detail: &Detail) -> Map<String, Value> {
        let (project, base_url) = (self.project, &detail.base_url);
        let full_path = format!("{}/{}", self.group.path(), project.path);
        let host = url::Url::parse(base_url).ok().and_then(|url| url.host_str().map(String::from)).unwrap_or_default();
        fields(json!({
            "id": project.id,
            "name": project.name,
            "path": project.path,
            "name_with_namespace": format!("{} / {}", Group::of(view, self.group).full_name(view), project.name),
            "path_with_namespace": full_path,
            "web_url": format!("{base_url}/{full_path}"),
            "http_url_to_repo": format!("{base_url}/{full_path}.git"),
            "ssh_url_to_repo": format!("git@{host}:{full_path}.git"),
        }))
    }

    pub(crate) fn show(&self, view: &View, detail: &Detail) -> Map<String, Value> {
        let (project, group) = (self.project, self.group);
        let mut shown = self.show_simply(view, detail);
        shown.extend(project.settings.shown(PROJECT_SETTINGS));
        shown.extend(fields(json!({
            "description": project.description,
            "visibility": project.visibility,
            "topics": shown.get("tag_list"),
            "created_at": timestamp(project.created_at),
            "updated_at": timestamp(project.updated_at),
            "last_activity_at": timestamp(project.updated_at),
            "creator_id": project.creator_id,
            "avatar_url": null,
            "open_issues_count": 0,
            "star_count": 0,
            "forks_count": 0,
            "shared_with_groups": [],
            "namespace": {
                "id": group.id,
                "name": Group::of(view, group).name(),
                "path": group.segment,
                "kind": "group",
                "full_path": group.path(),
                "parent_id": group.parent,
            },
        })));
        shown.extend(detail.statistics.then(|| ("statistics".into(), statistics())));
        shown.extend(detail.custom_attributes.then(|| ("custom_attributes".into(), json!([]))));
        shown
    }
}

fn fields(object: Value) -> Map<String, Value> {
    if let Value::Object(fields) = object { fields } else { Map::new() }
}
