//! What an import, an export and a push all start from.

use std::sync::Arc;

use rolebridge_core::plan::{DirectorySearch, PlanOptions, Reading, Search, SearchError};
use rolebridge_core::{DirectoryEntry, Subject};
use rolebridge_directory::DirectoryConfig;
use rolebridge_store::Store;

use super::error::MigrateError;
use super::registry::Registry;
use super::request::MigrationOptions;
use crate::permit::Permit;
use crate::sync::SyncService;
use crate::token::WRITE;

/// One request to the migration service.
#[derive(Clone, Copy)]
pub(crate) struct Migration<'a> {
    pub(super) registry: &'a Registry,
    pub(crate) sync: &'a SyncService,
    pub(crate) store: &'a dyn Store,
    pub(crate) permit: &'a Permit,
    pub(crate) options: &'a MigrationOptions,
}

impl Migration<'_> {
    /// Whether a file may have the directory searched. Who may only read must not learn attributes by trying filters.
    pub(super) fn may_search_for_a_file(&self) -> bool {
        self.permit.require(WRITE).is_ok()
    }

    /// The core's options, with the providers of the first of `table_names` that is configured.
    pub(super) fn plan_options(&self, table_names: &[&str], may_search: bool) -> Result<PlanOptions, MigrateError> {
        let mut options = PlanOptions::default();
        options.prune = self.options.prune;
        options.exact = self.options.exact;
        options.providers = self.registry.providers(table_names)?;
        options.search = Some(Arc::new(RealDirectories { sync: self.sync.clone(), may_search }));
        options.prune_flag = Some("--prune");
        options.translate_role_flag = Some("--map-role");
        Ok(options)
    }
}

struct RealDirectories {
    sync: SyncService,
    may_search: bool,
}

impl DirectorySearch for RealDirectories {
    fn search(&self, directory: &str, search: &Search<'_>) -> Result<Vec<DirectoryEntry>, SearchError> {
        if !self.may_search {
            return Err(SearchError::NotAllowed);
        }
        let Some(config) = self.sync.config_of(directory) else {
            return Err(SearchError::Failed(format!("no directory {directory:?} is configured")));
        };
        config.search(search).map_err(|error| SearchError::Failed(error.to_string()))
    }

    fn is_file(&self, directory: &str) -> bool {
        self.sync.config_of(directory).is_some_and(DirectoryConfig::is_ldif)
    }
}

/// The filters among a reading's mappings, with our directory ids.
pub(super) fn filter_subjects(reading: &Reading, options: &PlanOptions) -> Vec<Subject> {
    let mut filters = Vec::new();
    for subject in reading.mappings.iter().map(|mapping| &mapping.subject) {
        if subject.as_filter().is_some() {
            let provider = subject.provider().map(|theirs| options.providers.ours(theirs));
            filters.extend(subject.clone().with_provider(provider.as_deref()));
        }
    }
    filters
}
