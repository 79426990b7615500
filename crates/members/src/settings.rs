//! What the admin asks of a push.

use rolebridge_core::paths;
use rolebridge_core::plan::{Providers, Selection, Translation};

use crate::MatchBy;

/// What to keep in step, and how. Start from [`Settings::new`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The paths of the subtrees that are managed.
    pub scopes: Vec<String>,
    /// What makes an account a person's.
    pub match_by: MatchBy,
    /// The part of `scopes` that this push writes to.
    pub selection: Selection,
    /// The roles and scopes that go by other names there.
    pub translation: Translation,
    /// The directories that go by other ids there.
    pub providers: Providers,
    /// Also take away what people of the directories were given by hand.
    pub prune: bool,
}

impl Settings {
    /// All of these subtrees, with no translation and no pruning.
    pub fn new(scopes: Vec<String>, match_by: MatchBy) -> Self {
        Self {
            scopes,
            match_by,
            selection: Selection::All,
            translation: Translation::default(),
            providers: Providers::default(),
            prune: false,
        }
    }

    /// Whether the scope with this path lies in one of the subtrees. It need not exist.
    pub fn manages(&self, path: &str) -> bool {
        paths::lineage(path).any(|above| self.scopes.iter().any(|root| root.eq_ignore_ascii_case(above)))
    }
}
