//! What an issuer publishes: its discovery document, and the keys that this points at.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use url::Url;

use crate::config::IssuerConfig;
use crate::error::{FetchError, excerpt};
use crate::http::Http;
use crate::keys::KeySet;

/// How long keys are used while no newer ones can be fetched. Any of them may have been withdrawn meanwhile.
const LONGEST_OUTAGE: Duration = Duration::from_hours(24);

/// An issuer's two documents as they were fetched. A server stores them, to have keys if it starts during an outage.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Documents {
    fetched_at: Timestamp,
    discovery: String,
    keys: String,
}

/// What the [`Documents`] say, once they are checked against the configuration.
pub(crate) struct Published {
    pub(crate) documents: Documents,
    pub(crate) keys: KeySet,
    /// Only if the console signs in through it.
    pub(crate) endpoints: Option<Endpoints>,
}

/// Where and how a browser signs in.
pub(crate) struct Endpoints {
    pub(crate) authorization: Url,
    pub(crate) token: Url,
    /// Otherwise the secret goes in the form.
    pub(crate) takes_basic_auth: bool,
    /// Whether it promises an `iss` with each callback.
    pub(crate) names_itself: bool,
}

#[derive(Deserialize)]
struct Discovery {
    issuer: String,
    jwks_uri: String,
    #[serde(default)]
    authorization_endpoint: String,
    #[serde(default)]
    token_endpoint: String,
    token_endpoint_auth_methods_supported: Option<Vec<String>>,
    #[serde(default)]
    authorization_response_iss_parameter_supported: bool,
}

impl Documents {
    /// Blocks.
    pub(crate) fn fetch(config: &IssuerConfig) -> Result<Self, FetchError> {
        let http = Http::new(config)?;
        let discovery = http.get(&config.url.below(".well-known/openid-configuration"))?;
        let keys_url = trusted(config, "jwks_uri", &Discovery::parse(config, &discovery)?.jwks_uri)?;
        Ok(Self { keys: http.get(&keys_url)?, discovery, fetched_at: Timestamp::now() })
    }
}

impl Published {
    pub(crate) fn of(config: &IssuerConfig, documents: Documents) -> Result<Self, FetchError> {
        let discovery = Discovery::parse(config, &documents.discovery)?;
        // Stored documents may have been fetched under another configuration.
        trusted(config, "jwks_uri", &discovery.jwks_uri)?;
        let endpoints = config.offers_sign_in().then(|| discovery.endpoints(config)).transpose()?;
        Ok(Self { keys: KeySet::parse(&documents.keys)?, endpoints, documents })
    }

    pub(crate) fn fetched_at(&self) -> Timestamp {
        self.documents.fetched_at
    }

    pub(crate) fn is_usable(&self, now: Timestamp) -> bool {
        now.as_second().abs_diff(self.fetched_at().as_second()) < LONGEST_OUTAGE.as_secs()
    }
}

impl Discovery {
    fn parse(config: &IssuerConfig, text: &str) -> Result<Self, FetchError> {
        let discovery: Self = serde_json::from_str(text).map_err(|error| invalid(&error.to_string()))?;
        if discovery.issuer != config.url() {
            return Err(FetchError::OtherIssuer(excerpt(&discovery.issuer)));
        }
        Ok(discovery)
    }

    fn endpoints(&self, config: &IssuerConfig) -> Result<Endpoints, FetchError> {
        let methods = self.token_endpoint_auth_methods_supported.as_ref();
        Ok(Endpoints {
            authorization: trusted(config, "authorization_endpoint", &self.authorization_endpoint)?,
            token: trusted(config, "token_endpoint", &self.token_endpoint)?,
            takes_basic_auth: methods.is_none_or(|methods| methods.iter().any(|name| name == "client_secret_basic")),
            names_itself: self.authorization_response_iss_parameter_supported,
        })
    }
}

/// A document may point only at servers that the configuration names.
fn trusted(config: &IssuerConfig, field: &'static str, text: &str) -> Result<Url, FetchError> {
    let url = Url::parse(text).map_err(|_| invalid(&format!("{field} is missing, or is no URL")))?;
    let mut origins = std::iter::once(&config.url).chain(&config.other_origins);
    if origins.any(|origin| origin.shares_origin_with(&url)) {
        Ok(url)
    } else {
        Err(FetchError::OtherOrigin { field, url: excerpt(text) })
    }
}

fn invalid(cause: &str) -> FetchError {
    FetchError::Invalid { document: "discovery document", cause: excerpt(cause) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_are_used_for_a_day_after_their_fetch() {
        let config = toml::from_str("url = 'https://id.example.com'\naudience = 'a'").unwrap();
        let discovery = r#"{"issuer": "https://id.example.com", "jwks_uri": "https://id.example.com/keys"}"#.into();
        let documents = Documents { fetched_at: Timestamp::UNIX_EPOCH, discovery, keys: r#"{"keys": []}"#.into() };
        let published = Published::of(&config, documents).unwrap();
        let is_usable = |second| published.is_usable(Timestamp::from_second(second).unwrap());
        assert_eq!([86_399, 86_400].map(is_usable), [true, false]);
    }
}
