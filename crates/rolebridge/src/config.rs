//! The configuration file.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use rolebridge_directory::DirectoryConfig;
use rolebridge_gateway::migrate::{Tables, Target};
use rolebridge_oidc::IssuerConfig;
use serde::Deserialize;

use crate::access_history::AccessHistory;
use crate::database_url::DatabaseUrl;
use crate::failure::{Context, Failure};
use crate::public_url::PublicUrl;
use crate::tls::Tls;

/// `docs/configuration.md` describes the keys.
#[derive(Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Config {
    pub(crate) listen: String,
    pub(crate) public_url: Option<PublicUrl>,
    pub(crate) data_dir: PathBuf,
    pub(crate) database_url: Option<DatabaseUrl>,
    pub(crate) access_history: AccessHistory,
    pub(crate) tls: Option<Tls>,
    pub(crate) gitlab: rolebridge_gitlab::Config,
    #[serde(rename = "directory")]
    pub(crate) directories: Vec<DirectoryConfig>,
    #[serde(rename = "issuer")]
    pub(crate) issuers: Vec<IssuerConfig>,
    pub(crate) concord: rolebridge_concord::Config,
    pub(crate) grafana: rolebridge_grafana::Config,
    #[serde(rename = "target")]
    pub(crate) targets: Vec<Target>,
    pub(crate) translate: BTreeMap<String, Tables>,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            listen: "127.0.0.1:8080".into(),
            public_url: None,
            data_dir: "data".into(),
            database_url: None,
            access_history: AccessHistory::default(),
            tls: None,
            gitlab: rolebridge_gitlab::Config::default(),
            directories: Vec::new(),
            issuers: Vec::new(),
            concord: rolebridge_concord::Config::default(),
            grafana: rolebridge_grafana::Config::default(),
            targets: Vec::new(),
            translate: BTreeMap::new(),
        }
    }
}

impl Config {
    pub(crate) fn public_url(&self) -> Option<&str> {
        self.public_url.as_ref().map(PublicUrl::as_str)
    }

    /// Reads and checks the file. An error names its line.
    pub(crate) fn load(path: &Path) -> Result<Self, Failure> {
        let bytes = std::fs::read(path).context(format_args!("cannot read {}", path.display()))?;
        let text = rolebridge_core::decode_text(&bytes).context(path.display())?;
        let failure_at = |offset: Option<usize>, cause: &dyn Display| {
            let line = line_at(&text, offset.unwrap_or(0));
            Failure(format!("{}:{line}: {cause}", path.display()))
        };
        // Only the message is shown. The parser's full report quotes the line, which may hold a password.
        let mut config: Self = toml::from_str(&text).map_err(|error| {
            let offset = error.span().map(|span| span.start);
            let advice = offset.and_then(|offset| about_brackets(&text, offset, error.message()));
            failure_at(offset, &advice.as_deref().unwrap_or(error.message()))
        })?;
        config.resolve_paths(path.parent().unwrap_or(Path::new("")));
        DirectoryConfig::validate_all(&config.directories)
            .map_err(|error| failure_at(RepeatedTables::of(&text).directory.get(error.index).map(start), &error))?;
        let providers: Vec<_> = config.directories.iter().map(DirectoryConfig::id).collect();
        IssuerConfig::validate_all(&config.issuers, &providers)
            .map_err(|error| failure_at(RepeatedTables::of(&text).issuer.get(error.index).map(start), &error))?;
        Ok(config)
    }

    /// Makes relative paths start at the configuration file's folder.
    fn resolve_paths(&mut self, folder: &Path) {
        self.data_dir = folder.join(&self.data_dir);
        self.database_url = self.database_url.take().map(|url| url.relative_to(folder));
        self.tls = self.tls.take().map(|tls| tls.relative_to(folder));
        for directory in &mut self.directories {
            directory.resolve_paths(folder);
        }
        for issuer in &mut self.issuers {
            issuer.resolve_paths(folder);
        }
        for target in &mut self.targets {
            target.resolve_paths(folder);
        }
    }
}

/// What to write, if the error at `offset` is a table's heading with too few brackets.
fn about_brackets(text: &str, offset: usize, message: &str) -> Option<String> {
    let line = text.lines().nth(line_at(text, offset) - 1)?;
    let (heading, _) = line.trim_start().strip_prefix('[')?.split_once(']')?;
    let is_a_list = message.contains("invalid type: map, expected a sequence");
    let name = heading.split('.').next()?.trim();
    // In `[directory.main]`, the list is `directory`. In `[issuer.allow]`, it is the whole heading.
    let list = if heading.trim().ends_with(".allow") { heading.trim() } else { name };
    is_a_list.then(|| format!("write [[{list}]], with two brackets, in place of [{heading}]: there can be several"))
}

/// The tables that can be repeated, with their places in the text.
#[derive(Default, Deserialize)]
#[serde(default)]
struct RepeatedTables {
    directory: Vec<toml::Spanned<toml::Table>>,
    issuer: Vec<toml::Spanned<toml::Table>>,
}

impl RepeatedTables {
    fn of(text: &str) -> Self {
        toml::from_str(text).unwrap_or_default()
    }
}

fn start(table: &toml::Spanned<toml::Table>) -> usize {
    table.span().start
}

fn line_at(text: &str, offset: usize) -> usize {
    text.bytes().take(offset).filter(|byte| *byte == b'\n').count() + 1
}
