//! What the admin asks of an import, an export or a push.

use std::sync::Arc;

use jiff::Timestamp;

use super::mapping::Mapping;
use super::providers::Providers;
use super::search::DirectorySearch;
use super::terms::StatedTerms;

/// The mappings of a product that are there for the sake of a grant.
pub trait ManagedMappings: Send + Sync {
    /// Whether this is one of them. It has the product's directory id.
    fn contains(&self, mapping: &Mapping) -> bool;
}

/// How to plan. Start from the default, and set what differs.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct PlanOptions {
    /// Also remove the mappings that only the side that is written to has.
    pub prune: bool,
    /// For an import: prune, and take the source for the whole truth, also in the selected scopes that it omits.
    pub exact: bool,
    /// For an export or a push: carry the grants that have an end. A product's mapping would outlive its grant, so set
    /// this only if the product is pruned again at each end.
    pub carry_ending: bool,
    /// For a push: the mappings that go once no grant asks for them, with or without `prune`.
    pub managed: Option<Arc<dyn ManagedMappings>>,
    /// For an import: the ends and reasons that reading the source gave.
    pub terms: StatedTerms,
    /// For an import: a mapping whose end is not after this time is left out.
    pub now: Timestamp,
    /// The directories that go by other ids in the product.
    pub providers: Providers,
    /// The way to the real directories. Without one, a product's rules can use only the snapshots.
    pub search: Option<Arc<dyn DirectorySearch>>,
    /// What the calling program's users type to ask for pruning. Notes name it if it is given.
    pub prune_flag: Option<&'static str>,
    /// Likewise, what they type to ask for an exact import.
    pub exact_flag: Option<&'static str>,
    /// Likewise, what they type to translate a role.
    pub translate_role_flag: Option<&'static str>,
}

impl PlanOptions {
    pub(super) fn pruning(prune: bool) -> Self {
        Self { prune, ..Self::default() }
    }

    pub(super) fn prunes(&self) -> bool {
        self.prune || self.exact
    }
}
