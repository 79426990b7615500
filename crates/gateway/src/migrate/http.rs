//! Talking to a target. Every address is built from the configured one, so the token can go nowhere else.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rolebridge_tls::Trust;
use serde::de::DeserializeOwned;
use serde_json::Value;
pub use ureq::http::Method;
use ureq::http::{HeaderMap, Request};

use super::error::RemoteError;
use super::request::Progress;
use super::retry;
use super::settings::Target;
use super::supervisor::Supervisor;

const LARGEST_REPLY: u64 = 256 << 20;
/// How many characters of a refusal are repeated in the error.
const LONGEST_QUOTE: usize = 300;
/// A run of letters and digits from a token is taken for a secret from this length on.
const SHORTEST_SECRET: usize = 8;
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_');

/// Sends requests to one target, with its token.
#[derive(Clone)]
pub struct Http<'a> {
    client: Client,
    progress: &'a Progress,
    supervisor: Option<Supervisor>,
    /// Copies share it.
    unrefused_writes: Arc<AtomicUsize>,
}

/// Sends each request once.
#[derive(Clone)]
pub(crate) struct Client {
    agent: ureq::Agent,
    base: String,
    token: String,
    headers: Vec<(&'static str, String)>,
}

/// A target's answer.
pub struct Reply {
    /// The HTTP status.
    pub status: u16,
    headers: HeaderMap,
    /// With the token taken out, should the product repeat it.
    body: String,
    request: String,
}

impl<'a> Http<'a> {
    pub(super) fn new(
        target: &Target,
        header: (&'static str, &str),
        progress: &'a Progress,
    ) -> Result<Self, RemoteError> {
        let token = target.token().map_err(RemoteError)?;
        Ok(Self {
            client: Client::new(target, header, token)?,
            progress,
            supervisor: None,
            unrefused_writes: Arc::default(),
        })
    }

    /// The same client, for a background job: it sends nothing once the job must end, and reports outages.
    pub(super) fn supervised_by(self, supervisor: &Supervisor) -> Self {
        Self { supervisor: Some(supervisor.clone()), ..self }
    }

    /// How many writes the target has not clearly refused. If it grows during a change that fails, some or all of that
    /// change may have been made.
    pub(super) fn unrefused_writes(&self) -> usize {
        self.unrefused_writes.load(Ordering::Relaxed)
    }

    /// Escapes text for a segment of a path, or for a query.
    pub fn escape(text: &str) -> String {
        utf8_percent_encode(text, ESCAPED).to_string()
    }

    /// A copy that sends this header, in place of any other of that name.
    pub fn with_header(&self, name: &'static str, value: &str) -> Self {
        Self {
            client: self.client.with_header(name, value),
            progress: self.progress,
            supervisor: self.supervisor.clone(),
            unrefused_writes: self.unrefused_writes.clone(),
        }
    }

    /// Says what is being done. Fails once nobody waits for the result, so call it only where it is safe to stop.
    pub fn progress(&self, doing: &str) -> Result<(), RemoteError> {
        let is_heard = (self.progress)(doing);
        if is_heard { Ok(()) } else { Err(RemoteError("the command was interrupted".into())) }
    }

    /// The JSON at a path. Anything but a success is an error.
    pub fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T, RemoteError> {
        self.send(Method::GET, path, None)?.json()
    }

    /// The reply, whatever its status, after waiting as often as the product asks. `path` starts with a slash.
    pub fn send(&self, method: Method, path: &str, body: Option<&Value>) -> Result<Reply, RemoteError> {
        let mut attempts = 0;
        loop {
            let result = self.client.send(self.supervisor.as_ref(), &method, path, body);
            let is_refused = result.as_ref().is_ok_and(|reply| (300..500).contains(&reply.status));
            self.unrefused_writes.fetch_add(usize::from(method != Method::GET && !is_refused), Ordering::Relaxed);
            let reply = result?;
            attempts += 1;
            let now = jiff::Timestamp::now();
            let Some(wait) = retry::wait(&method, reply.status, &reply.headers, attempts, now) else {
                return Ok(reply);
            };
            (self.progress)(&format!("the target answered {}: waiting {} s", reply.status, wait.as_secs()));
            match &self.supervisor {
                Some(supervisor) => supervisor.sleep(wait)?,
                None => std::thread::sleep(wait),
            }
        }
    }
}

impl Client {
    pub(crate) fn new(
        target: &Target,
        (header, prefix): (&'static str, &str),
        token: String,
    ) -> Result<Self, RemoteError> {
        let is_secure = target.url.scheme() == "https";
        let trust = if is_secure { Trust::load(target.ca_file.as_deref()) } else { Ok(Trust::nobody()) };
        let trust = trust.map_err(|error| RemoteError(format!("ca_file: {error}")))?;
        let is_local = matches!(target.url.host_str(), Some("localhost" | "127.0.0.1" | "[::1]"));
        let agent = ureq::Agent::config_builder()
            .tls_config(trust.ureq_config())
            // A proxy could read the token of a plain request.
            .proxy(ureq::Proxy::try_from_env().filter(|_| is_secure && !is_local))
            .user_agent(concat!("rolebridge/", env!("CARGO_PKG_VERSION")))
            .timeout_connect(Some(Duration::from_secs(10)))
            .timeout_global(Some(Duration::from_secs(120)))
            .http_status_as_error(false)
            .max_redirects(0);
        let headers = vec![(header, format!("{prefix}{token}")), ("accept", "application/json".into())];
        Ok(Self { agent: agent.build().into(), base: target.url.as_str().trim_end_matches('/').into(), token, headers })
    }

    pub(crate) fn with_header(&self, name: &'static str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.retain(|(other, _)| !other.eq_ignore_ascii_case(name));
        client.headers.push((name, value.into()));
        client
    }

    pub(crate) fn send(
        &self,
        supervisor: Option<&Supervisor>,
        method: &Method,
        path: &str,
        body: Option<&Value>,
    ) -> Result<Reply, RemoteError> {
        let Some(supervisor) = supervisor else { return self.attempt(method, path, body) };
        supervisor.allow_request()?;
        let result = self.attempt(method, path, body);
        let reply = result.as_ref().ok();
        supervisor.note_reply(reply.map(|reply| reply.status), reply.and_then(Reply::retry_after));
        result
    }

    fn attempt(&self, method: &Method, path: &str, body: Option<&Value>) -> Result<Reply, RemoteError> {
        let described = format!("{method} {}{path}", self.base);
        let mut request = Request::builder().method(method).uri(format!("{}{path}", self.base));
        for (name, value) in &self.headers {
            request = request.header(*name, value);
        }
        let failed = |error: ureq::Error| RemoteError(format!("{described} failed: {error}"));
        let response = match body {
            Some(body) => {
                let request = request.header("content-type", "application/json").body(body.to_string());
                request.map(|request| self.agent.run(request))
            }
            None => request.body(()).map(|request| self.agent.run(request)),
        };
        let (parts, mut body) = response.map_err(ureq::Error::from).flatten().map_err(failed)?.into_parts();
        let bytes = body.with_config().limit(LARGEST_REPLY).read_to_vec().map_err(failed)?;

        let mut body = String::from_utf8_lossy(&bytes).into_owned();
        if !parts.status.is_success() {
            body = without_token(&body, &self.token);
        }
        Ok(Reply { status: parts.status.as_u16(), headers: parts.headers, body, request: described })
    }
}

/// A page that repeats the token may have escaped its punctuation, so the runs between that are taken out too.
fn without_token(text: &str, token: &str) -> String {
    let runs = token.split(|c: char| !c.is_ascii_alphanumeric()).filter(|run| run.len() >= SHORTEST_SECRET);
    runs.fold(text.replace(token, "(the token)"), |text, run| text.replace(run, "(a part of the token)"))
}

impl Reply {
    /// A header's value, if it is text.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    /// Whether the body holds these words.
    pub fn says(&self, words: &str) -> bool {
        self.body.contains(words)
    }

