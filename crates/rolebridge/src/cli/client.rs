//! Calling the native API.

use std::io::Read;
use std::time::Duration;

use rolebridge_admin::types::{NOTE_HEADER, ProblemDetails};
use rolebridge_tls::Trust;
use serde::Serialize;
use ureq::http::{Method, Request, Response};

use super::address::Address;
use super::output::print_warning;
use super::reply::Reply;
use crate::config::Config;
use crate::data_dir::DataDir;
use crate::failure::{Context, Failure};

const JSON: &str = "application/json";
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// Long enough for a sync or a push.
const REPLY_TIMEOUT: Duration = Duration::from_secs(3_600);

pub(super) struct Client {
    agent: ureq::Agent,
    url: String,
    token: String,
}

/// Whether the server and the token both come from the data directory, and neither from the environment.
pub(super) fn is_local() -> bool {
    environment_variable("ROLEBRIDGE_URL").is_none() && environment_variable("ROLEBRIDGE_TOKEN").is_none()
}

/// A blank variable counts as not set.
fn environment_variable(name: &str) -> Option<String> {
    // `$(cat FILE)` keeps the file's byte-order mark.
    let value = std::env::var(name).ok()?.trim_start_matches('\u{feff}').trim().to_owned();
    (!value.is_empty()).then_some(value)
}

impl Client {
    pub(super) fn new(config: &Config) -> Result<Self, Failure> {
        let data_dir = DataDir::of(config);
        let local_url = data_dir.server_url().unwrap_or_else(|| format!("http://{}", config.listen));
        let url = match environment_variable("ROLEBRIDGE_URL") {
            Some(url) => url.trim_end_matches('/').to_owned(),
            None => local_url.clone(),
        };
        let is_local_server = url == local_url;
        let token = match environment_variable("ROLEBRIDGE_TOKEN") {
            Some(token) => token,
            None if is_local_server => data_dir
                .admin_token()
                .context("no token: set ROLEBRIDGE_TOKEN, or give the server's --config or --data-dir")?,
            // The admin token is never sent to another server.
            None => return Err(Failure(format!("set ROLEBRIDGE_TOKEN to a token of the server at {url}"))),
        };
        let trust = if url.starts_with("https:") { Trust::system() } else { Trust::nobody() };
        let agent = ureq::Agent::config_builder()
            .tls_config(trust.ureq_config())
            .proxy(if is_local_server { None } else { ureq::Proxy::try_from_env() })
            .timeout_connect(Some(CONNECT_TIMEOUT))
            .timeout_recv_response(Some(REPLY_TIMEOUT))
            .http_status_as_error(false)
            .max_redirects(0);
        Ok(Self { agent: agent.build().into(), url, token })
    }

    pub(super) fn get(&self, address: Address) -> Result<Reply, Failure> {
        read_reply(self.send(Method::GET, address, JSON, &[])?)
    }

    pub(super) fn delete(&self, address: Address) -> Result<Reply, Failure> {
        read_reply(self.send(Method::DELETE, address, JSON, &[])?)
    }

    pub(super) fn post(&self, address: Address, body: &impl Serialize) -> Result<Reply, Failure> {
        read_reply(self.send(Method::POST, address, JSON, &serde_json::to_vec(body)?)?)
    }

    pub(super) fn post_without_body(&self, address: Address) -> Result<Reply, Failure> {
        read_reply(self.send(Method::POST, address, JSON, &[])?)
    }

    pub(super) fn post_file(&self, address: Address, bytes: &[u8]) -> Result<Reply, Failure> {
        read_reply(self.send(Method::POST, address, "application/octet-stream", bytes)?)
    }

    pub(super) fn put(&self, address: Address, body: &impl Serialize) -> Result<Reply, Failure> {
        read_reply(self.send(Method::PUT, address, JSON, &serde_json::to_vec(body)?)?)
    }

    /// The body of the reply, to read as it arrives.
    pub(super) fn stream(&self, method: Method, address: Address) -> Result<impl Read + use<>, Failure> {
        let response = self.send(method, address, JSON, &[])?;
        if let Some(note) = response.headers().get(NOTE_HEADER).and_then(|note| note.to_str().ok()) {
            print_warning(note);
        }
        Ok(response.into_body().into_reader())
    }

    /// Any status but a success is a failure, in the server's words.
    fn send(
        &self,
        method: Method,
        address: Address,
        content_type: &str,
        body: &[u8],
    ) -> Result<Response<ureq::Body>, Failure> {
        let request = Request::builder()
            .method(method)
            .uri(format!("{}/api/rolebridge/v1{address}", self.url))
            .header("authorization", format!("Bearer {}", self.token))
            .header("content-type", content_type)
            .body(body)
            .context("ROLEBRIDGE_URL or ROLEBRIDGE_TOKEN is not valid")?;
        let response = self.agent.run(request).map_err(|error| {
            let advice = "start it with `rolebridge serve`, or set ROLEBRIDGE_URL";
            Failure(format!("cannot reach the server at {} ({error}): {advice}", self.url))
        })?;
        let status = response.status();
        if status.is_success() {
            return Ok(response);
        }
        Err(Failure(match read_reply(response).and_then(|reply| reply.parse()) {
            Ok(ProblemDetails { detail, advice: Some(advice), .. }) => format!("{detail}: {advice}"),
            Ok(ProblemDetails { detail, advice: None, .. }) => detail,
            Err(_) => format!("{} answered {status}: is it a rolebridge server?", self.url),
        }))
    }
}

fn read_reply(response: Response<ureq::Body>) -> Result<Reply, Failure> {
    let mut json = Vec::new();
    response.into_body().into_reader().read_to_end(&mut json).context("the reply broke off")?;
    Ok(Reply::from_json(json))
}
