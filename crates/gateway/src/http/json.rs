//! Reading a request's body as JSON.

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