    /// The reply, if it is a success.
    pub fn success(self) -> Result<Self, RemoteError> {
        if (200..300).contains(&self.status) { Ok(self) } else { Err(RemoteError(self.in_words())) }
    }

    pub(crate) fn retry_after(&self) -> Option<Duration> {
        retry::retry_after(&self.headers, jiff::Timestamp::now())
    }

    /// The request and its answer, for a reply that is no success.
    pub(crate) fn in_words(&self) -> String {
        let said = match self.status {
            300..400 => "a redirect, which is never followed: correct the target's url".into(),
            _ => {
                let start: String = self.body.chars().take(LONGEST_QUOTE).collect();
                Vec::from_iter(start.split_whitespace()).join(" ")
            }
        };
        let wait = self.header("retry-after").map(|wait| format!(" (Retry-After: {wait})")).unwrap_or_default();
        format!("{} answered {}{wait} {said}", self.request, self.status).trim_end().into()
    }

    /// The body of a success. A login page, or anything else that is not a `T`, is an error.
    pub fn json<T: DeserializeOwned>(self) -> Result<T, RemoteError> {
        self.success()?.json_of_any_status()
    }

    /// The body, for a refusal that tells something.
    pub fn json_of_any_status<T: DeserializeOwned>(self) -> Result<T, RemoteError> {
        let Self { body, request, .. } = self;
        serde_json::from_str(&body).map_err(|error| {
            let at = format!("line {}, column {}", error.line(), error.column());
            RemoteError(format!("{request} did not answer with the JSON that this kind of target gives ({at})"))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::without_token;

    #[test]
    fn a_token_is_taken_out_of_a_refusal_even_if_it_is_escaped_there() {
        let without = |text| without_token(text, "q7Zk2mWx9/Lp4Rt8vNc3==");
        assert_eq!(without("bad key q7Zk2mWx9/Lp4Rt8vNc3=="), "bad key (the token)");
        assert_eq!(without("q7Zk2mWx9&#x2F;Lp4Rt8vNc3=="), "(a part of the token)&#x2F;(a part of the token)==");
    }
}
