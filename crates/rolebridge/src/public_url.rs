//! The address at which clients reach the server.

use serde::Deserialize;
use ureq::http::Uri;

/// An `http` or `https` URL without a trailing slash, which links in replies start with.
#[derive(Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct PublicUrl(String);

impl PublicUrl {
    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }
}

impl TryFrom<String> for PublicUrl {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let is_web = text.parse::<Uri>().is_ok_and(|uri| matches!(uri.scheme_str(), Some("http" | "https")));
        if !is_web || !text.is_ascii() || text.contains(['?', '#', '@']) {
            return Err("public_url must be like https://rolebridge.example.com, with no query or password");
        }
        Ok(Self(text.trim_end_matches('/').into()))
    }
}
