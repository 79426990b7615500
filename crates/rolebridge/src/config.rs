//! The configuration file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rolebridge_directory::DirectoryConfig;
use rolebridge_gateway::migrate::{Tables, Target};
use serde::Deserialize;

use crate::database_url::DatabaseUrl;
use crate::failure::{Context, Failure};
use crate::public_url::PublicUrl;
use crate::tls::Tls;

#[derive(Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Config {
    pub(crate) listen: String,
    pub(crate) public_url: Option<PublicUrl>,
    pub(crate) data_dir: PathBuf,
    pub(crate) database_url: Option<DatabaseUrl>,
    pub(crate) tls: Option<Tls>,
    pub(crate) gitlab: rolebridge_gitlab::Config,
    #[serde(rename = "directory")]
    pub(crate) directories: Vec<DirectoryConfig>,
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
            tls: None,
            gitlab: rolebridge_gitlab::Config::default(),
            directories: Vec::new(),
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

    pub(crate) fn load(path: &Path) -> Result<Self, Failure> {
        let bytes = std::fs::read(path).context(format_args!("cannot read {}", path.display()))?;
        let text = rolebridge_core::decode_text(&bytes).context(path.display())?;
        // The parser's own report quotes the line, which may hold a password.
        let mut config: Self = toml::from_str(&text).map_err(|error| {
            let line = line_at(&text, error.span().map_or(0, |span| span.start));
            Failure(format!("{}:{line}: {}", path.display(), error.message()))
        })?;
        let folder = path.parent().unwrap_or(Path::new(""));
        config.data_dir = folder.join(&config.data_dir);
        config.database_url = config.database_url.map(|url| url.relative_to(folder));
        config.tls = config.tls.map(|tls| tls.relative_to(folder));
        config.directories.iter_mut().for_each(|directory| directory.resolve_paths(folder));
        DirectoryConfig::validate_all(&config.directories)
            .map_err(|error| Failure(format!("{}:{}: {error}", path.display(), directory_line(&text, error.index))))?;
        config.targets.iter_mut().for_each(|target| target.resolve_paths(folder));
        Ok(config)
    }
}

/// The line on which one of the `[[directory]]` tables starts.
fn directory_line(text: &str, index: usize) -> usize {
    #[derive(Deserialize)]
    struct Tables {
        directory: Vec<toml::Spanned<toml::Table>>,
    }
    let start = toml::from_str::<Tables>(text).ok().and_then(|tables| Some(tables.directory.get(index)?.span().start));
    line_at(text, start.unwrap_or(0))
}

fn line_at(text: &str, offset: usize) -> usize {
    text.bytes().take(offset).filter(|byte| *byte == b'\n').count() + 1
}
