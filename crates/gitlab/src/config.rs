//! The `[gitlab]` table of the configuration.

use serde::Deserialize;

/// The `[gitlab]` table. Every key has a default.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    /// Answers 404 for a group without links, as GitLab does.
    pub(crate) empty_links_404: bool,
}
