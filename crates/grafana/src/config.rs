//! The `[grafana]` table.

use serde::Deserialize;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    /// Wraps the list of mapped groups in an array, as the example in Grafana's documentation does.
    pub(crate) list_in_array: bool,
}
