//! The tree of scopes.

use std::sync::Arc;

use imbl::{OrdMap, OrdSet};

use super::HashMap;
use crate::{Edit, Scope, ScopeId, ScopeNode};

#[derive(Clone, Default)]
pub(crate) struct Scopes {
    nodes: OrdMap<ScopeId, ScopeNode>,
    /// The same nodes. Every holding looks one up, and the tree takes several times as long.
    hashed: HashMap<ScopeId, ScopeNode>,
    by_place: OrdMap<(Option<ScopeId>, String), ScopeId>,
    by_alias: OrdMap<(String, String), ScopeId>,
    ever_used: OrdSet<ScopeId>,
}

fn place(parent: Option<ScopeId>, segment: &str) -> (Option<ScopeId>, String) {
    (parent, segment.to_ascii_lowercase())
}

impl Scopes {
    pub(crate) fn get(&self, id: ScopeId) -> Option<&ScopeNode> {
        self.hashed.get(&id)
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &ScopeNode> {
        self.nodes.values()
    }

    pub(crate) fn child(&self, parent: Option<ScopeId>, segment: &str) -> Option<&ScopeNode> {
        self.get(*self.by_place.get(&place(parent, segment))?)
    }

    pub(crate) fn children(&self, parent: Option<ScopeId>) -> impl Iterator<Item = &ScopeNode> {
        let onwards = self.by_place.range(place(parent, "")..);
        onwards.take_while(move |((found, _), _)| *found == parent).filter_map(|(_, id)| self.get(*id))
    }

    pub(crate) fn at(&self, path: &str) -> Option<&ScopeNode> {
        let mut segments = path.split('/');
        let top = self.child(None, segments.next()?)?;
        segments.try_fold(top, |node, segment| self.child(Some(node.id), segment))
    }

    pub(crate) fn aliased(&self, dialect: &str, alias: &str) -> Option<&ScopeNode> {
        self.get(*self.by_alias.get(&(dialect.to_owned(), alias.to_owned()))?)
    }

    pub(crate) fn with_aliases<'a>(&'a self, dialect: &'a str) -> impl Iterator<Item = &'a ScopeNode> {
        let onwards = self.by_alias.range((dialect.to_owned(), String::new())..);
        onwards.take_while(move |((found, _), _)| found == dialect).filter_map(|(_, id)| self.get(*id))
    }

    /// The scope and its ancestors, upwards.
    pub(crate) fn lineage(&self, id: ScopeId) -> impl Iterator<Item = &ScopeNode> {
        std::iter::successors(self.get(id), |node| self.get(node.parent?))
    }

    /// The scope and all below it, each before its children.
    pub(crate) fn subtree(&self, id: ScopeId) -> Vec<&ScopeNode> {
        let mut found: Vec<_> = self.get(id).into_iter().collect();
        let mut visited = 0;
        while let Some(node) = found.get(visited) {
            found.extend(self.children(Some(node.id)));
            visited += 1;
        }
        found
    }

    pub(crate) fn was_used(&self, id: ScopeId) -> bool {
        self.ever_used.contains(&id)
    }

    pub(crate) fn next_id(&self) -> ScopeId {
        ScopeId(self.ever_used.get_max().map_or(1, |id| id.0 + 1))
    }

    pub(super) fn apply(&mut self, edit: &Edit<Scope>) {
        if let Some(old) = edit.before() {
            self.nodes.remove(&old.id);
            self.hashed.remove(&old.id);
            self.by_place.remove(&place(old.parent, old.segment.as_str()));
            for alias in old.aliases.clone() {
                self.by_alias.remove(&alias);
            }
        }
        if let Some(new) = edit.after() {
            self.ever_used.insert(new.id);
            self.by_place.insert(place(new.parent, new.segment.as_str()), new.id);
            self.by_alias.extend(new.aliases.clone().into_iter().map(|alias| (alias, new.id)));
            self.settle(new.clone());
            let below: Vec<_> = self.subtree(new.id).iter().skip(1).map(|node| node.scope.clone()).collect();
            below.into_iter().for_each(|scope| self.settle(scope));
        }
    }

    /// Works out what a scope takes from its parent.
    fn settle(&mut self, scope: Arc<Scope>) {
        let (path, parent_active) = match scope.parent.and_then(|id| self.get(id)) {
            Some(parent) => (format!("{}/{}", parent.path, scope.segment), parent.active),
            None => (scope.segment.to_string(), true),
        };
        let active = parent_active && !scope.suspended;
        let node = ScopeNode { scope, path: path.into(), active };
        self.hashed.insert(node.id, node.clone());
        self.nodes.insert(node.id, node);
    }
}
