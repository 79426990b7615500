//! The model seen in a product's words, through the translation tables.

use super::mapping::below;
use super::{Product, TheirRole, Translation, WantedScope};
use crate::{Grant, Role, ScopeNode, View};

/// The scopes that a move is about.
#[derive(Clone, Debug, Default)]
pub enum Selection {
    #[default]
    All,
    Subtree(String),
    Only(String),
}

impl Selection {
    pub fn covers(&self, path: &str) -> bool {
        match self {
            Self::All => true,
            Self::Subtree(root) => below(path, root).is_some(),
            Self::Only(only) => only.eq_ignore_ascii_case(path),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Lens<'a> {
    pub view: &'a View,
    pub product: &'a dyn Product,
    pub translation: &'a Translation,
    pub selection: &'a Selection,
}

impl<'a> Lens<'a> {
    pub fn place_of(&self, scope: &ScopeNode) -> Result<String, String> {
        let translated = self.translation.place_of(scope.path(), self.product.has_tree());
        translated.map_or_else(|| self.product.place_of(self.view, scope), Ok)
    }

    pub(super) fn scope_for(&self, place: &str) -> Result<WantedScope, String> {
        let untranslated = self.product.scope_for(self.view, place);
        let Some(path) = self.translation.path_for(place, self.product.has_tree()) else { return untranslated };
        let path = WantedScope::at(&path).map_err(|error| error.to_string())?.path;
        Ok(WantedScope { path, ..untranslated.unwrap_or_default() })
    }

    /// Where several of the product's roles were translated to this one, the highest stands for them all.
    pub(super) fn role_of(&self, place: &str, role: &Role) -> Result<TheirRole, String> {
        let named = self.translated(role).map(|theirs| self.product.role_typed(self.view, place, theirs));
        let named = named.reduce(|best, next| match (&best, &next) {
            (Ok(one), Ok(other)) if other.rank() > one.rank() => next,
            (Err(_), Ok(_)) => next,
            _ => best,
        });
        named.unwrap_or_else(|| self.product.role_of(self.view, place, role))
    }

    pub(super) fn loss_of(&self, role: &Role) -> Option<String> {
        self.product.loss_of(role).filter(|_| self.translated(role).next().is_none())
    }

    fn translated(&self, role: &Role) -> impl Iterator<Item = &'a str> {
        let means = |ours: &str| self.view.role_as_typed(ours).map_or(ours, |found| &found.name) == role.name;
        self.translation.roles.iter().filter(move |(ours, _)| means(ours)).map(|(_, theirs)| theirs.as_str())
    }

    /// Where several of our roles are translated to this one, the lowest is taken, so that nobody gains by it.
    pub(super) fn role_for(&self, place: &str, role: &TheirRole) -> Result<Role, String> {
        let means = |theirs: &str| self.product.role_typed(self.view, place, theirs).is_ok_and(|found| found == *role);
        let ours = self.translation.roles.iter().filter(|(_, theirs)| means(theirs));
        let ours = ours.map(|(ours, _)| self.view.role_as_typed(ours).cloned().unwrap_or_else(|_| Role::named(ours)));
        ours.min_by_key(|role| role.level).map_or_else(|| self.product.role_for(self.view, place, role), Ok)
    }

    /// The scopes above `scope`, each with its place if the product's own tree passes that one's roles down to `place`.
    pub(super) fn above(&self, scope: &ScopeNode, place: &str) -> Vec<(&'a ScopeNode, Option<String>)> {
        let encloses = |upper: &String| self.product.has_tree() && below(place, upper).is_some();
        self.view.lineage(scope).skip(1).map(|upper| (upper, self.place_of(upper).ok().filter(encloses))).collect()
    }

    /// The grants that hold in `scope` by inheritance here, and that the product would not pass down to `place`.
    pub(super) fn inherited(&self, scope: &ScopeNode, place: &str) -> Vec<&'a Grant> {
        let unconnected = self.above(scope, place).into_iter().filter(|(_, upper_place)| upper_place.is_none());
        unconnected.flat_map(|(upper, _)| self.grants_made_in(upper)).collect()
    }

    /// Also above a token's limit: what is granted there holds within it.
    pub(super) fn grants_made_in(&self, scope: &ScopeNode) -> impl Iterator<Item = &'a Grant> + use<'a> {
        self.view.state.grants.in_scope(scope.id).map(AsRef::as_ref)
    }
}
