//! The public keys that an issuer publishes.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jsonwebtoken::{Algorithm, DecodingKey};
use ring::digest::{SHA256, digest};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::{FetchError, excerpt};
use crate::jwt::Jwt;

/// From 2,048 to 8,192 bits. A shorter key is weak, and a longer one slow.
const MODULUS_BYTES: std::ops::RangeInclusive<usize> = 256..=1_024;

/// A digest that tells one key, or one configuration, from every other.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Fingerprint(pub(crate) String);

impl Fingerprint {
    pub(crate) fn of(text: &str) -> Self {
        Self(URL_SAFE_NO_PAD.encode(digest(&SHA256, text.as_bytes())))
    }
}

pub(crate) struct KeySet(Vec<Key>);

pub(crate) struct Key {
    id: Option<String>,
    algorithms: Vec<Algorithm>,
    public: DecodingKey,
    /// Of the key itself, as an issuer may use an id again.
    pub(crate) fingerprint: Fingerprint,
}

impl KeySet {
    /// Passes over the keys that cannot verify a token, such as those for encryption.
    pub(crate) fn parse(document: &str) -> Result<Self, FetchError> {
        #[derive(Deserialize)]
        struct Document {
            keys: Vec<Value>,
        }
        let Document { keys } = serde_json::from_str(document)
            .map_err(|error| FetchError::Invalid { document: "list of keys", cause: excerpt(&error.to_string()) })?;
        Ok(Self(keys.iter().filter_map(Key::parse).collect()))
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// A token needs no key id while only one key can be meant.
    pub(crate) fn find(&self, id: Option<&str>, algorithm: Algorithm) -> Option<&Key> {
        let mut fitting = self.0.iter().filter(|key| key.algorithms.contains(&algorithm));
        match id {
            Some(id) => fitting.find(|key| key.id.as_deref() == Some(id)),
            None => fitting.next().filter(|_| fitting.next().is_none()),
        }
    }

    pub(crate) fn has(&self, fingerprint: &Fingerprint) -> bool {
        self.0.iter().any(|key| key.fingerprint == *fingerprint)
    }
}

impl Key {
    fn parse(jwk: &Value) -> Option<Self> {
        use Algorithm::{ES256, ES384, PS256, PS384, PS512, RS256, RS384, RS512};
        let field = |name| jwk.get(name)?.as_str();
        // Some issuers pad their numbers.
        let number = |name| field(name).map(|text| text.trim_end_matches('='));
        if field("use").is_some_and(|purpose| purpose != "sig") {
            return None;
        }
        let (mut algorithms, numbers) = match (field("kty")?, field("crv")) {
            ("RSA", _) => (vec![RS256, RS384, RS512, PS256, PS384, PS512], [number("n")?, number("e")?]),
            ("EC", Some("P-256")) => (vec![ES256], [number("x")?, number("y")?]),
            ("EC", Some("P-384")) => (vec![ES384], [number("x")?, number("y")?]),
            _ => return None,
        };
        let public = match (field("kty")?, numbers) {
            ("RSA", [modulus, _]) if !has_usable_size(modulus) => return None,
            ("RSA", [modulus, exponent]) => DecodingKey::from_rsa_components(modulus, exponent).ok()?,
            (_, [x, y]) => DecodingKey::from_ec_components(x, y).ok()?,
        };
        if let Some(only) = field("alg") {
            algorithms = vec![only.parse().ok().filter(|only| algorithms.contains(only))?];
        }
        let fingerprint = Fingerprint::of(&numbers.join("."));
        Some(Self { id: field("kid").map(String::from), algorithms, public, fingerprint })
    }

    pub(crate) fn has_signed(&self, jwt: &Jwt<'_>, algorithm: Algorithm) -> bool {
        jsonwebtoken::crypto::verify(jwt.signature, jwt.message.as_bytes(), &self.public, algorithm).unwrap_or(false)
    }
}

fn has_usable_size(modulus: &str) -> bool {
    let bytes = URL_SAFE_NO_PAD.decode(modulus).unwrap_or_default();
    MODULUS_BYTES.contains(&bytes.iter().skip_while(|byte| **byte == 0).count())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn rsa(id: &str, bytes: usize) -> Value {
        json!({"kty": "RSA", "kid": id, "n": URL_SAFE_NO_PAD.encode(vec![0xff; bytes]), "e": "AQAB"})
    }

    fn with(mut key: Value, field: &str, value: &str) -> Value {
        key[field] = value.into();
        key
    }

    #[test]
    fn only_strong_public_keys_for_signatures_are_taken() {
        let keys = json!({"keys": [
            rsa("weak", 128),
            with(rsa("encrypts", 256), "use", "enc"),
            with(rsa("shared", 256), "alg", "HS256"),
            {"kty": "oct", "kid": "secret", "k": "c2VjcmV0"},
            7,
            rsa("good", 256),
        ]});
        let keys = KeySet::parse(&keys.to_string()).unwrap();
        assert_eq!(keys.len(), 1);
        assert!(keys.find(Some("good"), Algorithm::PS256).is_some());
        assert!(keys.find(Some("good"), Algorithm::ES256).is_none());
    }

    #[test]
    fn a_key_serves_its_own_algorithm_and_needs_an_id_among_several() {
        let keys = json!({"keys": [with(rsa("one", 256), "alg", "RS256"), rsa("two", 384)]});
        let keys = KeySet::parse(&keys.to_string()).unwrap();
        let found = |id, algorithm| keys.find(id, algorithm).and_then(|key| key.id.as_deref());
        assert_eq!(found(Some("one"), Algorithm::PS256), None);
        assert_eq!(found(None, Algorithm::PS256), Some("two"));
        assert_eq!(found(None, Algorithm::RS256), None);
    }
}
