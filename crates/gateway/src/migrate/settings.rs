//! `[[target]]` and `[translate.NAME]` in the configuration.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rolebridge_core::plan::Providers;
use rolebridge_members::MatchBy;
use serde::{Deserialize, Deserializer, de};
use url::Url;

/// The configured targets and translation tables.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Each `[[target]]`.
    pub targets: Vec<Target>,
    /// By the name of a target, a kind of target, or a format.
    pub tables: BTreeMap<String, Tables>,
}

/// A running product.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Target {
    pub(super) name: String,
    pub(crate) kind: String,
    #[serde(deserialize_with = "address")]
    pub(crate) url: Url,
    token_file: Option<PathBuf>,
    token_env: Option<String>,
    pub(super) ca_file: Option<PathBuf>,
    pub(crate) group_ids: Option<GroupIds>,
    #[serde(default)]
    pub(crate) scopes: Vec<String>,
    #[serde(rename = "match")]
    pub(crate) match_by: Option<MatchBy>,
    #[serde(default)]
    org_token_files: BTreeMap<String, PathBuf>,
    #[serde(default)]
    org_token_envs: BTreeMap<String, String>,
    #[serde(default)]
    auto: bool,
    #[serde(default)]
    prune: bool,
    #[serde(default, deserialize_with = "interval")]
    interval: Option<Duration>,
}

/// How a product's logins name a person's groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum GroupIds {
    /// By their DN, as a sign-in through LDAP does.
    Dn,
    /// By their name, as most identity providers do.
    Name,
}

/// What a [`Remote`](super::Remote) is told of its target.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TargetSettings {
    /// The directories that go by other ids there.
    pub providers: Providers,
    /// The target's `group_ids`, if it sets that.
    pub group_ids: Option<GroupIds>,
}

fn address<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Url, D::Error> {
    let is_plain = |url: &Url| {
        let has_extras = !url.username().is_empty() || url.password().or(url.query()).or(url.fragment()).is_some();
        matches!(url.scheme(), "http" | "https") && !has_extras
    };
    let url = Url::parse(String::deserialize(deserializer)?.trim()).ok().filter(is_plain);
    url.ok_or_else(|| de::Error::custom("url must be like https://host or https://host/path, with no user or query"))
}

fn interval<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Duration>, D::Error> {
    let text = String::deserialize(deserializer)?;
    let allowed = Duration::from_millis(100)..=Duration::from_hours(365 * 24);
    match humantime::parse_duration(&text) {
        Ok(interval) if allowed.contains(&interval) => Ok(Some(interval)),
        _ => Err(de::Error::custom(format!("{text:?} is not a time from 100ms to 365d, such as \"30s\" or \"5m\""))),
    }
}

impl Target {
    /// What commands and routes call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it is pushed to after each change, unasked.
    pub fn is_auto(&self) -> bool {
        self.auto
    }

    /// Whether `auto` also removes what rolebridge does not manage. Never true without `auto`.
    pub fn auto_prunes(&self) -> bool {
        self.auto && self.prune
    }

    /// How often `auto` checks everything.
    pub fn interval(&self) -> Duration {
        self.interval.unwrap_or(Duration::from_mins(5))
    }

    /// Makes its relative paths start at the configuration's folder.
    pub fn resolve_paths(&mut self, folder: &Path) {
        for path in
            [&mut self.token_file, &mut self.ca_file].into_iter().flatten().chain(self.org_token_files.values_mut())
        {
            *path = folder.join(&*path);
        }
    }

    pub(crate) fn has_one_token(&self) -> bool {
        self.token_file.is_some() != self.token_env.is_some()
    }

    pub(crate) fn has_org_tokens(&self) -> bool {
        !self.org_token_files.is_empty() || !self.org_token_envs.is_empty()
    }

    /// Fails unless it has a token, and each token has one source.
    pub(crate) fn check_tokens(&self) -> Result<(), String> {
        if let Some(org) = self.org_token_files.keys().find(|org| self.org_token_envs.contains_key(*org)) {
            return Err(format!("the org {org} is in both org_token_files and org_token_envs"));
        }
        let has_only_org_tokens = self.has_org_tokens() && self.token_file.is_none() && self.token_env.is_none();
        if self.has_one_token() || has_only_org_tokens {
            Ok(())
        } else {
            Err("give one of token_file and token_env".into())
        }
    }

    /// The first key that it sets, and that only a members target takes.
    pub(super) fn members_key(&self) -> Option<&'static str> {
        let keys = [
            ("scopes", !self.scopes.is_empty()),
            ("match", self.match_by.is_some()),
            ("org_token_files", !self.org_token_files.is_empty()),
            ("org_token_envs", !self.org_token_envs.is_empty()),
        ];
        keys.into_iter().find_map(|(key, is_set)| is_set.then_some(key))
    }

    /// Looked up for every use, so that a new token file needs no restart.
    pub(crate) fn token(&self) -> Result<String, String> {
        match &self.token_file {
            Some(path) => token_in_file("token_file", path),
            None => token_in_variable("token_env", self.token_env.as_deref().unwrap_or_default()),
        }
    }

    /// Each org that has a token of its own, with that token.
    pub(crate) fn org_tokens(&self) -> impl Iterator<Item = (&str, Result<String, String>)> {
        let files = self
            .org_token_files
            .iter()
            .map(|(org, path)| (org.as_str(), token_in_file(&format!("org_token_files.{org}"), path)));
        let variables = self
            .org_token_envs
            .iter()
            .map(|(org, name)| (org.as_str(), token_in_variable(&format!("org_token_envs.{org}"), name)));
        files.chain(variables)
    }
}

fn token_in_file(key: &str, path: &Path) -> Result<String, String> {
    let bytes = std::fs::read(path).map_err(|error| format!("cannot read {key} {path:?}: {error}"))?;
    one_word(&rolebridge_core::decode_text(&bytes).map_err(|error| format!("{key} {path:?}: {error}"))?)
}

fn token_in_variable(key: &str, name: &str) -> Result<String, String> {
    // The error leaves out the name: with `token_env = "$TOKEN"` in a template, the name is the token.
    one_word(&std::env::var(name).map_err(|_| format!("the variable that {key} names is not set for the server"))?)
}

fn one_word(text: &str) -> Result<String, String> {
    let token = text.trim();
    if token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err("its token is empty, or is more than one word".into());
    }
    Ok(token.into())
}

/// Our names, each with the product's. They serve both directions.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Tables {
    roles: BTreeMap<String, TheirName>,
    scopes: BTreeMap<String, TheirName>,
    providers: BTreeMap<String, TheirName>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "a name in quotes, or a number")]
enum TheirName {
    Text(String),
    Number(u64),
}

impl Tables {
    pub(super) fn providers(&self) -> Result<Providers, rolebridge_core::Error> {
        Providers::new(pairs(&self.providers))
    }

    pub(super) fn role_pairs(&self) -> Vec<(String, String)> {
        pairs(&self.roles)
    }

    pub(super) fn scope_pairs(&self) -> Vec<(String, String)> {
        pairs(&self.scopes)
    }
}

fn pairs(table: &BTreeMap<String, TheirName>) -> Vec<(String, String)> {
    let as_text = |name: &TheirName| match name {
        TheirName::Text(text) => text.clone(),
        TheirName::Number(number) => number.to_string(),
    };
    table.iter().map(|(ours, theirs)| (ours.clone(), as_text(theirs))).collect()
}
