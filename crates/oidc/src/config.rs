//! `[[issuer]]` in the configuration.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rolebridge_core::Directories;
use serde::Deserialize;

use crate::address::Address;
use crate::allow::Allow;
use crate::error::FetchError;
use crate::groups::GroupRules;

const LONGEST_NAME: usize = 64;

/// One issuer. `docs/sign-in.md` describes the keys.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct IssuerConfig {
    pub(crate) url: Address,
    name: Option<String>,
    audience: Audiences,
    #[serde(default = "usual_groups_claim")]
    groups_claim: String,
    #[serde(default)]
    group_paths: bool,
    groups_limit: Option<NonZeroUsize>,
    provider: Option<String>,
    pub(crate) client_id: Option<String>,
    client_secret_file: Option<PathBuf>,
    #[serde(default = "usual_request_scopes")]
    pub(crate) request_scopes: Vec<String>,
    session_lifetime: Option<Period>,
    interval: Option<Period>,
    pub(crate) ca_file: Option<PathBuf>,
    #[serde(default)]
    pub(crate) other_origins: Vec<Address>,
    #[serde(default)]
    allow: Vec<Allow>,
}

fn usual_groups_claim() -> String {
    "groups".into()
}

fn usual_request_scopes() -> Vec<String> {
    vec!["profile".into(), "email".into()]
}

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "audience must be a text in quotes, or a list of them")]
enum Audiences {
    One(String),
    Several(Vec<String>),
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
struct Period(Duration);

impl TryFrom<String> for Period {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        match humantime::parse_duration(&text) {
            Ok(period) if (Duration::from_millis(100)..=Duration::from_hours(12)).contains(&period) => Ok(Self(period)),
            _ => Err(format!("{text:?} is not a time from 100ms to 12h, such as \"30s\" or \"5m\"")),
        }
    }
}

/// What is wrong with an `[[issuer]]`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("issuer {name:?}: {problem}")]
#[non_exhaustive]
pub struct ConfigError {
    /// Its position among the issuers.
    pub index: usize,
    /// Its name.
    pub name: String,
    /// What is wrong.
    pub problem: String,
}

