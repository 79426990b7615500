//! The `[concord]` table.

use rolebridge_core::Segment;
use serde::{Deserialize, Deserializer, de};

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    /// The path of the scope whose grants are Concord's mappings.
    #[serde(deserialize_with = "scope_path")]
    pub(crate) scope: String,
    /// The top-level scopes that are Concord's orgs. The scopes directly below them are its teams.
    pub(crate) team_orgs: Vec<Segment>,
}

impl Default for Config {
    fn default() -> Self {
        Self { scope: "main".into(), team_orgs: Vec::new() }
    }
}

fn scope_path<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    let path = String::deserialize(deserializer)?;
    path.split('/').try_for_each(|segment| Segment::new(segment).map(drop)).map_err(de::Error::custom)?;
    Ok(path)
}
