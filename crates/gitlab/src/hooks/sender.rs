//! One HTTP request to a hook.

use std::io;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use ureq::Agent;
use ureq::http::{HeaderValue, Uri};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{DefaultConnector, NextTimeout};

use super::address::{LOCAL_REFUSAL, is_public, request_uri};
use super::event::Event;
use crate::Config;
use crate::records::Hook;

pub(super) struct Sender {
    allow_local: bool,
    timeout: Duration,
    /// Made when first needed, as reading the system's certificates takes a while.
    verifying: OnceLock<Agent>,
    trusting: OnceLock<Agent>,
}

impl Sender {
    pub(super) fn new(config: &Config) -> Self {
        let (allow_local, timeout) = (config.allow_local_hooks, config.hook_timeout);
        Self { allow_local, timeout, verifying: OnceLock::new(), trusting: OnceLock::new() }
    }

    /// Only a 2xx is a delivery. The error holds neither the token nor the URL, which may have a secret too.
    pub(super) fn send(&self, hook: &Hook, event: &Event) -> Result<(), String> {
        let verifies = hook.verifies_certificates();
        let agent = if verifies { &self.verifying } else { &self.trusting }.get_or_init(|| self.agent(verifies));
        let mut request = agent
            .post(request_uri(&hook.url).ok_or("its URL is not valid")?)
            .content_type("application/json")
            .header("x-gitlab-event", &event.kind)
            .header("idempotency-key", &event.idempotency_key);
        if let Some(token) = &hook.token {
            let mut value = HeaderValue::from_bytes(token.as_bytes()).map_err(|_| "its token is not valid")?;
            value.set_sensitive(true);
            request = request.header("x-gitlab-token", value);
        }
        match request.send(&event.body).map(|response| response.status()) {
            Ok(status) if status.is_success() => Ok(()),
            Ok(status) => Err(format!("it answered {status}")),
            Err(ureq::Error::BadUri(_)) => Err("its URL is not valid".into()),
            Err(error) => Err(error.to_string()),
        }
    }

    fn agent(&self, verifies: bool) -> Agent {
        let roots = if verifies { rustls_native_certs::load_native_certs().certs } else { Vec::new() };
        #[allow(deprecated, reason = "ring is the one crypto provider throughout")]
        let tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
            .root_certs(RootCerts::from(roots.iter().map(|root| Certificate::from_der(root).to_owned())))
            .disable_verification(!verifies);
        let config = Agent::config_builder()
            .tls_config(tls.build())
            .user_agent(concat!("rolebridge/", env!("CARGO_PKG_VERSION")))
            .timeout_global(Some(self.timeout))
            .http_status_as_error(false)
            .max_redirects(0)
            // A proxy would dial addresses that nobody here has judged.
            .proxy(None);
        Agent::with_parts(config.build(), DefaultConnector::default(), Guard { allow_local: self.allow_local })
    }
}

/// Judges the very addresses that are then dialled, so a name cannot change its answer in between.
#[derive(Debug)]
struct Guard {
    allow_local: bool,
}

impl Resolver for Guard {
    fn resolve(
        &self,
        uri: &Uri,
        config: &ureq::config::Config,
        timeout: NextTimeout,
    ) -> Result<ResolvedSocketAddrs, ureq::Error> {
        let addresses = DefaultResolver::default().resolve(uri, config, timeout)?;
        match addresses.iter().find(|address| !self.allow_local && !is_public(address.ip())) {
            Some(local) => Err(io::Error::other(format!("{} {LOCAL_REFUSAL}", local.ip())).into()),
            None => Ok(addresses),
        }
    }
}
