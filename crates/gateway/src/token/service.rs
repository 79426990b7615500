//! Issuing, listing and revoking tokens, and finding what the text of one allows.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use foldhash::HashMap;
use jiff::Timestamp;
use rolebridge_core::{Anchor, ScopeId, Transaction, View, limits};
use rolebridge_oidc::AUTHOR_PREFIX;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::record::{ADMIN, Token};
use super::session::SessionKey;
use super::signing::SigningKey;
use crate::error::{Error, TokenFault};
use crate::hex;
use crate::permit::Permit;
use crate::revision_log::RevisionLog;
use crate::route_info::RouteInfo;
use crate::schema::TimestampSchema;

const DEFAULT_LIFETIME: &str = "90d";
const MOST_CACHED_SIGNATURES: usize = 1_024;

/// What a new token is to allow.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct NewToken {
    /// What the history and the access log will call it.
    pub name: String,
    /// Each is one that a route asks for, or `admin`.
    #[serde(default)]
    pub permissions: Vec<String>,
    /// The path of the scope to limit it to.
    pub scope: Option<String>,
    /// The directory user that it speaks for.
    pub user: Option<String>,
    /// Its lifetime, such as `12h`. Without one, 90 days.
    pub expires: Option<String>,
}

/// A new token. Nothing keeps its text, so this is the only time to see it.
#[derive(Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct IssuedToken {
    /// The text to send with a request.
    pub token: String,
    /// Its name.
    pub name: String,
    /// When it stops working.
    #[schemars(with = "TimestampSchema")]
    pub expires_at: Timestamp,
}

/// A token as an admin sees it listed.
#[derive(Serialize)]
#[non_exhaustive]
pub struct ListedToken<'a> {
    /// Its name. Dead tokens may share one.
    pub name: &'a str,
    /// What it allows.
    pub permissions: &'a [String],
    /// The path of the scope that it is limited to.
    pub scope: Option<String>,
    /// The directory user that it speaks for.
    pub user: Option<&'a str>,
    /// When it was issued.
    pub created_at: Timestamp,
    /// When it stops working.
    pub expires_at: Timestamp,
    /// `live`, `expired` or `revoked`.
    pub state: &'static str,
}

/// The tokens whose signature one worker has verified. Expiry and revocation are still checked on every request.
#[derive(Default)]
pub(crate) struct SignatureCache(RefCell<HashMap<Box<str>, Arc<Token>>>);

impl SignatureCache {
    fn get(&self, text: &str) -> Option<Arc<Token>> {
        self.0.borrow().get(text).cloned()
    }

    fn insert(&self, text: &str, token: Arc<Token>) {
        let mut tokens = self.0.borrow_mut();
        if tokens.len() >= MOST_CACHED_SIGNATURES {
            tokens.clear();
        }
        tokens.insert(text.into(), token);
    }
}

/// Issues, lists and revokes tokens. All of that needs the permission `admin`.
#[derive(Clone)]
pub struct TokenService {
    key: Arc<SigningKey>,
    log: Arc<RevisionLog>,
    /// The id of a token, by the one-time code that signs in with it.
    sign_in_codes: Arc<Mutex<HashMap<String, String>>>,
    has_issuers: bool,
}

impl TokenService {
    pub(crate) fn new(key: SigningKey, log: Arc<RevisionLog>, has_issuers: bool) -> Self {
        Self { key: Arc::new(key), log, sign_in_codes: Arc::default(), has_issuers }
    }

    /// Issues a token. No live token may have its name.
    ///
    /// An issuer's person or job cannot: the token would outlast their account, and hide their name.
    pub async fn create(&self, permit: &Permit, new: NewToken) -> Result<IssuedToken, Error> {
        permit.require(ADMIN)?;
        if let Some(author) = permit.admitted_name() {
            let cause = "only one of rolebridge's own admin tokens can issue a token".into();
            return Err(Error::NotAllowed { author: author.into(), cause });
        }
        if self.has_issuers && new.name.trim_start().to_lowercase().starts_with(AUTHOR_PREFIX) {
            return Err(Error::invalid(format!(
                "names that start with {AUTHOR_PREFIX:?} are for issuers' people and jobs"
            )));
        }
        new.check(permit.routes())?;
        let lifetime = new.lifetime()?;
        let id = hex::random::<12>()?;
        let token = permit.write(move |tx| new.add(tx, &id, lifetime)).await?;
        Ok(IssuedToken { token: self.key.sign(&token)?, name: token.name, expires_at: token.expires_at })
    }

