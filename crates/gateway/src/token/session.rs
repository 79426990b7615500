//! Browser sessions. A session is a signed reference to a token: it works on every server that has the key, ends with
//! the token, and is of no use on a surface that takes tokens.

use std::sync::{Arc, Mutex, PoisonError};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use foldhash::HashMap;
use jiff::Timestamp;
use ring::hmac;
use rolebridge_core::View;

use super::signing::random_hex;
use super::verify::look_up;
use crate::{Error, Gateway, Token, TokenFault};

const LIFETIME_SECONDS: i64 = 12 * 60 * 60;

/// Signs sessions, with a key that signs nothing else.
pub(super) struct SessionKey(hmac::Key);

impl SessionKey {
    pub(super) fn derived_from(secret: &[u8]) -> Self {
        let derived = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, secret), b"browser sessions");
        Self(hmac::Key::new(hmac::HMAC_SHA256, derived.as_ref()))
    }

    fn sign(&self, token_id: &str, now: Timestamp) -> Result<String, Error> {
        let claim = format!("{token_id}.{}.{}", random_hex::<8>()?, now.as_second() + LIFETIME_SECONDS);
        Ok(format!("{claim}.{}", URL_SAFE_NO_PAD.encode(hmac::sign(&self.0, claim.as_bytes()))))
    }

    fn token_id<'a>(&self, session: &'a str, now: Timestamp) -> Result<&'a str, TokenFault> {
        let genuine = || {
            let (claim, signature) = session.rsplit_once('.')?;
            hmac::verify(&self.0, claim.as_bytes(), &URL_SAFE_NO_PAD.decode(signature).ok()?).ok()?;
            Some((claim.split_once('.')?.0, claim.rsplit_once('.')?.1.parse::<i64>().ok()?))
        };
        let (id, end) = genuine().ok_or(TokenFault::Invalid)?;
        if now.as_second() < end { Ok(id) } else { Err(TokenFault::Expired) }
    }
}

/// The ids of tokens, by the code that signs in with each.
#[derive(Default)]
pub(crate) struct SignInCodes(Mutex<HashMap<String, String>>);

impl Gateway {
    /// A code that opens one session for a token, on this server until it stops. Once used, it is harmless in a URL.
    pub fn sign_in_code(&self, token: &str) -> Result<String, Error> {
        let (code, id) = (random_hex::<16>()?, self.0.key.id_of(token)?);
        self.0.sign_in_codes.0.lock().unwrap_or_else(PoisonError::into_inner).insert(code.clone(), id);
        Ok(code)
    }

    /// The session's token, and the view in which it is in force.
    pub(crate) async fn verify_session(&self, session: &str) -> Result<(Arc<Token>, View), Error> {
        self.in_force(self.0.key.sessions.token_id(session, Timestamp::now())?).await
    }

    pub(crate) async fn session_for_token(&self, token: &str, permission: &'static str) -> Result<String, Error> {
        self.open_session(&self.0.key.id_of(token)?, permission).await
    }

    pub(crate) async fn session_for_code(&self, code: &str, permission: &'static str) -> Result<String, Error> {
        let id = self.0.sign_in_codes.0.lock().unwrap_or_else(PoisonError::into_inner).remove(code);
        self.open_session(&id.ok_or(TokenFault::Invalid)?, permission).await
    }

    async fn in_force(&self, id: &str) -> Result<(Arc<Token>, View), Error> {
        let (token, view) = (look_up(self, id).await?, self.view());
        token.check_in_force(&view, Timestamp::now())?;
        Ok((token, view))
    }

    async fn open_session(&self, id: &str, permission: &'static str) -> Result<String, Error> {
        if !self.in_force(id).await?.0.allows(permission) {
            return Err(Error::Forbidden(vec![permission]));
        }
        self.0.key.sessions.sign(id, Timestamp::now())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_session_holds_for_twelve_hours_under_its_own_key_and_unaltered() {
        let (key, at) = (SessionKey::derived_from(b"one"), |second| Timestamp::from_second(second).unwrap());
        let session = key.sign("abc", at(0)).unwrap();
        assert_eq!(key.token_id(&session, at(43_199)), Ok("abc"));
        assert_eq!(key.token_id(&session, at(43_200)), Err(TokenFault::Expired));
        assert_eq!(key.token_id(&session.replace(".43200.", ".99999."), at(0)), Err(TokenFault::Invalid));
        assert_eq!(SessionKey::derived_from(b"other").token_id(&session, at(0)), Err(TokenFault::Invalid));
    }
}
