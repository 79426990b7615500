//! Making, listing and revoking tokens.

use std::collections::BTreeSet;
use std::time::Duration;

use jiff::Timestamp;
use rolebridge_core::{Anchor, Transaction, View, limits};
use serde::{Deserialize, Serialize};

use super::signing::random_hex;
use crate::{ADMIN, Error, Permit, Token};

/// What a new token is to allow.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NewToken {
    pub name: String,
    #[serde(default)]
    pub permissions: Vec<String>,
    /// The path of the scope to limit it to.
    pub scope: Option<String>,
    pub user: Option<String>,
    /// Its lifetime, such as `12h`. Without one, 90 days.
    pub expires: Option<String>,
}

/// The text of a new token, which nothing keeps.
#[derive(Serialize)]
pub struct IssuedToken {
    pub token: String,
    name: String,
    expires_at: Timestamp,
}

/// A token as an admin sees it listed.
#[derive(Serialize)]
pub struct ListedToken<'a> {
    name: &'a str,
    permissions: &'a [String],
    scope: Option<String>,
    user: Option<&'a str>,
    created_at: Timestamp,
    expires_at: Timestamp,
    state: &'static str,
}

impl Permit {
    pub async fn create_token(&self, new: NewToken) -> Result<IssuedToken, Error> {
        self.require(ADMIN)?;
        self.check_request(&new)?;
        let expires = new.expires.as_deref().unwrap_or("90d");
        let lifetime = humantime::parse_duration(expires)
            .map_err(|error| invalid(format!("{expires:?} is not a lifetime like 90d or 12h: {error}")))?;
        let id = random_hex::<12>()?;
        let token = self.write(move |tx| add(tx, &id, &new, lifetime)).await?;
        Ok(IssuedToken { token: self.gateway.0.key.sign(&token)?, name: token.name, expires_at: token.expires_at })
    }

    /// All tokens, dead ones included, oldest first.
    pub fn tokens(&self) -> Result<Vec<ListedToken<'_>>, Error> {
        self.require(ADMIN)?;
        let (view, now) = (self.view(), Timestamp::now());
        let path = |id| view.scope(id).map_or_else(|_| format!("(deleted scope {id})"), |scope| scope.path().into());
        let mut tokens = Vec::from_iter(all(view).map(|token| ListedToken {
            name: &token.name,
            permissions: &token.permissions,
            scope: token.scope.map(path),
            user: token.user.as_deref(),
            created_at: token.created_at,
            expires_at: token.expires_at,
            state: match (token.revoked, token.is_live(now)) {
                (true, _) => "revoked",
                (false, false) => "expired",
                (false, true) => "live",
            },
        }));
        tokens.sort_by_key(|token| token.created_at);
        Ok(tokens)
    }

    /// Revokes every token of that name. Doing so again changes nothing.
    pub async fn revoke_token(&self, name: String) -> Result<(), Error> {
        self.require(ADMIN)?;
        self.write(move |tx| {
            let named: Vec<Token> = all(tx).filter(|token| token.name == name).cloned().collect();
            if named.is_empty() {
                return Err(invalid(format!("there is no token {name:?}")));
            }
            for token in named {
                tx.put_record(Anchor::Store, &token.id.clone(), &Token { revoked: true, ..token })?;
            }
            Ok(())
        })
        .await
    }

    fn check_request(&self, new: &NewToken) -> Result<(), Error> {
        limits::check_name("token name", &new.name)?;
        if new.name.contains(char::is_control) {
            return Err(invalid("a token name cannot hold control characters".into()));
        }
        new.user.as_deref().map(|user| limits::check_name("user name", user)).transpose()?;
        let on_routes = self.routes().iter().flat_map(|route| route.need.permissions());
        let known: BTreeSet<&str> = on_routes.copied().chain([ADMIN]).collect();
        if let Some(unknown) = new.permissions.iter().find(|permission| !known.contains(permission.as_str())) {
            let known = Vec::from_iter(known).join(", ");
            return Err(invalid(format!("there is no permission {unknown:?}: the permissions are {known}")));
        }
        if new.scope.is_some() && new.permissions.iter().any(|permission| permission == ADMIN) {
            return Err(invalid("the permission admin takes no scope limit".into()));
        }
        Ok(())
    }
}

fn add(tx: &mut Transaction, id: &str, new: &NewToken, lifetime: Duration) -> Result<Token, Error> {
    let now = tx.now();
    if all(tx).any(|token| token.name == new.name && token.is_live(now)) {
        return Err(invalid(format!("the token {:?} exists: revoke it first, or pick another name", new.name)));
    }
    let expires_at = now.checked_add(lifetime).ok().filter(|end| *end > now);
    let token = Token {
        id: id.into(),
        name: new.name.clone(),
        permissions: Vec::from_iter(BTreeSet::from_iter(new.permissions.iter().cloned())),
        scope: new.scope.as_deref().map(|path| tx.scope_at(path).map(|scope| scope.id)).transpose()?,
        user: new.user.clone(),
        created_at: now,
        expires_at: expires_at.ok_or_else(|| invalid("the token's lifetime is zero or too long".into()))?,
        revoked: false,
    };
    tx.put_record(Anchor::Store, id, &token)?;
    Ok(token)
}

fn all(view: &View) -> impl Iterator<Item = &Token> {
    view.records::<Token>().map(|(_, _, token)| token)
}

fn invalid(reason: String) -> Error {
    rolebridge_core::Error::Invalid(reason).into()
}
