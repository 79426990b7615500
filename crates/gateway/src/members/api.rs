//! Talking to a members target, with failures that say whether a push can go on.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use rolebridge_members::Failure;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::migrate::{Client, Method, RemoteError, Reply, Target};

/// For a 429 that names no time.
const USUAL_PAUSE: Duration = Duration::from_secs(60);
/// A check that needs more requests than a rate limit allows would never end if it always began again. So after this
/// many reads, a pause of up to [`USUAL_PAUSE`] is waited out.
const READS_WORTH_A_PAUSE: usize = 100;

/// Sends requests to one target, with one of its tokens. Every address is built from the configured one.
#[derive(Clone)]
pub struct Api {
    client: Client,
    reads_since_pause: Arc<AtomicUsize>,
}

impl Api {
    pub(super) fn new(target: &Target, header: (&'static str, &str), token: String) -> Result<Self, Failure> {
        let client = Client::new(target, header, token).map_err(|RemoteError(cause)| Failure::Down(cause))?;
        Ok(Self { client, reads_since_pause: Arc::default() })
    }

    /// A copy that sends this header, in place of any other of that name.
    pub fn with_header(&self, name: &'static str, value: &str) -> Self {
        Self { client: self.client.with_header(name, value), ..self.clone() }
    }

    /// The JSON at a path. Anything but a success is a failure.
    pub fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T, Failure> {
        Ok(Self::accepted(self.send(Method::GET, path, None)?)?.json()?)
    }

    /// The reply, whatever its status, unless the product is down (no answer, or 502 to 504) or rate-limited (429).
    /// `path` starts with a slash.
    pub fn send(&self, method: Method, path: &str, body: Option<&Value>) -> Result<Reply, Failure> {
        loop {
            let reply =
                self.client.send(None, &method, path, body).map_err(|RemoteError(cause)| Failure::Down(cause))?;
            match reply.status {
                429 => {
                    let wait = reply.retry_after().unwrap_or(USUAL_PAUSE);
                    let reads = self.reads_since_pause.swap(0, Ordering::Relaxed);
                    if method != Method::GET || reads < READS_WORTH_A_PAUSE || wait > USUAL_PAUSE {
                        return Err(Failure::RateLimited { cause: reply.in_words(), wait });
                    }
                    std::thread::sleep(wait);
                }
                502..=504 => return Err(Failure::Down(reply.in_words())),
                _ => {
                    self.reads_since_pause.fetch_add(usize::from(method == Method::GET), Ordering::Relaxed);
                    return Ok(reply);
                }
            }
        }
    }

    /// The reply, if it is a success. A 401 is [`Failure::Down`], any other 4xx [`Failure::Refused`], and the rest
    /// [`Failure::BadReply`].
    pub fn accepted(reply: Reply) -> Result<Reply, Failure> {
        match reply.status {
            200..300 => Ok(reply),
            401 => Err(Failure::Down(reply.in_words())),
            400..500 => Err(Failure::Refused(reply.in_words())),
            _ => Err(Failure::BadReply(reply.in_words())),
        }
    }
}

/// So that `reply.json()?` works in an adapter.
impl From<RemoteError> for Failure {
    fn from(RemoteError(cause): RemoteError) -> Self {
        Self::BadReply(cause)
    }
}
