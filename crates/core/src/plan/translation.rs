//! Renaming roles and scopes on the way.

use crate::paths::strip_root;
use crate::{Role, View};

/// Pairs of our name and the product's. Where several pairs fit, the earlier counts.
#[derive(Clone, Debug, Default)]
pub struct Translation {
    /// Our role's name, and the product's.
    pub roles: Vec<(String, String)>,
    /// Our scope's path, and the product's place.
    pub scopes: Vec<(String, String)>,
}

impl Translation {
    /// The product's names for one of our roles, if it is translated.
    pub fn roles_for<'a>(&'a self, view: &View, role: &Role) -> impl Iterator<Item = &'a str> {
        let names_role = |typed: &str| view.role_as_typed(typed).map_or(typed, |found| &found.name) == role.name;
        self.roles.iter().filter(move |(ours, _)| names_role(ours)).map(|(_, theirs)| theirs.as_str())
    }

    /// The product's place for the scope with this path, if it is translated.
    pub fn place_of(&self, path: &str, has_tree: bool) -> Option<String> {
        rename(self.scopes.iter().map(|(ours, theirs)| (ours, theirs)), path, has_tree)
    }

    pub(super) fn path_for(&self, place: &str, has_tree: bool) -> Option<String> {
        rename(self.scopes.iter().map(|(ours, theirs)| (theirs, ours)), place, has_tree)
    }
}

/// In a tree, a pair renames all that lies below it too, and the nearest pair counts.
fn rename<'a>(pairs: impl Iterator<Item = (&'a String, &'a String)>, name: &str, has_tree: bool) -> Option<String> {
    let fitting = pairs.filter_map(|(from, to)| Some((to, strip_root(name, from)?)));
    let (to, rest) = fitting.filter(|(_, rest)| has_tree || rest.is_empty()).min_by_key(|(_, rest)| rest.len())?;
    Some(format!("{to}{rest}"))
}

#[cfg(test)]
mod tests {
    use super::Translation;

    #[test]
    fn the_nearest_pair_renames_a_subtree() {
        let scopes = [("acme", "corp"), ("acme/pay", "money")].map(|(ours, theirs)| (ours.into(), theirs.into()));
        let translation = Translation { scopes: scopes.into(), ..Translation::default() };
        assert_eq!(translation.place_of("Acme/web", true).as_deref(), Some("corp/web"));
        assert_eq!(translation.place_of("acme/pay/eu", true).as_deref(), Some("money/eu"));
        assert_eq!(translation.place_of("acme/payroll", true).as_deref(), Some("corp/payroll"));
        assert_eq!(translation.place_of("acme/web", false), None);
        assert_eq!(translation.path_for("money", false).as_deref(), Some("acme/pay"));
    }
}
