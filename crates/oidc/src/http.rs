//! Asking an issuer: briefly, for a bounded reply, and never following a redirect.

use std::time::Duration;

use rolebridge_tls::Trust;
use ureq::http::Response;
use url::Url;

use crate::address::is_loopback;
use crate::config::IssuerConfig;
use crate::error::FetchError;

const LARGEST_REPLY: u64 = 1 << 20;
pub(crate) const TIMEOUT: Duration = Duration::from_secs(10);

pub(crate) struct Http(ureq::Agent);

pub(crate) struct Reply {
    pub(crate) status: u16,
    pub(crate) body: String,
}

impl Http {
    /// It reads `ca_file`, so that a new one needs no restart.
    pub(crate) fn new(config: &IssuerConfig) -> Result<Self, FetchError> {
        let mut addresses = std::iter::once(&config.url).chain(&config.other_origins);
        let needs_trust = config.ca_file.is_some() || addresses.any(|address| address.is_secure());
        let trust = if needs_trust { Trust::load(config.ca_file.as_deref()) } else { Ok(Trust::nobody()) };
        let agent = ureq::Agent::config_builder()
            .tls_config(trust.map_err(|error| FetchError::Trust(error.to_string()))?.ureq_config())
            .user_agent(concat!("rolebridge/", env!("CARGO_PKG_VERSION")))
            .accept("application/json")
            .timeout_global(Some(TIMEOUT))
            .http_status_as_error(false)
            .max_redirects(0);
        Ok(Self(agent.build().into()))
    }

    /// The body of a 200.
    pub(crate) fn get(&self, url: &Url) -> Result<String, FetchError> {
        match read(url, self.0.get(url.as_str()).config().proxy(proxy_for(url)).build().call())? {
            Reply { status: 200, body } => Ok(body),
            Reply { status, .. } => Err(FetchError::Status { url: url.to_string(), status }),
        }
    }

    pub(crate) fn post(
        &self,
        url: &Url,
        authorization: Option<&str>,
        form: &[(&str, &str)],
    ) -> Result<Reply, FetchError> {
        let mut request = self.0.post(url.as_str()).config().proxy(proxy_for(url)).build();
        if let Some(value) = authorization {
            request = request.header("authorization", value);
        }
        read(url, request.send_form(form.iter().copied()))
    }
}

/// Only a request over TLS leaves this machine, so a proxy cannot read or change one.
fn proxy_for(url: &Url) -> Option<ureq::Proxy> {
    ureq::Proxy::try_from_env().filter(|_| !is_loopback(url))
}

fn read(url: &Url, response: Result<Response<ureq::Body>, ureq::Error>) -> Result<Reply, FetchError> {
    let reply = response.and_then(|mut response| {
        let body = response.body_mut().with_config().limit(LARGEST_REPLY).read_to_string()?;
        Ok(Reply { status: response.status().as_u16(), body })
    });
    reply.map_err(|error| {
        let cause = match error {
            ureq::Error::BodyExceedsLimit(_) => "the reply is larger than 1 MiB".into(),
            ureq::Error::Timeout(_) => format!("no answer within {} s", TIMEOUT.as_secs()),
            ureq::Error::Io(cause) => cause.to_string(),
            other => other.to_string(),
        };
        FetchError::Unreachable { url: url.to_string(), cause }
    })
}
