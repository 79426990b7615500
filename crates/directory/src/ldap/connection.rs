//! One bound connection, on which every step has a time-out.

use ldap3::controls::PagedResults;
use ldap3::{Ldap, LdapConnAsync, LdapConnSettings, Scope};
use rolebridge_core::DirectoryEntry;

use super::failure::Failure;
use super::{Server, tls_config, wire};
use crate::range::Slice;

pub(super) struct Connection<'a> {
    server: Server<'a>,
    ldap: Ldap,
}

pub(super) struct Search<'a> {
    pub(super) base: &'a str,
    pub(super) scope: Scope,
    pub(super) filter: &'a str,
    pub(super) attributes: &'a [&'a str],
}

impl<'a> Search<'a> {
    pub(super) fn below(base: &'a str, filter: &'a str, attributes: &'a [&'a str]) -> Self {
        Self { base, scope: Scope::Subtree, filter, attributes }
    }

    pub(super) fn at(dn: &'a str, attributes: &'a [&'a str]) -> Self {
        Self { base: dn, scope: Scope::Base, filter: "(objectClass=*)", attributes }
    }
}

impl<'a> Connection<'a> {
    pub(super) async fn open(server: Server<'a>) -> Result<Self, Failure> {
        let config = server.config;
        let mut settings = LdapConnSettings::new().set_starttls(config.start_tls);
        if config.start_tls || server.url.is_ldaps() {
            settings = settings.set_config(tls_config(config.ca_file.as_deref()).map_err(Failure::Other)?);
        }
        let connecting = LdapConnAsync::with_settings(settings, server.url.as_str());
        let (driver, mut ldap) = in_time(server, connecting).await?.map_err(Failure::of_connecting)?;
        tokio::spawn(driver.drive());
        if let (Some(dn), Some(password)) = (&config.bind_dn, server.password) {
            let result = in_time(server, ldap.simple_bind(dn, password)).await??;
            Failure::check(&result, server.password, || format!("the bind as {dn:?}"))?;
        }
        Ok(Self { server, ldap })
    }

    /// Visits every entry of every page. After an error, what was visited is only a part.
    pub(super) async fn search(
        &mut self,
        search: Search<'_>,
        mut visit: impl FnMut(&DirectoryEntry, Vec<Slice>),
    ) -> Result<(), Failure> {
        let (server, mut entry, mut cookie) = (self.server, DirectoryEntry::default(), Vec::new());
        loop {
            if search.scope == Scope::Subtree {
                self.ldap.with_controls(PagedResults { size: server.config.page_size().into(), cookie });
            }
            let starting = self.ldap.streaming_search(search.base, search.scope, search.filter, search.attributes);
            let mut page = in_time(server, starting).await??;
            while let Some(reply) = in_time(server, page.next()).await?? {
                // Active Directory refers to its other partitions in every search from the root of a domain.
                if !reply.is_ref() && !reply.is_intermediate() {
                    let slices = wire::read_entry(&reply.0, &mut entry)?;
                    visit(&entry, slices);
                }
            }
            let result = page.finish().await;
            Failure::check(&result, server.password, || format!("the search of {:?}", search.base))?;
            cookie = wire::page_cookie(&result)?;
            if cookie.is_empty() {
                return Ok(());
            }
        }
    }

    pub(super) async fn close(mut self) {
        // A courtesy that spares the server's log; the answer is already whole.
        let _ = in_time(self.server, self.ldap.unbind()).await;
    }
}

async fn in_time<T>(server: Server<'_>, step: impl Future<Output = T>) -> Result<T, Failure> {
    let limit = server.config.timeout();
    tokio::time::timeout(limit, step).await.map_err(|_| Failure::Silent(limit))
}
