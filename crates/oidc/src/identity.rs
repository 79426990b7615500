//! What a verified token says of its holder.

use std::sync::Arc;

use jiff::Timestamp;

use crate::admission::Admission;
use crate::allow::Candidate;
use crate::author;
use crate::error::{GroupsError, NotAllowed, TokenError};
use crate::issuer::Issuer;
use crate::jwt::Jwt;
use crate::keys::Fingerprint;

/// A person or a job that an issuer vouches for.
pub struct Identity {
    issuer: Arc<Issuer>,
    key: Fingerprint,
    until: Timestamp,
    author: String,
    groups: Result<Vec<String>, GroupsError>,
    allow: Result<usize, NotAllowed>,
}

impl Identity {
    /// Checks all but the token's issuer and audience, by which the caller has picked `issuer`.
    pub(crate) async fn verify(issuer: &Arc<Issuer>, jwt: &Jwt<'_>, now: Timestamp) -> Result<Self, TokenError> {
        let (config, claims) = (issuer.config(), &jwt.claims);
        // These come first, so that a token which is bad anyway causes no fetch.
        let until = claims.valid_until(now)?;
        let author = author::of(config.name(), claims)?;
        let key = issuer.signer_of(jwt, now).await?;

        let rules = config.group_rules();
        let groups = rules.read(claims);
        let allow = Candidate { claims, groups_claim: rules.claim, groups: &groups }.first_fit(config.allows());
        let groups = if author::job(claims).is_some() { Err(GroupsError::Job) } else { groups };
        Ok(Self { issuer: issuer.clone(), key, until, author, groups, allow })
    }

    /// What can change after a token was verified: the time, and the issuer's keys.
    pub(crate) fn check_in_force(&self, now: Timestamp) -> Result<(), TokenError> {
        if self.until <= now {
            return Err(TokenError::Expired(self.until));
        }
        self.issuer.check_key(&self.key, now)
    }

    /// What the history calls it.
    pub fn author(&self) -> &str {
        &self.author
    }

    /// The groups of this login.
    pub fn groups(&self) -> Result<&[String], &GroupsError> {
        self.groups.as_deref()
    }

    /// The directory that its groups are in, unless that is the default one.
    pub fn provider(&self) -> Option<&str> {
        self.issuer.config().provider()
    }

    /// Its right to use rolebridge for as long as its token is good.
    pub fn admission(&self) -> Result<Admission, NotAllowed> {
        Ok(Admission {
            issuer: self.issuer.config().name().into(),
            rules: self.issuer.rules.clone(),
            allow: self.allow.clone()?,
            author: self.author.clone(),
            until: self.until,
            key: Some(self.key.clone()),
        })
    }

    /// The same right for a browser that has signed in. An ID token lasts minutes, and this for `session_lifetime`.
    pub fn admission_for_browser(&self, now: Timestamp) -> Result<Admission, NotAllowed> {
        let until = now.checked_add(self.issuer.config().session_lifetime()).unwrap_or(now);
        Ok(Admission { until, key: None, ..self.admission()? })
    }
}
