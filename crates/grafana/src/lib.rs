//! The Grafana dialect of rolebridge: group attribute sync, roles, teams and team sync, under `/api`.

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
const NAME: &str = "grafana";

/// Grafana's routes and its view of the grants.
pub struct Grafana {
    config: Config,
}

impl Grafana {
    pub fn new(config: Config) -> Self {
        Self { config }
    }
}
