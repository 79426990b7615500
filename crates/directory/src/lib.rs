//! Reads LDIF files and LDAP servers into snapshots for rolebridge.
//!
//! A read is whole or it is an error: nothing here returns part of a directory.

mod collector;
mod config;
mod error;
mod ldap;
mod ldif;
mod range;
mod schema;
mod sid;

use config::Source;
pub use config::{ConfigError, DirectoryConfig, RemovalGuard};
pub use error::ReadError;
use rolebridge_core::{Filter, Snapshot};

/// What a directory answered.
#[derive(Debug)]
pub struct Read {
    /// Has a result for every filter that was asked for, apart from the failed ones.
    pub snapshot: Snapshot,
    pub failed_filters: Vec<(Filter, ReadError)>,
}

impl DirectoryConfig {
    /// Reads all users and groups, and evaluates `filters`. Blocks, so call it from a plain thread.
    pub fn read(&self, filters: &[Filter]) -> Result<Read, ReadError> {
        sparing_secrets(filters, |filters| match self.source() {
            Source::Ldif(file) => ldif::read(self, file, filters),
            Source::Servers(urls) => ldap::read(self, urls, None, filters),
        })
    }

    /// Adds the results of `filters` to an earlier read, whose users and groups stay as they are. Blocks.
    pub fn evaluate(&self, snapshot: &Snapshot, filters: &[Filter]) -> Result<Read, ReadError> {
        sparing_secrets(filters, |filters| match self.source() {
            Source::Ldif(file) => ldif::evaluate(self, file, snapshot, filters),
            Source::Servers(urls) => ldap::read(self, urls, Some(snapshot), filters),
        })
    }
}

/// Fails each filter that compares a password, or whoever may write a grant could read passwords off its members.
fn sparing_secrets(
    filters: &[Filter],
    read: impl FnOnce(&[Filter]) -> Result<Read, ReadError>,
) -> Result<Read, ReadError> {
    let allowed = Vec::from_iter(filters.iter().filter(|filter| filter.compared_secret().is_none()).cloned());
    let mut read = read(&allowed)?;
    read.failed_filters.extend(filters.iter().filter_map(|filter| {
        let cause = format!("it compares {}, which holds secrets", filter.compared_secret()?);
        Some((filter.clone(), ReadError(cause)))
    }));
    Ok(read)
}
