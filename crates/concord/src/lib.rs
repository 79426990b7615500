//! The Concord dialect of rolebridge: LDAP mappings, roles, and the LDAP groups of roles and teams, under `/api/v1`.

mod changes;
mod config;
mod dialect;
mod error;
mod migrate;
mod records;
mod review;
mod routes;
mod surface;
mod view;

pub use config::Config;

/// The name that revisions, grants and aliases carry.
const NAME: &str = "concord";

/// Concord's routes and its view of the grants.
pub struct Concord {
    config: Config,
}

impl Concord {
    pub fn new(config: Config) -> Self {
        Self { config }
    }
}
