//! The id that ties a response to its line in the access log.

use std::hash::{BuildHasher, RandomState};

use actix_web::HttpRequest;
use actix_web::http::header::{HeaderName, HeaderValue};

pub(super) const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
/// Room for a UUID or a trace id, and not for a token.
const LONGEST: usize = 64;

/// Counts up from a random start, so that workers and servers do not collide.
pub(super) struct RequestIds(u64);

impl RequestIds {
    pub(super) fn new() -> Self {
        Self(RandomState::new().hash_one(()))
    }

    /// The id that a proxy gave the request, if it is safe to log, or else a new one.
    pub(super) fn of(&mut self, request: &HttpRequest) -> HeaderValue {
        let is_plain = |id: &[u8]| {
            (1..=LONGEST).contains(&id.len())
                && id.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(byte))
        };
        request.headers().get(REQUEST_ID).filter(|id| is_plain(id.as_bytes())).cloned().unwrap_or_else(|| self.next())
    }

    fn next(&mut self) -> HeaderValue {
        self.0 = self.0.wrapping_add(1);
        let digits: [u8; 16] = std::array::from_fn(|place| match (self.0 >> (60 - 4 * place)) as u8 & 15 {
            digit @ 0..10 => b'0' + digit,
            digit => b'a' + digit - 10,
        });
        HeaderValue::from_bytes(&digits).unwrap_or_else(|_| self.0.into())
    }
}
