//! Ping and version.

use rolebridge_gateway::{Need, Route};
use serde_json::json;

use super::{Call, Reply, ok};
use crate::Concord;

pub(super) fn routes() -> Vec<Route<Concord>> {
    vec![
        Route::get("/api/v1/server/ping", Need::Nothing, "Whether the server answers", ping),
        Route::get("/api/v1/server/version", Need::Nothing, "The version of rolebridge", version),
    ]
}

async fn ping(_: Call) -> Reply {
    ok(json!({"ok": true}))
}

async fn version(_: Call) -> Reply {
    ok(json!({"ok": true, "version": env!("CARGO_PKG_VERSION")}))
}
