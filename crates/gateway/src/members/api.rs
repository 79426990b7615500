//! Talking to a members target, with failures that say whether a push can go on.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use arc_swap::ArcSwapOption;
use rolebridge_members::Failure;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::Transport;
use crate::migrate::{Client, Method, RemoteError, Reply, Supervisor, Target};

/// For a 429 that names no time.
const USUAL_PAUSE: Duration = Duration::from_secs(60);
/// A check that needs more requests than a rate limit allows would never end if it always began again. So after this
/// many reads, a pause of up to [`USUAL_PAUSE`] is waited out.
const READS_WORTH_A_PAUSE: usize = 100;

/// Ties a target's clients to the round of `auto` that is running, if any. They outlast many rounds. Clones share it.
#[derive(Clone, Default)]
pub(super) struct Supervision {
    supervisor: Arc<ArcSwapOption<Supervisor>>,
    requests: Arc<AtomicUsize>,
}

impl Supervision {
    pub(super) fn begin_round(&self, supervisor: &Supervisor) {
        self.supervisor.store(Some(Arc::new(supervisor.clone())));
        self.requests.store(0, Ordering::Relaxed);
    }

    /// How many this round has sent.
    pub(super) fn requests(&self) -> usize {
        self.requests.load(Ordering::Relaxed)
    }
}

/// Sends requests to one target, with one of its tokens. Every address is built from the configured one.
#[derive(Clone)]
pub struct Api {
    client: Client,
    supervision: Supervision,
    reads_since_pause: Arc<AtomicUsize>,
}

impl Api {
    pub(super) fn new(
        target: &Target,
        header: (&'static str, &str),
        token: String,
        supervision: &Supervision,
    ) -> Result<Self, Failure> {
        let client = Client::new(target, header, token).map_err(|RemoteError(cause)| Failure::Down(cause))?;
        Ok(Self { client, supervision: supervision.clone(), reads_since_pause: Arc::default() })
    }

    /// A copy that sends this header, in place of any other of that name.
    pub fn with_header(&self, name: &'static str, value: &str) -> Self {
        Self { client: self.client.with_header(name, value), ..self.clone() }
    }

    /// The JSON at a path. Anything but a success is a failure.
    pub fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T, Failure> {
        Transport::get(self, path)
    }

    /// The reply, whatever its status, unless the product is down (no answer, or 502 to 504) or rate-limited (429).
    /// `path` starts with a slash.
    pub fn send(&self, method: Method, path: &str, body: Option<&Value>) -> Result<Reply, Failure> {
        let supervisor = self.supervision.supervisor.load_full();
        self.supervision.requests.fetch_add(1, Ordering::Relaxed);
        let down = |RemoteError(cause)| Failure::Down(cause);
        loop {
            let reply = self.client.send(supervisor.as_deref(), &method, path, body).map_err(down)?;
            match reply.status {
                429 => {
                    let wait = reply.retry_after().unwrap_or(USUAL_PAUSE);
                    let reads = self.reads_since_pause.swap(0, Ordering::Relaxed);
                    if method != Method::GET || reads < READS_WORTH_A_PAUSE || wait > USUAL_PAUSE {
                        return Err(Failure::RateLimited { cause: reply.in_words(), wait });
                    }
                    match &supervisor {
                        Some(supervisor) => supervisor.sleep(wait).map_err(down)?,
                        None => std::thread::sleep(wait),
                    }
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
