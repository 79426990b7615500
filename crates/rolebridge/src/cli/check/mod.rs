//! `rolebridge serve --check`: tries a configuration, without a server and without its store.

mod directory;
mod issuer;
mod text;

use std::net::ToSocketAddrs;

use directory::{DirectoryReport, Remark};
use issuer::IssuerReport;
use rolebridge_gateway::{Gateway, SigningKey};
use rolebridge_store::Location;
use serde::Serialize;

use super::{Options, output};
use crate::config::Config;
use crate::failure::{Context, Exit, Failure};
use crate::tls::Tls;
use crate::wiring::wiring;

#[derive(Serialize)]
struct Report {
    directories: Vec<DirectoryReport>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    issuers: Vec<IssuerReport>,
    /// Those that are not about one directory or issuer.
    problems: Vec<Remark>,
}

impl Report {
    fn problem_count(&self) -> usize {
        let of_directories = self.directories.iter().flat_map(|directory| &directory.problems);
        let of_issuers = self.issuers.iter().flat_map(|issuer| &issuer.problems);
        self.problems.iter().chain(of_directories).chain(of_issuers).count()
    }
}

pub(super) fn run(config: &Config, options: &Options) -> Result<Exit, Failure> {
    validate(config)?;
    let directories: Vec<_> = config.directories.iter().map(DirectoryReport::of).collect();
    let issuers: Vec<_> = config.issuers.iter().map(|issuer| IssuerReport::of(issuer, config.public_url())).collect();
    // With an issuer, tokens can be the only source of groups on purpose.
    let problems = Vec::from_iter((directories.is_empty() && issuers.is_empty()).then(|| no_directory(options)));
    let report = Report { directories, issuers, problems };
    output::print(&if options.json { serde_json::to_string_pretty(&report)? } else { text::of(&report) })?;
    Ok(if report.problem_count() == 0 { Exit::Done } else { Exit::NeedsDecision })
}

/// What a start would refuse, beyond what loading the file does. The address is not bound: a server may be using it.
fn validate(config: &Config) -> Result<(), Failure> {
    config.listen.to_socket_addrs().context(format_args!("listen = {:?}", config.listen))?;
    config.tls.as_ref().map(Tls::load).transpose()?;

    // A gateway checks its targets and dialects as it opens. This one gets a store that is thrown away.
    let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
    let store = rolebridge_store::open(&Location::Sqlite(folder.path().join("check.db")))?;
    let key = SigningKey::new(SigningKey::generate_secret()?.as_bytes())?;
    Gateway::open(store, key, wiring(config))?.close();
    Ok(())
}

fn no_directory(options: &Options) -> Remark {
    let file = if options.config.is_some() { "To the file" } else { "Name a file with --config. To it" };
    Remark::new(
        "no directory is configured, so only a login's group claim can be resolved",
        format!("{file}, add a [[directory]] table with url = \"ldaps://HOST\", or with ldif = \"FILE\"."),
    )
}
