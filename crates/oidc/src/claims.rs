//! The claims of a token, and the checks that every token must pass.

use jiff::{SignedDuration, Timestamp};
use serde::Deserialize;
use serde_json::{Map, Value};

use crate::error::{TokenError, excerpt};

/// How far an issuer's clock may be ahead of ours. A token's end gets no such grace.
const CLOCK_SKEW: SignedDuration = SignedDuration::from_secs(60);

#[derive(Deserialize)]
pub(crate) struct Claims(Map<String, Value>);

impl Claims {
    /// The claim with this name, or at this dotted path. A name may itself hold dots, as a URL does.
    pub(crate) fn at(&self, path: &str) -> Option<&Value> {
        find(&self.0, path).filter(|value| !value.is_null())
    }

    /// A claim that is a text, and not an empty one.
    pub(crate) fn text(&self, name: &str) -> Option<&str> {
        self.0.get(name)?.as_str().filter(|text| !text.is_empty())
    }

    fn audiences(&self) -> Vec<&str> {
        match self.0.get("aud") {
            Some(Value::Array(audiences)) => audiences.iter().filter_map(Value::as_str).collect(),
            _ => self.text("aud").into_iter().collect(),
        }
    }

    pub(crate) fn is_for(&self, audience: &str) -> bool {
        self.audiences().contains(&audience)
    }

    pub(crate) fn wrong_audience(&self, wanted: &[&str]) -> TokenError {
        TokenError::Audience { found: excerpt(&self.audiences().join(", ")), wanted: wanted.join(" or ") }
    }

    /// The end of a token that is valid now.
    pub(crate) fn valid_until(&self, now: Timestamp) -> Result<Timestamp, TokenError> {
        let end = self.time("exp")?.ok_or(TokenError::MissingClaim("exp"))?;
        if end <= now {
            return Err(TokenError::Expired(end));
        }
        match self.time("nbf")?.max(self.time("iat")?) {
            Some(start) if start.duration_since(now) > CLOCK_SKEW => Err(TokenError::NotYetValid(start)),
            _ => Ok(end),
        }
    }

    fn time(&self, name: &'static str) -> Result<Option<Timestamp>, TokenError> {
        let Some(value) = self.at(name) else { return Ok(None) };
        let time = value.as_f64().and_then(|seconds| Timestamp::from_second(seconds as i64).ok());
        time.map(Some).ok_or(TokenError::MissingClaim(name))
    }
}

fn find<'a>(object: &'a Map<String, Value>, path: &str) -> Option<&'a Value> {
    object.get(path).or_else(|| {
        path.match_indices('.').find_map(|(dot, _)| {
            let inner = object.get(path.get(..dot)?)?.as_object()?;
            find(inner, path.get(dot + 1..)?)
        })
    })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_token_is_valid_from_a_minute_before_its_start_until_its_end() {
        let at = |second| Timestamp::from_second(second).unwrap();
        let check = |claims| serde_json::from_value::<Claims>(claims).unwrap().valid_until(at(1_000));
        assert_eq!(check(json!({"exp": 1_001.5, "nbf": 1_060, "iat": 1_060})), Ok(at(1_001)));
        assert_eq!(check(json!({"exp": 1_000})), Err(TokenError::Expired(at(1_000))));
        for start in ["nbf", "iat"] {
            assert_eq!(check(json!({"exp": 2_000, start: 1_061})), Err(TokenError::NotYetValid(at(1_061))));
            assert_eq!(check(json!({"exp": 2_000, start: "soon"})), Err(TokenError::MissingClaim(start)));
        }
        for end in [json!(null), json!("2000"), json!(1e300)] {
            assert_eq!(check(json!({"exp": end})), Err(TokenError::MissingClaim("exp")));
        }
    }
}
