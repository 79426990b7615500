//! What the clients for mappings and for members have in common, so that an adapter writes its paging once.

use rolebridge_members::Failure;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::api::Api;
use crate::migrate::{Http, Method, RemoteError, Reply};

/// An [`Http`] or an [`Api`]. They differ in how they retry, and in how much their errors tell.
pub trait Transport {
    /// Why a request failed. A reply that makes no sense is a [`RemoteError`] first.
    type Error: From<RemoteError>;

    /// The reply, even if it is a refusal. `path` starts with a slash.
    fn send(&self, method: Method, path: &str, body: Option<&Value>) -> Result<Reply, Self::Error>;

    /// The body of a success.
    fn json<T: DeserializeOwned>(reply: Reply) -> Result<T, Self::Error>;

    /// Says what is being done, if anyone listens.
    fn progress(&self, _doing: &str) -> Result<(), Self::Error> {
        Ok(())
    }

    /// The JSON at a path.
    fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T, Self::Error> {
        Self::json(self.send(Method::GET, path, None)?)
    }

    /// The JSON that a write is answered with. So a proxy's sign-in page is no success.
    fn submit<T: DeserializeOwned>(&self, method: Method, path: &str, body: &Value) -> Result<T, Self::Error> {
        Self::json(self.send(method, path, Some(body))?)
    }
}

impl Transport for Http<'_> {
    type Error = RemoteError;

    fn send(&self, method: Method, path: &str, body: Option<&Value>) -> Result<Reply, RemoteError> {
        Http::send(self, method, path, body)
    }

    fn json<T: DeserializeOwned>(reply: Reply) -> Result<T, RemoteError> {
        reply.json()
    }

    fn progress(&self, doing: &str) -> Result<(), RemoteError> {
        Http::progress(self, doing)
    }
}

impl Transport for Api {
    type Error = Failure;

    fn send(&self, method: Method, path: &str, body: Option<&Value>) -> Result<Reply, Failure> {
        Api::send(self, method, path, body)
    }

    fn json<T: DeserializeOwned>(reply: Reply) -> Result<T, Failure> {
        Ok(Api::accepted(reply)?.json()?)
    }
}
