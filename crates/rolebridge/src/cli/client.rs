//! Calling the native API.

use std::time::Duration;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;
use ureq::http::{Method, Request, Response};
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use crate::config::Config;
use crate::data_dir::DataDir;
use crate::failure::{Context, Failure};

pub(super) struct Client {
    agent: ureq::Agent,
    url: String,
    token: String,
}

/// The address of a native route, with each part escaped.
pub(super) struct Address(String);

pub(super) fn at(segments: &[&str]) -> Address {
    Address(segments.iter().map(|segment| format!("/{}", utf8_percent_encode(segment, NON_ALPHANUMERIC))).collect())
}

impl Address {
    pub(super) fn query(self, name: &str, value: Option<&str>) -> Self {
        let Some(value) = value else { return self };
        let separator = if self.0.contains('?') { '&' } else { '?' };
        Self(format!("{}{separator}{name}={}", self.0, utf8_percent_encode(value, NON_ALPHANUMERIC)))
    }

    pub(super) fn flag(self, name: &str, set: bool) -> Self {
        self.query(name, set.then_some("true"))
    }
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().map(|value| value.trim().to_owned()).filter(|value| !value.is_empty())
}

/// Whether the environment leaves both the server and the token to the data directory.
pub(super) fn is_local() -> bool {
    variable("ROLEBRIDGE_URL").is_none() && variable("ROLEBRIDGE_TOKEN").is_none()
}

impl Client {
    pub(super) fn new(config: &Config) -> Result<Self, Failure> {
        let data_dir = DataDir::of(config);
        let local_url = data_dir.server_url().unwrap_or_else(|| format!("http://{}", config.listen));
        let url = variable("ROLEBRIDGE_URL").map_or(local_url.clone(), |url| url.trim_end_matches('/').into());
        let token = match variable("ROLEBRIDGE_TOKEN") {
            Some(token) => token,
            None if url == local_url => data_dir
                .admin_token()
                .context("no token: set ROLEBRIDGE_TOKEN, or give the server's --config or --data-dir")?,
            // The admin token goes to no server but its own.
            None => return Err(Failure(format!("set ROLEBRIDGE_TOKEN to a token of the server at {url}"))),
        };
        let roots = if url.starts_with("https:") { rustls_native_certs::load_native_certs().certs } else { Vec::new() };
        let roots = RootCerts::from(roots.iter().map(|root| Certificate::from_der(root).to_owned()));
        let agent = ureq::Agent::config_builder()
            .tls_config(TlsConfig::builder().root_certs(roots).build())
            .proxy(if url == local_url { None } else { ureq::Proxy::try_from_env() })
            .timeout_connect(Some(Duration::from_secs(10)))
            // Long enough for a directory read or a push.
            .timeout_recv_response(Some(Duration::from_secs(3_600)))
            .http_status_as_error(false)
            .max_redirects(0);
        Ok(Self { agent: agent.build().into(), url, token })
    }

    pub(super) fn get(&self, address: Address) -> Result<Value, Failure> {
        json(self.send(Method::GET, address, "application/json", &[])?)
    }

    pub(super) fn delete(&self, address: Address) -> Result<Value, Failure> {
        json(self.send(Method::DELETE, address, "application/json", &[])?)
    }

    pub(super) fn post(&self, address: Address, body: &Value) -> Result<Value, Failure> {
        json(self.send(Method::POST, address, "application/json", body.to_string().as_bytes())?)
    }

    pub(super) fn put(&self, address: Address, body: &Value) -> Result<Value, Failure> {
        json(self.send(Method::PUT, address, "application/json", body.to_string().as_bytes())?)
    }

    /// The response, if it is a success.
    pub(super) fn send(
        &self,
        method: Method,
        address: Address,
        content_type: &str,
        body: &[u8],
    ) -> Result<Response<ureq::Body>, Failure> {
        let request = Request::builder()
            .method(method)
            .uri(format!("{}/api/rolebridge/v1{}", self.url, address.0))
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
        let problem = json(response).unwrap_or_default();
        let parts = Vec::from_iter(["detail", "advice"].iter().filter_map(|part| problem.get(part)?.as_str()));
        if parts.is_empty() {
            return Err(Failure(format!("{} answered {status}: is it a rolebridge server?", self.url)));
        }
        Err(Failure(parts.join(": ")))
    }
}

pub(super) fn json(response: Response<ureq::Body>) -> Result<Value, Failure> {
    serde_json::from_reader(std::io::BufReader::new(response.into_body().into_reader()))
        .context("the reply is not JSON")
}
