//! Signing what a browser keeps: its session, and the ticket of a sign-in that is under way.
//!
//! Each has a key of its own, so neither passes for the other, or for a token.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jiff::Timestamp;
use ring::hmac;
use rolebridge_oidc::Admission;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::{Error, TokenFault};
use crate::hex;

/// The longest that any session lasts. Its holder's own end may come sooner.
const LIFETIME_SECONDS: i64 = 12 * 60 * 60;
/// Starts a holder that is an admission. A token's id is hexadecimal.
const ADMITTED: char = '~';

pub(crate) struct Session {
    pub(crate) id: SessionId,
    pub(crate) holder: Holder,
}

/// Tells one session from every other. They sort by their end, and so by their start.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct SessionId {
    /// In seconds since 1970.
    pub(crate) end: i64,
    pub(crate) nonce: String,
}

/// Whose rights a session has.
pub(crate) enum Holder {
    /// The id of one of our tokens.
    Token(String),
    Admitted(Admission),
}

pub(crate) struct SessionKey {
    sessions: hmac::Key,
    tickets: hmac::Key,
}

impl SessionKey {
    pub(super) fn derived_from(secret: &[u8]) -> Self {
        let derive = |purpose: &[u8]| {
            let derived = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, secret), purpose);
            hmac::Key::new(hmac::HMAC_SHA256, derived.as_ref())
        };
        Self { sessions: derive(b"browser sessions"), tickets: derive(b"sign-in tickets") }
    }

    /// A session is `HOLDER.NONCE.END.SIGNATURE`.
    pub(crate) fn sign(&self, holder: &Holder, now: Timestamp) -> Result<String, Error> {
        let holder = match holder {
            Holder::Token(id) => id.clone(),
            Holder::Admitted(admission) => format!("{ADMITTED}{}", encode(admission)),
        };
        let end = now.as_second() + LIFETIME_SECONDS;
        Ok(signed(&self.sessions, &format!("{holder}.{}.{end}", hex::random::<8>()?)))
    }

    pub(crate) fn verify(&self, text: &str, now: Timestamp) -> Result<Session, TokenFault> {
        let session = verified(&self.sessions, text).and_then(Session::parse).ok_or(TokenFault::Invalid)?;
        if now.as_second() < session.id.end { Ok(session) } else { Err(TokenFault::Expired) }
    }

    pub(crate) fn sign_ticket(&self, ticket: &impl Serialize) -> String {
        signed(&self.tickets, &encode(ticket))
    }

    pub(crate) fn verify_ticket<T: DeserializeOwned>(&self, text: &str) -> Option<T> {
        decode(verified(&self.tickets, text)?)
    }
}

impl Session {
    fn parse(claim: &str) -> Option<Self> {
        let (holder, id) = claim.split_once('.')?;
        let (nonce, end) = id.split_once('.')?;
        let holder = match holder.strip_prefix(ADMITTED) {
            Some(admission) => Holder::Admitted(decode(admission)?),
            None => Holder::Token(holder.into()),
        };
        Some(Self { id: SessionId { end: end.parse().ok()?, nonce: nonce.into() }, holder })
    }
}

fn signed(key: &hmac::Key, claim: &str) -> String {
    format!("{claim}.{}", URL_SAFE_NO_PAD.encode(hmac::sign(key, claim.as_bytes())))
}

fn verified<'a>(key: &hmac::Key, text: &'a str) -> Option<&'a str> {
    let (claim, signature) = text.rsplit_once('.')?;
    hmac::verify(key, claim.as_bytes(), &URL_SAFE_NO_PAD.decode(signature).ok()?).ok()?;
    Some(claim)
}

fn encode(value: &impl Serialize) -> String {
    URL_SAFE_NO_PAD.encode(serde_json::json!(value).to_string())
}

fn decode<T: DeserializeOwned>(text: &str) -> Option<T> {
    serde_json::from_slice(&URL_SAFE_NO_PAD.decode(text).ok()?).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn token_id(key: &SessionKey, session: &str, second: i64) -> Result<String, TokenFault> {
        let Holder::Token(id) = key.verify(session, Timestamp::from_second(second).unwrap())?.holder else { panic!() };
        Ok(id)
    }

    #[test]
    fn a_session_holds_for_twelve_hours_under_its_own_key_and_unaltered() {
        let key = SessionKey::derived_from(b"one");
        let session = key.sign(&Holder::Token("abc".into()), Timestamp::UNIX_EPOCH).unwrap();
        assert_eq!(token_id(&key, &session, 43_199), Ok("abc".into()));
        assert_eq!(token_id(&key, &session, 43_200), Err(TokenFault::Expired));
        assert_eq!(token_id(&key, &session.replace(".43200.", ".99999."), 0), Err(TokenFault::Invalid));
        assert_eq!(token_id(&SessionKey::derived_from(b"other"), &session, 0), Err(TokenFault::Invalid));
    }
}
