//! Taking the tokens of OpenID Connect issuers: as a caller's own, and as a login's to resolve.

mod key_job;
mod refusals;

use std::sync::Arc;

use jiff::Timestamp;
use refusals::RefusalLog;
use rolebridge_core::View;
use rolebridge_oidc::{Admission, Identity, Issuer, IssuerConfig, Issuers, NotAllowed, TokenError};
use rolebridge_store::Store;

use crate::caller::Caller;
use crate::error::{Error, OpenError, TokenFault};
use crate::jobs::Jobs;
use crate::metrics::Metrics;
use crate::permit::Permit;
use crate::route_info::RouteInfo;
use crate::token::{READ, Token, check_permissions};

/// The configured issuers. Clones share them.
#[derive(Clone)]
pub struct IssuerService {
    issuers: Arc<Issuers>,
    refusals: Arc<RefusalLog>,
}

/// The groups of a login, as its issuer vouches for them.
pub struct Login(Arc<Identity>);

impl Login {
    /// Names or DNs.
    pub fn groups(&self) -> &[String] {
        // There is no login without them.
        self.0.groups().unwrap_or_default()
    }

    /// The directory that they are in, unless that is the default one.
    pub fn provider(&self) -> Option<&str> {
        self.0.provider()
    }
}

impl IssuerService {
    pub(crate) fn new(configs: Vec<IssuerConfig>, routes: &[RouteInfo]) -> Result<Self, OpenError> {
        for config in &configs {
            for (allow, number) in config.allows().iter().zip(1..) {
                check_permissions(allow.permissions(), allow.scope().is_some(), routes)
                    .map_err(|error| misconfigured(config, format!("allow number {number}: {error}")))?;
            }
        }
        Ok(Self { issuers: Arc::new(Issuers::new(configs)), refusals: Arc::default() })
    }

    /// Puts the stored keys in force, and keeps each issuer's keys fresh from then on. It waits for no issuer.
    pub(crate) fn start(&self, store: &Arc<dyn Store>, jobs: &Jobs) -> Result<(), OpenError> {
        for issuer in self.all() {
            issuer.check_files().map_err(|error| misconfigured(issuer.config(), error.to_string()))?;
            if let Some(cause) = issuer.config().why_no_sign_in() {
                log::warn!("issuer {:?}: {cause}", issuer.config().name());
            }
            key_job::start(issuer.clone(), store.clone(), jobs)?;
        }
        Ok(())
    }

    pub(crate) fn all(&self) -> &[Arc<Issuer>] {
        self.issuers.all()
    }

    pub(crate) fn issuers(&self) -> &Arc<Issuers> {
        &self.issuers
    }

    /// The names of the issuers that a browser can sign in with. Anyone may know them.
    pub fn offering_sign_in(&self) -> impl Iterator<Item = &str> {
        let configs = self.all().iter().map(|issuer| issuer.config());
        configs.filter(|config| config.offers_sign_in()).map(IssuerConfig::name)
    }

    /// Verifies the token of someone who logs in elsewhere. It need not fit any `allow`.
    ///
    /// The caller's own token is good, so a bad one here is an invalid request.
    pub async fn login(&self, permit: &Permit, token: &str) -> Result<Login, Error> {
        permit.require(READ)?;
        let identity = self.issuers.verify(token.trim(), Timestamp::now()).await.map_err(|error| {
            self.refusals.note("a login's token", &error);
            refusal(&error, Error::invalid)
        })?;
        if let Err(error) = identity.groups() {
            self.refusals.note(format_args!("the login of {:?}", identity.author()), error);
            return Err(Error::invalid(error.to_string()));
        }
        Ok(Login(identity))
    }

    /// Verifies a caller's token that is not one of ours, and finds the `allow` that fits it.
    pub(crate) async fn admit(&self, token: &str) -> Result<Admission, Error> {
        if self.all().is_empty() {
            return Err(TokenFault::Invalid.into());
        }
        match self.issuers.verify(token, Timestamp::now()).await {
            Ok(identity) => identity.admission().map_err(|cause| self.not_allowed(identity.author(), &cause)),
            Err(TokenError::Malformed(_) | TokenError::NoIssuer) => Err(TokenFault::Invalid.into()),
            Err(error) => {
                self.refusals.note("a caller's token", &error);
                Err(refusal(&error, Error::IssuerToken))
            }
        }
    }

    /// Whoever was admitted, with the rights of their `allow`. Nothing in the view but its scope's path plays a part.
    pub(crate) fn caller(&self, admission: Admission, view: &View) -> Result<Caller, Error> {
        let now = Timestamp::now();
        let allow = self.issuers.allow_of(&admission, now).map_err(|error| refusal(&error, Error::IssuerToken))?;
        let find = |path| match view.scope_at(path) {
            Ok(scope) => Ok(scope.id),
            Err(_) => {
                Err(self
                    .shut_out(admission.author(), format!("its allow is for the scope {path:?}, which does not exist")))
            }
        };
        let mut permissions = allow.permissions().to_vec();
        permissions.sort();
        let token = Token {
            id: String::new(),
            name: admission.author().into(),
            permissions,
            scope: allow.scope().map(find).transpose()?,
            user: None,
            created_at: now,
            expires_at: admission.until(),
            revoked: false,
        };
        Ok(Caller::Admitted(Arc::new(token), Arc::new(admission)))
    }

    /// For work that has waited: the token may have expired, or its key been withdrawn.
    pub(crate) fn check_in_force(&self, admission: &Admission, now: Timestamp) -> Result<(), Error> {
        self.issuers.allow_of(admission, now).map(drop).map_err(|error| refusal(&error, Error::IssuerToken))
    }

    pub(crate) fn not_allowed(&self, author: &str, cause: &NotAllowed) -> Error {
        self.shut_out(author, cause.to_string())
    }

    fn shut_out(&self, author: &str, cause: String) -> Error {
        self.refusals.note(format_args!("{author:?}"), &cause);
        Error::NotAllowed { author: author.into(), cause }
    }

    pub(crate) fn note_failed_sign_in(&self, cause: &dyn std::fmt::Display) {
        self.refusals.note("a sign-in", cause);
    }

    pub(crate) fn report_metrics(&self, page: &mut Metrics) {
        let now = Timestamp::now();
        for issuer in self.all() {
            let (labels, status) = ([("issuer", issuer.config().name())], issuer.status(now));
            let age = status.fetched_at.map_or("+Inf".into(), |time| now.duration_since(time).as_secs().to_string());
            page.gauge("issuer_keys_age_seconds", "The time since the issuer's keys were fetched.", &labels, age);
            let is_failing = u8::from(status.error.is_some());
            page.gauge("issuer_failing", "Whether the latest fetch of its keys failed.", &labels, is_failing);
        }
    }
}

fn misconfigured(config: &IssuerConfig, problem: String) -> OpenError {
    OpenError::Issuer { name: config.name().into(), problem }
}

/// A token that cannot be checked is not a bad one: the same request may succeed later.
pub(crate) fn refusal(error: &TokenError, as_bad_token: fn(String) -> Error) -> Error {
    match error {
        TokenError::KeysUnavailable(_) => Error::Unavailable(error.to_string()),
        _ => as_bad_token(error.to_string()),
    }
}
