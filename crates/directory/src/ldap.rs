//! A directory on LDAP servers.

mod connection;
mod failure;
mod layout;
mod reader;
mod tls;
mod wire;

use std::panic::{AssertUnwindSafe, catch_unwind};

use failure::Failure;
use reader::Reader;
use rolebridge_core::{Filter, Snapshot};
pub(crate) use tls::tls_config;

use crate::config::{DirectoryConfig, ServerUrl};
use crate::{Read, ReadError};

/// Asks each server in turn until one answers in full. With a `known` snapshot, only the filters are evaluated.
pub(crate) fn read(
    config: &DirectoryConfig,
    urls: &[ServerUrl],
    known: Option<&Snapshot>,
    filters: &[Filter],
) -> Result<Read, ReadError> {
    let password = config.password().map_err(ReadError)?;
    let mut causes = Vec::new();
    for url in urls {
        let server = Server { config, url, password: password.as_deref() };
        match server.read(known, filters) {
            Ok(read) => {
                causes
                    .iter()
                    .for_each(|cause| log::warn!("directory {:?} used {}, after {cause}", config.id(), url.as_str()));
                return Ok(read);
            }
            Err(failure) => causes.push(server.explain(&failure).0),
        }
    }
    Err(ReadError(causes.join("; ")))
}

#[derive(Clone, Copy)]
struct Server<'a> {
    config: &'a DirectoryConfig,
    url: &'a ServerUrl,
    password: Option<&'a str>,
}

impl Server<'_> {
    fn read(self, known: Option<&Snapshot>, filters: &[Filter]) -> Result<Read, Failure> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(|error| Failure::Other(error.to_string()))?;
        let limit = self.config.read_timeout();
        let read = async {
            let mut reader = Reader::connect(self).await?;
            let snapshot = match known {
                Some(snapshot) => snapshot.clone(),
                None => reader.users_and_groups().await?,
            };
            reader.evaluate(&snapshot, filters).await
        };
        // ldap3 panics on some malformed replies.
        let outcome =
            catch_unwind(AssertUnwindSafe(|| runtime.block_on(async { tokio::time::timeout(limit, read).await })));
        // Does not wait for a name look-up that hangs.
        runtime.shutdown_background();
        outcome.map_err(|_| Failure::Malformed)?.map_err(|_| Failure::TooSlow(limit))?
    }

    fn explain(self, failure: &Failure) -> ReadError {
        ReadError(format!("{}: {failure}", self.url.as_str()))
    }
}

#[cfg(test)]
mod tests {
    use rolebridge_core::Filter;

    #[test]
    fn every_filter_that_is_accepted_can_be_sent() {
        let file: serde_json::Value =
            serde_json::from_str(include_str!("../../../tests/data/filter-cases.json")).unwrap();
        let cases = file["cases"].as_array().unwrap().iter().map(|case| case["filter"].as_str().unwrap());
        let deepest = format!("{}(a=b){}", "(!".repeat(63), ")".repeat(63));
        let unusual = [
            &deepest,
            "(a:dnSubtreeMatch:=b)",
            "(:dnSubtreeMatch:=b)",
            "(a:dn:dnOneLevelMatch:=b)",
            "(a=* *)",
            "(a>=)",
        ];
        let accepted: Vec<_> = cases.chain(unusual).filter_map(|text| Filter::parse(text).ok()).collect();
        assert!(accepted.len() > 45);
        let refused: Vec<_> =
            accepted.iter().filter(|filter| ldap3::parse_filter(filter.canonical()).is_err()).collect();
        assert!(refused.is_empty(), "{refused:?}");
    }
}
