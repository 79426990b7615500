//! The `access_history` key.

use std::time::Duration;

use serde::Deserialize;

/// How long past memberships are kept.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct AccessHistory(pub(crate) Duration);

impl Default for AccessHistory {
    fn default() -> Self {
        Self(rolebridge_gateway::past::DEFAULT_ACCESS_HISTORY)
    }
}

impl TryFrom<String> for AccessHistory {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let allowed = Duration::from_secs(1)..=Duration::from_hours(36_500 * 24);
        match humantime::parse_duration(&text) {
            Ok(period) if allowed.contains(&period) => Ok(Self(period)),
            _ => Err(format!("access_history must be a time from 1s to 36500d, such as \"400d\", not {text:?}")),
        }
    }
}
