//! JSON in requests and replies.

use actix_web::HttpResponse;
use actix_web::http::header::{CONTENT_TYPE, HeaderValue};
use serde::Serialize;
use serde::de::{DeserializeOwned, Error as _};

use crate::{Call, Surface};

impl<S: Surface> Call<S> {
    /// The body as JSON, whatever its content type says. A byte-order mark is passed over.
    pub fn json<T: DeserializeOwned>(&self) -> Result<T, serde_json::Error> {
        serde_json::from_slice(self.unmarked_body())
    }

    /// Like [`json`](Self::json), but refuses an array, which serde would take for a struct's fields in order.
    pub fn json_object<T: DeserializeOwned>(&self) -> Result<T, serde_json::Error> {
        if self.unmarked_body().trim_ascii_start().starts_with(b"{") {
            self.json()
        } else {
            Err(serde_json::Error::custom("expected a JSON object"))
        }
    }

    fn unmarked_body(&self) -> &[u8] {
        self.body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.body)
    }
}

/// A 200 with JSON, for the routes that logins wait on. Unlike actix's own, it starts with room for a typical answer.
pub fn json_reply(answer: &impl Serialize) -> HttpResponse {
    let mut body = Vec::with_capacity(1_024);
    if let Err(error) = serde_json::to_writer(&mut body, answer) {
        return HttpResponse::from_error(actix_web::error::JsonPayloadError::Serialize(error));
    }
    HttpResponse::Ok().insert_header((CONTENT_TYPE, HeaderValue::from_static("application/json"))).body(body)
}
