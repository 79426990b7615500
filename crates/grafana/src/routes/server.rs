//! What clients ask before they start: health, the version and the current org.

use rolebridge_gateway::{Need, Route};
use serde_json::json;

use super::{Call, Reply, ok, org};
use crate::Grafana;

/// A Grafana that had both group attribute sync and team sync. Clients choose their routes by it.
const VERSION: &str = "11.6.0";

pub(super) fn routes() -> Vec<Route<Grafana>> {
    vec![
        Route::get("/api/health", Need::Nothing, "Whether the server answers", health),
        Route::get("/api/frontend/settings", Need::Token, "The version of Grafana that is spoken", settings),
        Route::get("/api/org", Need::Token, "The current org", current_org),
    ]
}

async fn health(_: Call) -> Reply {
    ok(json!({"database": "ok", "version": VERSION, "commit": concat!("rolebridge-", env!("CARGO_PKG_VERSION"))}))
}

async fn settings(call: Call) -> Reply {
    call.authorise()?;
    ok(json!({"buildInfo": {"version": VERSION}}))
}

async fn current_org(call: Call) -> Reply {
    let permit = call.authorise()?;
    let org = org(&call, permit.view())?;
    ok(json!({"id": org.id, "name": permit.view().scope(org.scope)?.path()}))
}
