//! A surface's `openapi.toml`. Its types are written in the [notation](super::notation).

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Map, Value};

use crate::RouteInfo;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Description {
    #[serde(skip)]
    pub(super) surface: &'static str,
    pub(super) about: String,
    /// The media types that a body may have, if not only JSON.
    pub(super) body_types: Option<Vec<String>>,
    /// OpenAPI's security schemes, as they are. Any one of them will do.
    pub(super) security: Map<String, Value>,
    /// The types of path parameters. One that is left out is a string.
    pub(super) path: Map<String, Value>,
    /// By status, what any route may answer.
    pub(super) replies: Map<String, Value>,
    pub(super) schemas: Map<String, Value>,
    /// Tables for `_with` that are no schemas of their own.
    pub(super) fields: Map<String, Value>,
    /// By `METHOD /path`.
    routes: BTreeMap<String, Details>,
}

#[derive(Deserialize)]
pub(super) struct Details {
    pub(super) id: String,
    pub(super) note: Option<String>,
    /// Each of these three is a table of fields, or the name of one.
    pub(super) query: Option<Value>,
    pub(super) headers: Option<Value>,
    pub(super) reply_headers: Option<Value>,
    pub(super) body: Option<Value>,
    /// By status.
    #[serde(flatten)]
    pub(super) replies: Map<String, Value>,
}

impl Description {
    pub(super) fn parse(surface: &'static str, source: &str) -> Result<Self, String> {
        Ok(Self { surface, ..toml::from_str(source).map_err(|error| error.to_string())? })
    }

    /// A name that no other surface's can clash with: `Link` becomes `GitlabLink`.
    pub(super) fn qualified(&self, name: &str) -> String {
        capitalised(self.surface) + &capitalised(name)
    }

    pub(super) fn operation_id(&self, details: &Details) -> String {
        format!("{}{}", self.surface, capitalised(&details.id))
    }

    /// Each route with its details, or else all that lack their other half.
    pub(super) fn paired_with<'a>(&self, routes: &[&'a RouteInfo]) -> Result<Vec<(&'a RouteInfo, &Details)>, String> {
        let (mut unused, mut pairs, mut faults) = (BTreeMap::from_iter(&self.routes), Vec::new(), Vec::new());
        for route in routes {
            let key = format!("{} {}", route.method, route.path);
            match unused.remove(&key) {
                Some(details) => pairs.push((*route, details)),
                None => faults.push(format!("{key} is not described")),
            }
        }
        faults.extend(unused.keys().map(|key| format!("{key} is no route")));
        if faults.is_empty() { Ok(pairs) } else { Err(faults.join("; ")) }
    }
}

fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect()
}
