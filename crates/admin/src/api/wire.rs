//! Reading the parts of a native request.

use rolebridge_core::{ScopeNode, View};
use serde::de::DeserializeOwned;

use super::{Call, Problem};

pub(super) fn body<T: DeserializeOwned>(call: &Call) -> Result<T, Problem> {
    call.json_object().map_err(|error| Problem::invalid(format!("the request body is not valid: {error}")))
}

/// A parameter of the query that is false unless given.
pub(super) fn flag(call: &Call, name: &str) -> Result<bool, Problem> {
    match call.query(name).as_deref() {
        None | Some("false" | "False" | "0") => Ok(false),
        Some("true" | "True" | "1" | "") => Ok(true),
        Some(other) => Err(Problem::invalid(format!("{name} must be true or false, not {other:?}"))),
    }
}

/// The scope that `?scope=` names.
pub(super) fn scope<'a>(call: &Call, view: &'a View) -> Result<Option<&'a ScopeNode>, Problem> {
    Ok(call.query("scope").map(|path| view.scope_at(&path)).transpose()?)
}
