//! The GitLab dialect of rolebridge: each scope is a group, and its grants are that group's LDAP links.

mod audit;
mod config;
mod dialect;
mod error;
mod hooks;
mod migrate;
mod params;
mod purge;
mod records;
mod routes;
mod surface;
mod view;

pub use config::Config;

const NAME: &str = "gitlab";

/// GitLab's Groups API under `/api/v4`.
pub struct GitLab {
    config: Config,
    public_url: Option<String>,
    audit: audit::Trail,
}

impl GitLab {
    /// Links in replies start with `public_url`, or without one with the request's host.
    pub fn new(config: Config, public_url: Option<&str>) -> Self {
        Self {
            config,
            public_url: public_url.map(|url| url.trim_end_matches('/').into()),
            audit: audit::Trail::default(),
        }
    }
}
