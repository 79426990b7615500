//! The right of one person or job to use rolebridge, for a time.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::allow::Allow;
use crate::error::TokenError;
use crate::issuer::Issuer;
use crate::keys::Fingerprint;

/// Says which `allow` fitted someone. The rights themselves stay in the configuration.
///
/// It holds no secret and proves nothing, so sign it before it leaves the server.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Admission {
    pub(crate) issuer: String,
    /// Of the issuer's configuration. Under any other, another `allow` might have come first.
    pub(crate) rules: Fingerprint,
    pub(crate) allow: usize,
    pub(crate) author: String,
    pub(crate) until: Timestamp,
    /// The key that it stands on. A sign-in through a browser has none, as the issuer itself handed over the token.
    pub(crate) key: Option<Fingerprint>,
}

impl Admission {
    /// What the history calls the person or the job.
    pub fn author(&self) -> &str {
        &self.author
    }

    /// When it ends.
    pub fn until(&self) -> Timestamp {
        self.until
    }

    /// Its `allow`, if it still holds.
    pub(crate) fn allow_at<'a>(&self, issuer: &'a Issuer, now: Timestamp) -> Result<&'a Allow, TokenError> {
        if self.until <= now {
            return Err(TokenError::Expired(self.until));
        }
        if let Some(key) = &self.key {
            issuer.check_key(key, now)?;
        }
        issuer.config().allows().get(self.allow).filter(|_| self.rules == issuer.rules).ok_or(TokenError::ConfigChanged)
    }
}
