//! Choosing and ordering the groups of a list. Until the page is cut, a group costs a few comparisons.

use std::cmp::Ordering;

use rolebridge_core::{Anchor, ScopeNode, View};

use super::Search;
use super::audience::Audience;
use super::groups::Group;
use super::text::alphabetical;
use crate::params::Params;
use crate::records::{Attribute, Profile};

/// The part of the tree to list.
#[derive(Clone, Copy)]
pub(crate) enum Among<'a> {
    All,
    Children(&'a ScopeNode),
    Descendants(&'a ScopeNode),
}

#[derive(Clone, Copy)]
enum Key {
    Name,
    Path,
    Id,
}

pub(crate) struct GroupQuery {
    skipped: Vec<u64>,
    search: Search,
    top_level_only: bool,
    pub(crate) attributes: Vec<(String, String)>,
    key: Key,
    descending: bool,
}

impl GroupQuery {
    pub(crate) fn read(params: &mut Params) -> Self {
        let mut skipped = params.ids("skip_groups").unwrap_or_default();
        skipped.sort_unstable();
        let keys = [("name", Key::Name), ("path", Key::Path), ("id", Key::Id)];
        Self {
            skipped,
            search: Search::new(params.text("search")),
            top_level_only: params.flag("top_level_only").unwrap_or(false),
            attributes: params.pairs("custom_attributes").unwrap_or_default(),
            key: params.choice("order_by", &keys).unwrap_or(Key::Name),
            descending: params.choice("sort", &[("asc", false), ("desc", true)]).unwrap_or(false),
        }
    }

    /// The groups that match, in no order. `whole` is `view` past its limit, which is applied here by path:
    /// that is much cheaper than walking up from every scope.
    pub(crate) fn select<'a>(
        &self,
        view: &View,
        whole: &'a View,
        among: Among<'_>,
        audience: &Audience,
    ) -> Vec<Group<'a>> {
        let wanted = |group: &Group<'_>| {
            self.matches(whole, group) && audience.includes(whole, group.scope, group.profile.visibility)
        };
        match (among, view.limit().map(|root| view.scope(root))) {
            (Among::Children(parent), _) => {
                whole.children(Some(parent.id)).map(|scope| Group::of(whole, scope)).filter(wanted).collect()
            }
            (Among::Descendants(root), _) => {
                every_group(whole).filter(|g| is_below(g.scope, root)).filter(wanted).collect()
            }
            (Among::All, None) => every_group(whole).filter(wanted).collect(),
            (Among::All, Some(Ok(root))) => {
                every_group(whole).filter(|g| g.scope.id == root.id || is_below(g.scope, root)).filter(wanted).collect()
            }
            (Among::All, Some(Err(_))) => Vec::new(),
        }
    }

    pub(crate) fn order(&self, one: &Group<'_>, other: &Group<'_>) -> Ordering {
        let order = match self.key {
            Key::Name => alphabetical(one.name(), other.name()),
            Key::Path => alphabetical(one.scope.segment.as_str(), other.scope.segment.as_str()),
            Key::Id => Ordering::Equal,
        };
        let order = order.then_with(|| one.scope.id.cmp(&other.scope.id));
        if self.descending { order.reverse() } else { order }
    }

    fn matches(&self, view: &View, group: &Group<'_>) -> bool {
        let scope = group.scope;
        let path = if self.search.is_for_a_full_path() { scope.path() } else { scope.segment.as_str() };
        let has = |(key, value): &(String, String)| {
            view.record::<Attribute>(Anchor::Scope(scope.id), key).is_some_and(|held| held.value == *value)
        };
        !(self.top_level_only && scope.parent.is_some())
            && self.skipped.binary_search(&scope.id.0).is_err()
            && (self.search.finds(path) || self.search.finds(group.name()))
            && self.attributes.iter().all(has)
    }
}

/// Scopes and records both come by number, so one pass pairs them.
fn every_group(view: &View) -> impl Iterator<Item = Group<'_>> {
    let mut profiles = view.records::<Profile>().peekable();
    view.scopes().map(move |scope| {
        let mut profile = Profile::unset();
        while let Some((anchor, name, found)) = profiles.next_if(|(anchor, ..)| *anchor <= Anchor::Scope(scope.id)) {
            if anchor == Anchor::Scope(scope.id) && name.is_empty() {
                profile = found;
            }
        }
        Group { scope, profile }
    })
}

fn is_below(scope: &ScopeNode, root: &ScopeNode) -> bool {
    scope.path().strip_prefix(root.path()).is_some_and(|rest| rest.starts_with('/'))
}
