//! The model in a product's words: what the product calls things, unless a translation says otherwise.

use super::mapping::{ProductRole, WantedScope};
use super::product::Product;
use super::translation::Translation;
use crate::paths::strip_root;
use crate::{Folded, Grant, Role, ScopeNode, Subject, SubjectKind, View};

/// The scopes that a plan is about.
#[derive(Clone, Debug, Default)]
pub enum Selection {
    /// Every scope.
    #[default]
    All,
    /// The scope with this path, and all below it.
    Subtree(String),
    /// The scope with this path alone.
    Only(String),
}

impl Selection {
    /// Whether the scope with this path is selected. It need not exist.
    pub fn covers(&self, path: &str) -> bool {
        match self {
            Self::All => true,
            Self::Subtree(root) => strip_root(path, root).is_some(),
            Self::Only(only) => only.eq_ignore_ascii_case(path),
        }
    }

    pub(super) fn starts_at(&self, path: &str) -> bool {
        match self {
            Self::All => false,
            Self::Subtree(root) | Self::Only(root) => root.eq_ignore_ascii_case(path),
        }
    }
}

/// All that a plan is made from, apart from the product's own mappings.
#[derive(Clone, Copy)]
pub struct PlanContext<'a> {
    /// The model.
    pub view: &'a View,
    /// The other side.
    pub product: &'a dyn Product,
    /// The roles and scopes that go by other names there.
    pub translation: &'a Translation,
    /// The scopes to plan for.
    pub selection: &'a Selection,
}

/// A scope above the one that is being planned.
pub(super) struct Ancestor<'a> {
    pub(super) scope: &'a ScopeNode,
    /// Its place, if the product too passes roles down from there. Otherwise only the model does.
    pub(super) enclosing_place: Option<String>,
}

impl<'a> PlanContext<'a> {
    /// The product's place for a scope, or why it has none.
    pub fn place_of(&self, scope: &ScopeNode) -> Result<String, String> {
        match self.translation.place_of(scope.path(), self.product.has_tree()) {
            Some(translated) => Ok(translated),
            None => self.product.place_of(self.view, scope),
        }
    }

    /// Our scope for one of the product's places, or why it can have none.
    pub(super) fn scope_for(&self, place: &str) -> Result<WantedScope, String> {
        let untranslated = self.product.scope_for(self.view, place);
        let Some(path) = self.translation.path_for(place, self.product.has_tree()) else { return untranslated };
        let path = WantedScope::at(&path).map_err(|error| error.to_string())?.path;
        Ok(WantedScope { path, ..untranslated.unwrap_or_default() })
    }

    /// The product's role for one of ours. If that is translated to several, the highest counts.
    pub(super) fn role_of(&self, place: &str, role: &Role) -> Result<ProductRole, String> {
        let translated =
            self.translation.roles_for(self.view, role).map(|name| self.product.role_typed(self.view, place, name));
        let highest = translated.reduce(|best, next| match (&best, &next) {
            (Ok(best), Ok(other)) if other.rank() > best.rank() => next,
            (Err(_), Ok(_)) => next,
            _ => best,
        });
        highest.unwrap_or_else(|| self.product.role_of(self.view, place, role))
    }

    /// The product's role for a grant, if the grant's role gives access and the product has a word for it.
    pub(super) fn role_given_by(&self, place: &str, grant: &Grant) -> Option<ProductRole> {
        let role = self.view.role(grant.role).ok().filter(|role| role.gives_access())?;
        self.role_of(place, role).ok()
    }

    /// Our role for one of the product's. If several are translated to it, the lowest counts, so that nobody gains.
    pub(super) fn role_for(&self, place: &str, role: &ProductRole) -> Result<Role, String> {
        let mut candidates = Vec::new();
        for (ours, theirs) in &self.translation.roles {
            if self.product.role_typed(self.view, place, theirs).as_ref() == Ok(role) {
                candidates.push(self.view.role_as_typed(ours).cloned().unwrap_or_else(|_| Role::named(ours)));
            }
        }
        match candidates.into_iter().min_by_key(|candidate| candidate.level) {
            Some(lowest) => Ok(lowest),
            None => self.product.role_for(self.view, place, role),
        }
    }

    /// What is lost of a role on the way out. Nothing is if the admin has translated it.
    pub(super) fn loss_of(&self, role: &Role) -> Option<String> {
        self.product.loss_of(role).filter(|_| self.translation.roles_for(self.view, role).next().is_none())
    }

    /// The scopes above `scope`, nearest first. `place` is what stands for `scope` in the product.
    pub(super) fn ancestors(&self, scope: &ScopeNode, place: &str) -> Vec<Ancestor<'a>> {
        let encloses = |upper: &String| self.product.has_tree() && strip_root(place, upper).is_some();
        let above = self.view.lineage(scope).skip(1);
        above.map(|scope| Ancestor { scope, enclosing_place: self.place_of(scope).ok().filter(encloses) }).collect()
    }

    /// The scopes that pass their roles down to `scope` in the model, but not to `place` in the product.
    pub(super) fn model_only_ancestors(&self, scope: &ScopeNode, place: &str) -> Vec<&'a ScopeNode> {
        let ancestors = self.ancestors(scope, place).into_iter();
        ancestors.filter(|ancestor| ancestor.enclosing_place.is_none()).map(|ancestor| ancestor.scope).collect()
    }

    /// The grants of those scopes.
    pub(super) fn inherited_only_in_model(&self, scope: &ScopeNode, place: &str) -> Vec<&'a Grant> {
        let ancestors = self.model_only_ancestors(scope, place);
        ancestors.into_iter().flat_map(|ancestor| self.grants_made_in(ancestor)).collect()
    }

    /// A grant that `scope` inherits, without its group: such as `owner from acme`. `None` if it gives nothing.
    pub(super) fn role_and_origin(&self, scope: &ScopeNode, grant: &Grant) -> Option<String> {
        let role = self.view.role(grant.role).ok().filter(|role| role.gives_access())?;
        let origin = self.view.lineage(scope).find(|upper| upper.id == grant.scope)?;
        Some(format!("{} from {}", role.name, origin.path()))
    }

    /// Works above a token's limit too, as what is granted there holds within the limit.
    pub(super) fn grants_made_in(&self, scope: &ScopeNode) -> impl Iterator<Item = &'a Grant> + use<'a> {
        self.view.state.grants.in_scope(scope.id).map(AsRef::as_ref)
    }

    pub(super) fn has_grants(&self, scope: &ScopeNode) -> bool {
        self.grants_made_in(scope).next().is_some()
    }

    /// Why a name cannot be carried, if several groups have it: it grants nobody here, and a product would pick one.
    pub(super) fn ambiguity(&self, subject: &Subject) -> Option<String> {
        if self.product.is_verbatim() || subject.kind() != SubjectKind::Name {
            return None;
        }
        let directories = self.view.directories();
        let snapshot = directories.snapshot(subject.provider().unwrap_or(directories.default_provider()))?;
        let count = snapshot.groups_named(&Folded::new(subject.text())).len();
        (count > 1).then(|| {
            format!(
                "the name is ambiguous: the directory has {count} groups called so, and rolebridge grants none of them"
            )
        })
    }
}
