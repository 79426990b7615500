//! Choosing and ordering the projects of a list.

use std::cmp::Ordering;

use rolebridge_core::{ScopeNode, View};

use super::Search;
use super::audience::Audience;
use super::projects::Placed;
use super::text::alphabetical;
use crate::params::Params;
use crate::records::{Project, Visibility};

#[derive(Clone, Copy)]
enum Key {
    Id,
    Name,
    Path,
    Created,
    Updated,
}

const KEYS: [(&str, Key); 6] = [
    ("id", Key::Id),
    ("name", Key::Name),
    ("path", Key::Path),
    ("created_at", Key::Created),
    ("updated_at", Key::Updated),
    ("last_activity_at", Key::Updated),
];

pub(crate) struct ProjectQuery {
    archived: Option<bool>,
    visibility: Option<Visibility>,
    search: Search,
    with_issues: bool,
    with_merge_requests: bool,
    /// Asks for stars or security reports, which no project has.
    asks_for_none: bool,
    include_subgroups: bool,
    pub(crate) simple: bool,
    key: Key,
    descending: bool,
}

impl ProjectQuery {
    pub(crate) fn read(params: &mut Params) -> Self {
        let mut flag = |name| params.flag(name).unwrap_or(false);
        // Nothing is shared, so it is only checked.
        flag("with_shared");
        Self {
            with_issues: flag("with_issues_enabled"),
            with_merge_requests: flag("with_merge_requests_enabled"),
            asks_for_none: flag("starred") | flag("with_security_reports"),
            include_subgroups: flag("include_subgroups"),
            simple: flag("simple"),
            archived: params.flag("archived"),
            visibility: Visibility::read(params),
            search: Search::new(params.text("search")),
            key: params.choice("order_by", &KEYS).unwrap_or(Key::Created),
            descending: params.choice("sort", &[("asc", false), ("desc", true)]).unwrap_or(true),
        }
    }

    /// The projects that match, of one group or of all, in no order.
    pub(crate) fn select<'a>(
        &self,
        view: &'a View,
        group: Option<&'a ScopeNode>,
        audience: &Audience,
    ) -> Vec<Placed<'a>> {
        let mut projects: Vec<_> = match group {
            None => Placed::all(view).collect(),
            Some(root) if self.include_subgroups => {
                view.subtree(root.id).into_iter().flat_map(|group| Placed::in_group(view, group)).collect()
            }
            Some(group) => Placed::in_group(view, group).collect(),
        };
        projects.retain(|it| self.matches(it.project) && audience.includes(view, it.group, it.project.visibility));
        projects
    }

    pub(crate) fn order(&self, one: &Project, other: &Project) -> Ordering {
        let order = match self.key {
            Key::Id => Ordering::Equal,
            Key::Name => alphabetical(&one.name, &other.name),
            Key::Path => alphabetical(one.path.as_str(), other.path.as_str()),
            Key::Created => one.created_at.cmp(&other.created_at),
            Key::Updated => one.updated_at.cmp(&other.updated_at),
        };
        let order = order.then(one.id.cmp(&other.id));
        if self.descending { order.reverse() } else { order }
    }

    fn matches(&self, project: &Project) -> bool {
        let is_on = |name| project.settings.flag(name) != Some(false);
        let texts = [&project.name, project.path.as_str(), project.description.as_deref().unwrap_or_default()];
        !self.asks_for_none
            && self.archived.is_none_or(|wanted| project.settings.flag("archived").unwrap_or(false) == wanted)
            && self.visibility.is_none_or(|wanted| project.visibility == wanted)
            && (!self.with_issues || is_on("issues_enabled"))
            && (!self.with_merge_requests || is_on("merge_requests_enabled"))
            && texts.iter().any(|text| self.search.finds(text))
    }
}
