//! The parts of a signed token. Nothing here is believed until a key has verified it.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jsonwebtoken::Algorithm;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use crate::claims::Claims;
use crate::error::{TokenError, excerpt};

const LONGEST_TOKEN: usize = 128 << 10;

pub(crate) struct Jwt<'a> {
    header: Header,
    pub(crate) claims: Claims,
    /// The header and the claims, as they were signed.
    pub(crate) message: &'a str,
    pub(crate) signature: &'a str,
}

/// A key or an address of keys in the header is never looked at.
#[derive(Deserialize)]
struct Header {
    alg: String,
    kid: Option<String>,
    crit: Option<IgnoredAny>,
}

impl<'a> Jwt<'a> {
    pub(crate) fn parse(text: &'a str) -> Result<Self, TokenError> {
        if text.len() > LONGEST_TOKEN {
            return Err(TokenError::Malformed("it is longer than 128 KiB"));
        }
        let lacks_parts = TokenError::Malformed("it does not have three parts");
        let Some((message, signature)) = text.rsplit_once('.') else { return Err(lacks_parts) };
        let (header, claims) =
            message.split_once('.').filter(|(_, claims)| !claims.contains('.')).ok_or(lacks_parts)?;
        let header: Header = decode(header).ok_or(TokenError::Malformed("its header cannot be read"))?;
        if header.crit.is_some() {
            return Err(TokenError::Malformed("its header demands an extension"));
        }
        let claims = decode(claims).ok_or(TokenError::Malformed("its claims cannot be read"))?;
        Ok(Self { header, claims, message, signature })
    }

    pub(crate) fn key_id(&self) -> Option<&str> {
        self.header.kid.as_deref()
    }

    /// Only one with a public key. With a shared secret, anyone could sign with the text of a published key.
    pub(crate) fn algorithm(&self) -> Result<Algorithm, TokenError> {
        use Algorithm::{ES256, ES384, PS256, PS384, PS512, RS256, RS384, RS512};
        match self.header.alg.parse() {
            Ok(algorithm @ (RS256 | RS384 | RS512 | PS256 | PS384 | PS512 | ES256 | ES384)) => Ok(algorithm),
            _ => Err(TokenError::Algorithm(excerpt(&self.header.alg))),
        }
    }
}

fn decode<T: DeserializeOwned>(part: &str) -> Option<T> {
    serde_json::from_slice(&URL_SAFE_NO_PAD.decode(part).ok()?).ok()
}
