//! `[[target]]` and `[translate.NAME]` in the configuration.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Deserializer, de};
use url::Url;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub targets: Vec<Target>,
    /// By the name of a target, a kind of target, or a format.
    pub tables: BTreeMap<String, Tables>,
}

/// A running product.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Target {
    pub(super) name: String,
    pub(super) kind: String,
    #[serde(deserialize_with = "address")]
    pub(super) url: Url,
    token_file: Option<PathBuf>,
    token_env: Option<String>,
    pub(super) ca_file: Option<PathBuf>,
}

fn address<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Url, D::Error> {
    let is_plain = |url: &Url| {
        let has_extras = !url.username().is_empty() || url.password().or(url.query()).or(url.fragment()).is_some();
        matches!(url.scheme(), "http" | "https") && !has_extras
    };
    let url = Url::parse(String::deserialize(deserializer)?.trim()).ok().filter(is_plain);
    url.ok_or_else(|| de::Error::custom("url must be like https://host or https://host/path, with no user or query"))
}

impl Target {
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn resolve_paths(&mut self, folder: &Path) {
        for path in [&mut self.token_file, &mut self.ca_file].into_iter().flatten() {
            *path = folder.join(&*path);
        }
    }

    pub(super) fn has_one_token(&self) -> bool {
        self.token_file.is_some() != self.token_env.is_some()
    }

    /// Looked up for every use, so that a new token file needs no restart.
    pub(super) fn token(&self) -> Result<String, String> {
        let token = match (&self.token_file, &self.token_env) {
            (Some(path), _) => {
                let bytes = std::fs::read(path).map_err(|error| format!("cannot read token_file {path:?}: {error}"))?;
                rolebridge_core::decode_text(&bytes).map_err(|error| format!("token_file {path:?}: {error}"))?.into()
            }
            // The name is left out: `token_env = "$TOKEN"` in a template makes it the token.
            (None, name) => (name.as_ref().and_then(|name| std::env::var(name).ok()))
                .ok_or("the variable that token_env names is not set for the server")?,
        };
        let is_valid = |token: &&str| !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_graphic());
        let valid = Some(token.trim()).filter(is_valid).map(String::from);
        valid.ok_or_else(|| "its token is empty, or is more than one word".into())
    }
}

/// Our names, each with the product's. They serve both directions.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Tables {
    pub(super) roles: BTreeMap<String, Word>,
    pub(super) scopes: BTreeMap<String, Word>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "a name in quotes, or a number")]
pub(super) enum Word {
    Text(String),
    Number(u64),
}

pub(super) fn pairs(table: &BTreeMap<String, Word>) -> impl Iterator<Item = (String, String)> {
    table.iter().map(|(ours, theirs)| match theirs {
        Word::Text(text) => (ours.clone(), text.clone()),
        Word::Number(number) => (ours.clone(), number.to_string()),
    })
}
