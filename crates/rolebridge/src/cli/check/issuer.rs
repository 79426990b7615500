//! Fetches one issuer's keys, and says what came of it.

use std::time::SystemTime;

use rolebridge_admin::Console;
use rolebridge_oidc::{Issuer, IssuerConfig};
use serde::Serialize;

use super::directory::Remark;

#[derive(Serialize)]
pub(super) struct IssuerReport {
    pub(super) name: String,
    pub(super) url: String,
    /// How many of its keys can verify a token.
    pub(super) keys: usize,
    pub(super) allows: usize,
    /// Only if the console signs in through it.
    pub(super) redirect_uri: Option<String>,
    pub(super) why_no_sign_in: Option<&'static str>,
    pub(super) problems: Vec<Remark>,
}

impl IssuerReport {
    pub(super) fn of(config: &IssuerConfig, public_url: Option<&str>) -> Self {
        let issuer = Issuer::new(config.clone());
        let mut problems = Vec::new();
        if let Err(error) = issuer.check_files() {
            problems.push(Remark::new(error.to_string(), "The server does not start without this file."));
        } else if let Some(Err(error)) = issuer.fetch_if_due() {
            problems.push(Remark::new(error.to_string(), "The server starts, but cannot learn this issuer's keys."));
        }
        if config.offers_sign_in() && config.allows().is_empty() {
            let remedy = "Add an [[issuer.allow]] with a group, and with the permission rolebridge:read.";
            problems.push(Remark::new("nobody can sign in, as the issuer has no allow", remedy));
        }
        Self {
            name: config.name().into(),
            url: config.url().into(),
            keys: issuer.status(SystemTime::now().try_into().unwrap_or_default()).keys,
            allows: config.allows().len(),
            redirect_uri: config
                .offers_sign_in()
                .then(|| Console::redirect_uri(public_url.unwrap_or("https://YOUR-HOST"))),
            why_no_sign_in: config.why_no_sign_in(),
            problems,
        }
    }
}
