//! What a target is: its edition, its licence, and the ways in which people sign in to it.

use std::collections::BTreeMap;

use rolebridge_core::plan::Remarks;
use rolebridge_gateway::members::Transport;
use rolebridge_gateway::migrate::{Http, Method, RemoteError};
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};

const OPEN_SOURCE: &str = "Open Source";
const GROUP_SYNC_TOGGLE: &str = "groupAttributeSync";

/// A part of Grafana that needs a licence.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Feature {
    GroupSync,
    TeamSync,
    CustomRoles,
}

impl Feature {
    fn key_in_licence(self) -> &'static str {
        match self {
            Self::GroupSync => "groupsync",
            Self::TeamSync => "teamsync",
            Self::CustomRoles => "accesscontrol",
        }
    }

    fn in_words(self) -> &'static str {
        match self {
            Self::GroupSync => "group attribute sync",
            Self::TeamSync => "team sync",
            Self::CustomRoles => "custom roles",
        }
    }
}

#[derive(Default)]
pub(super) enum Server {
    Grafana(Settings),
    /// Another rolebridge. It has every feature, and none of Grafana's limits.
    Rolebridge,
    /// It does not say what it is, as when a proxy lets only some routes through.
    #[default]
    Unknown,
}

/// The ways to sign in that can bring groups.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct SignIns {
    pub(super) ldap: bool,
    /// OAuth, SAML, JWT or a proxy.
    pub(super) others: bool,
}

/// The reply of `/api/frontend/settings`.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Settings {
    license_info: Licence,
    feature_toggles: Option<BTreeMap<String, bool>>,
    ldap_enabled: bool,
    saml_enabled: bool,
    auth_proxy_enabled: bool,
    jwt_header_name: String,
    oauth: Option<BTreeMap<String, IgnoredAny>>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Licence {
    edition: String,
    /// In seconds since 1970, or 0.
    expiry: i64,
    enabled_features: Option<BTreeMap<String, bool>>,
}

#[derive(Deserialize)]
struct Health {
    #[serde(default)]
    commit: String,
}

/// The JSON at a path, unless the target lacks the route or keeps it from this token.
pub(super) fn get_if_allowed<T: DeserializeOwned, H: Transport>(http: &H, path: &str) -> Result<Option<T>, H::Error> {
    let reply = http.send(Method::GET, path, None)?;
    if matches!(reply.status, 403 | 404) { Ok(None) } else { H::json(reply).map(Some) }
}

impl Server {
    /// Fails if the target is known to lack the feature.
    pub(super) fn with_feature(http: &Http<'_>, feature: Feature) -> Result<Self, RemoteError> {
        let server = Self::identify(http)?;
        match server.why_it_lacks(feature) {
            Some(reason) => Err(RemoteError(reason)),
            None => Ok(server),
        }
    }

    fn identify(http: &Http<'_>) -> Result<Self, RemoteError> {
        let settings: Settings = get_if_allowed(http, "/api/frontend/settings")?.unwrap_or_default();
        let licence = &settings.license_info;
        if licence.edition == OPEN_SOURCE || licence.enabled_features.is_some() {
            return Ok(Self::Grafana(settings));
        }
        let health = get_if_allowed::<Health, _>(http, "/api/health")?;
        let is_rolebridge = health.is_some_and(|health| health.commit.starts_with("rolebridge-"));
        Ok(if is_rolebridge { Self::Rolebridge } else { Self::Unknown })
    }

    pub(super) fn is_rolebridge(&self) -> bool {
        matches!(self, Self::Rolebridge)
    }

    pub(super) fn why_it_lacks(&self, feature: Feature) -> Option<String> {
        let Self::Grafana(settings) = self else { return None };
        let licence = &settings.license_info;
        let name = feature.in_words();
        if licence.edition == OPEN_SOURCE {
            Some(format!(
                "it is the open-source edition of Grafana, which has no {name}: \
                 use a target of the kind grafana-members, or `export --format ldap-toml` or `--format org-mapping`"
            ))
        } else if !is_on(&licence.enabled_features, feature.key_in_licence()) {
            Some(format!("this Grafana has no licence for {name}"))
        } else if feature == Feature::GroupSync && !is_on(&settings.feature_toggles, GROUP_SYNC_TOGGLE) {
            Some(format!(
                "the feature toggle {GROUP_SYNC_TOGGLE} is off, or this version of Grafana has no {name}: \
                 turn it on, or use the kind teamsync"
            ))
        } else if feature == Feature::CustomRoles && licence.has_expired() {
            Some("Grafana's licence has expired".into())
        } else {
            None
        }
    }

    /// None, unless it is a Grafana.
    pub(super) fn sign_ins(&self) -> SignIns {
        let Self::Grafana(settings) = self else { return SignIns::default() };
        let has_oauth = settings.oauth.as_ref().is_some_and(|providers| !providers.is_empty());
        let has_jwt = !settings.jwt_header_name.is_empty();
        let others = has_oauth || has_jwt || settings.saml_enabled || settings.auth_proxy_enabled;
        SignIns { ldap: settings.ldap_enabled, others }
    }

    /// Without such a sign-in, Grafana's mappings give nobody anything.
    pub(super) fn remark_on_sign_ins(&self, remarks: &mut Remarks) {
        if matches!(self, Self::Grafana(_)) && self.sign_ins() == SignIns::default() {
            let reason = "Grafana shows no sign-in that brings groups (LDAP, OAuth, SAML, JWT or a proxy)";
            remarks.unchecked.push(reason.into());
        }
    }

    /// Says why mappings that are written here may not take effect.
    pub(super) fn remark_on_push(&self, remarks: &mut Remarks) {
        match self {
            Self::Rolebridge => {}
            Self::Unknown => remarks.unchecked.push(
                "the target does not say its edition and licence (/api/frontend/settings), \
                 so the mappings may not take effect"
                    .into(),
            ),
            Self::Grafana(settings) => {
                if settings.license_info.has_expired() {
                    remarks.warnings.push("Grafana's licence has expired.".into());
                }
            }
        }
    }
}

impl Licence {
    fn has_expired(&self) -> bool {
        self.expiry > 0 && self.expiry < jiff::Timestamp::now().as_second()
    }
}

fn is_on(switches: &Option<BTreeMap<String, bool>>, key: &str) -> bool {
    switches.as_ref().and_then(|switches| switches.get(key)) == Some(&true)
}
