//! All the issuers of one server.

use std::sync::Arc;

use jiff::Timestamp;

use crate::admission::Admission;
use crate::allow::Allow;
use crate::cache::Cache;
use crate::claims::Claims;
use crate::config::IssuerConfig;
use crate::error::{TokenError, excerpt};
use crate::identity::Identity;
use crate::issuer::Issuer;
use crate::jwt::Jwt;

/// Verifies the tokens of the configured issuers, and of no other.
pub struct Issuers {
    all: Vec<Arc<Issuer>>,
    verified: Cache<Arc<Identity>>,
}

impl Issuers {
    /// Takes configurations that [`IssuerConfig::validate_all`] has accepted. It contacts nobody.
    pub fn new(configs: Vec<IssuerConfig>) -> Self {
        Self { all: configs.into_iter().map(|config| Arc::new(Issuer::new(config))).collect(), verified: Cache::new() }
    }

    /// In the order of the configuration.
    pub fn all(&self) -> &[Arc<Issuer>] {
        &self.all
    }

    /// Whom a token stands for. If its key is unknown, this may wait a few seconds for the issuer's thread.
    pub async fn verify(&self, token: &str, now: Timestamp) -> Result<Arc<Identity>, TokenError> {
        match self.verified.get(token) {
            Some(identity) if identity.check_in_force(now).is_ok() => Ok(identity),
            // Boxed, so that a token which was seen before does not pay for the size of this future.
            _ => Box::pin(self.verify_anew(token, now)).await,
        }
    }

    async fn verify_anew(&self, token: &str, now: Timestamp) -> Result<Arc<Identity>, TokenError> {
        let jwt = Jwt::parse(token)?;
        let identity = Arc::new(Identity::verify(self.issuer_of(&jwt.claims)?, &jwt, now).await?);
        self.verified.insert(token, identity.clone());
        Ok(identity)
    }

    /// The rights of an admission, unless its time is over, its key is withdrawn, or the configuration has changed.
    pub fn allow_of(&self, admission: &Admission, now: Timestamp) -> Result<&Allow, TokenError> {
        admission.allow_at(self.named(&admission.issuer).ok_or(TokenError::ConfigChanged)?, now)
    }

    pub(crate) fn named(&self, name: &str) -> Option<&Arc<Issuer>> {
        self.all.iter().find(|issuer| issuer.config().name() == name)
    }

    /// One url may be configured several times, with different audiences.
    fn issuer_of(&self, claims: &Claims) -> Result<&Arc<Issuer>, TokenError> {
        let url = claims.text("iss").ok_or(TokenError::NoIssuer)?;
        let mut wanted = Vec::new();
        for issuer in self.all.iter().filter(|issuer| issuer.config().url() == url) {
            let audiences = issuer.config().audiences();
            if audiences.iter().any(|audience| claims.is_for(audience)) {
                return Ok(issuer);
            }
            wanted.extend(audiences.iter().map(String::as_str));
        }
        if wanted.is_empty() {
            return Err(TokenError::UnknownIssuer(excerpt(url)));
        }
        Err(claims.wrong_audience(&wanted))
    }
}
