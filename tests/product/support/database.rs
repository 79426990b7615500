//! Servers that keep their store in PostgreSQL.

#[path = "../../servers/postgres.rs"]
#[allow(dead_code, reason = "the store's own tests use the rest")]
mod cluster;

pub(crate) use cluster::Cluster;

use super::Setup;

impl Cluster {
    /// One more server for this database, with the key that they share.
    pub(crate) fn setup(&self, config: &str) -> Setup {
        Setup::new(&format!("database_url = {:?}\n{config}", self.url()))
            .variable("ROLEBRIDGE_SIGNING_KEY", "a key that only these tests use, shared")
    }
}