    /// All tokens, dead ones included, oldest first.
    pub fn list<'a>(&self, permit: &'a Permit) -> Result<Vec<ListedToken<'a>>, Error> {
        permit.require(ADMIN)?;
        let view = permit.view();
        let now = Timestamp::now();
        let mut tokens: Vec<_> = all_tokens(view).map(|token| ListedToken::of(token, view, now)).collect();
        tokens.sort_by_key(|token| token.created_at);
        Ok(tokens)
    }

    /// Revokes every token of that name. Doing so again changes nothing.
    pub async fn revoke(&self, permit: &Permit, name: String) -> Result<(), Error> {
        permit.require(ADMIN)?;
        permit
            .write(move |tx| {
                let named: Vec<Token> = all_tokens(tx).filter(|token| token.name == name).cloned().collect();
                if named.is_empty() {
                    return Err(Error::invalid(format!("there is no token {name:?}")));
                }
                for mut token in named {
                    token.revoked = true;
                    tx.put_record(Anchor::Store, &token.id, &token)?;
                }
                Ok(())
            })
            .await
    }

    /// The token with this text, and the view in which it is in force.
    pub(crate) async fn verify(&self, text: &str, cache: &SignatureCache) -> Result<(Arc<Token>, View), Error> {
        if let Some(token) = cache.get(text) {
            return self.in_force(token);
        }
        let token = self.find(&self.key.id_of(text)?).await?;
        cache.insert(text, token.clone());
        self.in_force(token)
    }

    /// The token with this id, and the view in which it is in force.
    pub(crate) async fn with_id(&self, id: &str) -> Result<(Arc<Token>, View), Error> {
        self.in_force(self.find(id).await?)
    }

    /// The id of a token that this gateway signed.
    pub(crate) fn id_of(&self, text: &str) -> Result<String, TokenFault> {
        self.key.id_of(text)
    }

    pub(crate) fn session_key(&self) -> &SessionKey {
        &self.key.sessions
    }

    pub(crate) fn sign_in_code(&self, token: &str) -> Result<String, Error> {
        let id = self.key.id_of(token)?;
        let code = hex::random::<16>()?;
        self.sign_in_codes().insert(code.clone(), id);
        Ok(code)
    }

    /// The id of the code's token. The code then no longer works.
    pub(crate) fn use_sign_in_code(&self, code: &str) -> Result<String, TokenFault> {
        self.sign_in_codes().remove(code).ok_or(TokenFault::Invalid)
    }

    async fn find(&self, id: &str) -> Result<Arc<Token>, Error> {
        let in_latest_view = || self.log.view().record::<Token>(Anchor::Store, id).cloned();
        if in_latest_view().is_none() {
            // Another server may have issued it a moment ago.
            self.log.catch_up().answer().await?;
        }
        Ok(Arc::new(in_latest_view().ok_or(TokenFault::Invalid)?))
    }

    fn in_force(&self, token: Arc<Token>) -> Result<(Arc<Token>, View), Error> {
        let view = self.log.view();
        token.check_in_force(&view, Timestamp::now())?;
        Ok((token, view))
    }

    fn sign_in_codes(&self) -> MutexGuard<'_, HashMap<String, String>> {
        self.sign_in_codes.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl NewToken {
    fn check(&self, routes: &[RouteInfo]) -> Result<(), Error> {
        limits::check_name("token name", &self.name)?;
        if self.name.contains(char::is_control) {
            return Err(Error::invalid("a token name cannot hold control characters"));
        }
        if let Some(user) = &self.user {
            limits::check_name("user name", user)?;
        }
        check_permissions(&self.permissions, self.scope.is_some(), routes)
    }

    fn lifetime(&self) -> Result<Duration, Error> {
        let text = self.expires.as_deref().unwrap_or(DEFAULT_LIFETIME);
        humantime::parse_duration(text)
            .map_err(|error| Error::invalid(format!("{text:?} is not a lifetime like 90d or 12h: {error}")))
    }

    fn add(&self, tx: &mut Transaction, id: &str, lifetime: Duration) -> Result<Token, Error> {
        let name = &self.name;
        let now = tx.now();
        if all_tokens(tx).any(|token| token.name == *name && token.is_live(now)) {
            return Err(Error::invalid(format!("the token {name:?} exists: revoke it first, or pick another name")));
        }
        let scope = match &self.scope {
            Some(path) => Some(tx.scope_at(path)?.id),
            None => None,
        };
        let Some(expires_at) = now.checked_add(lifetime).ok().filter(|end| *end > now) else {
            return Err(Error::invalid("the token's lifetime is zero or too long"));
        };
        let mut permissions = self.permissions.clone();
        permissions.sort();
        permissions.dedup();

        let token = Token {
            id: id.into(),
            name: name.clone(),
            permissions,
            scope,
            user: self.user.clone(),
            created_at: now,
            expires_at,
            revoked: false,
        };
        tx.put_record(Anchor::Store, id, &token)?;
        Ok(token)
    }
}

impl<'a> ListedToken<'a> {
    fn of(token: &'a Token, view: &View, now: Timestamp) -> Self {
        let path = |id: ScopeId| match view.scope(id) {
            Ok(scope) => scope.path().to_owned(),
            Err(_) => format!("(deleted scope {id})"),
        };
        let state = if token.revoked {
            "revoked"
        } else if token.is_live(now) {
            "live"
        } else {
            "expired"
        };
        Self {
            name: &token.name,
            permissions: &token.permissions,
            scope: token.scope.map(path),
            user: token.user.as_deref(),
            created_at: token.created_at,
            expires_at: token.expires_at,
            state,
        }
    }
}

/// Refuses a permission that no route asks for, and a limited `admin`.
pub(crate) fn check_permissions(permissions: &[String], is_limited: bool, routes: &[RouteInfo]) -> Result<(), Error> {
    let on_routes = routes.iter().flat_map(|route| route.need.permissions());
    let known: BTreeSet<&str> = on_routes.copied().chain([ADMIN]).collect();
    if let Some(unknown) = permissions.iter().find(|permission| !known.contains(permission.as_str())) {
        let known = Vec::from_iter(known).join(", ");
        return Err(Error::invalid(format!("there is no permission {unknown:?}: the permissions are {known}")));
    }
    if is_limited && permissions.iter().any(|permission| permission == ADMIN) {
        return Err(Error::invalid("the permission admin takes no scope limit"));
    }
    Ok(())
}

fn all_tokens(view: &View) -> impl Iterator<Item = &Token> {
    view.records::<Token>().map(|(_, _, token)| token)
}