impl IssuerConfig {
    /// What the sign-in page and the history call it.
    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or(self.url.host())
    }

    /// Its address, which is the `iss` of its tokens.
    pub fn url(&self) -> &str {
        self.url.as_str()
    }

    /// The directory whose groups its tokens name, unless that is the default one.
    pub fn provider(&self) -> Option<&str> {
        self.provider.as_deref()
    }

    /// Who may use rolebridge itself. The first that fits counts.
    pub fn allows(&self) -> &[Allow] {
        &self.allow
    }

    /// Whether people can sign in to the console through it.
    pub fn offers_sign_in(&self) -> bool {
        self.client_id.is_some() && self.client_secret_file.is_some()
    }

    /// Why there is no sign-in through it, although it has a `client_id`.
    pub fn why_no_sign_in(&self) -> Option<&'static str> {
        let lacks_secret = self.client_id.is_some() && !self.offers_sign_in();
        lacks_secret.then_some("the console has no button for it until client_secret_file is set")
    }

    /// Whether a group is named as only an issuer would name it: by Keycloak's path, or by Entra's object id.
    pub fn has_own_group_like(&self, name: &str) -> bool {
        let is_object_id = name.split('-').map(str::len).eq([8, 4, 4, 4, 12])
            && name.bytes().all(|byte| byte == b'-' || byte.is_ascii_hexdigit());
        is_object_id || (self.group_paths && name.starts_with('/'))
    }

    /// Makes its relative paths start at the configuration's folder.
    pub fn resolve_paths(&mut self, folder: &Path) {
        for path in [&mut self.client_secret_file, &mut self.ca_file].into_iter().flatten() {
            *path = folder.join(&*path);
        }
    }

    /// Checks what no single key shows. `providers` are the ids of the directories. It reads no file.
    pub fn validate_all(configs: &[Self], providers: &[&str]) -> Result<(), ConfigError> {
        for (index, config) in configs.iter().enumerate() {
            let clash = || configs.iter().take(index).find_map(|earlier| config.clash_with(earlier));
            if let Some(problem) = config.problem(providers).or_else(clash) {
                return Err(ConfigError { index, name: config.name().into(), problem });
            }
        }
        Ok(())
    }

    fn problem(&self, providers: &[&str]) -> Option<String> {
        let is_name = |name: &str| {
            let is_allowed = |letter: char| letter.is_alphanumeric() || "-_. ".contains(letter);
            !name.trim().is_empty() && name.chars().count() <= LONGEST_NAME && name.chars().all(is_allowed)
        };
        let is_word = |text: &String| !text.is_empty() && !text.contains(char::is_whitespace);
        // With no directory at all, grants still belong to the default one.
        let is_provider = |id: &str| match providers {
            [] => id == Directories::default().default_provider(),
            _ => providers.contains(&id),
        };
        Some(if self.name.as_deref().is_some_and(|name| !is_name(name)) {
            format!("name must be up to {LONGEST_NAME} letters, digits, spaces and -_.")
        } else if self.audiences().is_empty() || self.audiences().iter().any(|audience| audience.trim().is_empty()) {
            "audience is empty".into()
        } else if self.groups_claim.trim().is_empty() {
            "groups_claim is empty".into()
        } else if self.client_secret_file.is_some() && self.client_id.is_none() {
            "client_secret_file needs a client_id".into()
        } else if !self.request_scopes.iter().all(is_word) {
            "each of request_scopes must be one word".into()
        } else if self.other_origins.iter().any(Address::has_path) {
            "each of other_origins must be like https://keys.example.com, with no path".into()
        } else if let Some(unknown) = self.provider().filter(|id| !is_provider(id)) {
            format!("provider {unknown:?} is not the id of a [[directory]]")
        } else {
            let mut allows = self.allow.iter().zip(1..);
            return allows.find_map(|(allow, number)| Some(format!("allow number {number} {}", allow.problem()?)));
        })
    }

    fn clash_with(&self, earlier: &Self) -> Option<String> {
        if self.name() == earlier.name() {
            return Some("another issuer has this name: give each a name of its own".into());
        }
        let shared = self.audiences().iter().find(|audience| earlier.audiences().contains(audience))?;
        (self.url() == earlier.url()).then(|| format!("another issuer has the same url and the audience {shared:?}"))
    }

    pub(crate) fn audiences(&self) -> &[String] {
        match &self.audience {
            Audiences::One(audience) => std::slice::from_ref(audience),
            Audiences::Several(audiences) => audiences,
        }
    }

    pub(crate) fn group_rules(&self) -> GroupRules<'_> {
        GroupRules { claim: &self.groups_claim, are_paths: self.group_paths, limit: self.groups_limit }
    }

    pub(crate) fn interval(&self) -> Duration {
        self.interval.map_or(Duration::from_mins(5), |period| period.0)
    }

    pub(crate) fn session_lifetime(&self) -> Duration {
        self.session_lifetime.map_or(Duration::from_hours(1), |period| period.0)
    }

    /// Read for every use, so that a new secret needs no restart.
    pub(crate) fn client_secret(&self) -> Result<Option<String>, FetchError> {
        let Some(path) = &self.client_secret_file else { return Ok(None) };
        let unusable = |cause: &dyn ToString| FetchError::Secret { path: path.clone(), cause: cause.to_string() };
        let bytes = std::fs::read(path).map_err(|error| unusable(&error))?;
        let text = rolebridge_core::decode_text(&bytes).map_err(|error| unusable(&error))?;
        match text.trim() {
            "" => Err(unusable(&"it is empty")),
            secret => Ok(Some(secret.into())),
        }
    }
}
