//! Asks a server what kind it is, and where its entries are.

use rolebridge_core::{DirectoryEntry, Dn};

use super::connection::{Connection, Search};
use super::failure::Failure;
use crate::config::{DirectoryConfig, Kind};
use crate::schema::{self, Schema};

const ACTIVE_DIRECTORY_CAPABILITY: &str = "1.2.840.113556.1.4.800";

pub(super) struct Layout<'a> {
    pub(super) schema: Schema<'a>,
    pub(super) base: Dn,
    pub(super) user_base: Dn,
    pub(super) excluded: Vec<Dn>,
}

impl<'a> Layout<'a> {
    pub(super) async fn discover(
        config: &'a DirectoryConfig,
        connection: &mut Connection<'_>,
    ) -> Result<Self, Failure> {
        let mut root = DirectoryEntry::default();
        if config.kind == Kind::Auto || config.base.is_none() {
            let search = Search::at("", &["supportedCapabilities", "defaultNamingContext", "namingContexts"]);
            match connection.search(search, |entry, _| root.clone_from(entry)).await {
                // Some servers hide the root DSE; Active Directory never does.
                Ok(()) | Err(Failure::Refused { code: 32 | 48 | 50 | 53, .. }) => {}
                Err(failure) => return Err(failure),
            }
        }
        let is_active_directory = match config.kind {
            Kind::Auto => root.texts("supportedCapabilities").any(|oid| oid == ACTIVE_DIRECTORY_CAPABILITY),
            kind => kind == Kind::ActiveDirectory,
        };
        let base = config.base.as_ref().map_or_else(|| default_base(&root), |base| Ok(base.0.clone()))?;
        Ok(Self {
            schema: Schema::new(config, is_active_directory).map_err(|error| Failure::Other(error.0))?,
            user_base: config.user_base.as_ref().map_or(&base, |given| &given.0).clone(),
            excluded: schema::excluded(config, Some(&base)),
            base,
        })
    }
}

fn default_base(root: &DirectoryEntry) -> Result<Dn, Failure> {
    let contexts: Vec<_> = root.texts("namingContexts").collect();
    let only = contexts.first().copied().filter(|_| contexts.len() == 1);
    let base = root.texts("defaultNamingContext").next().or(only).and_then(|base| Dn::parse(base).ok());
    base.ok_or_else(|| {
        Failure::Other(format!("set base, as the server has no single naming context: it lists {contexts:?}"))
    })
}
