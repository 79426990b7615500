//! The probes for load balancers and supervisors.

use actix_web::HttpResponse;
use rolebridge_gateway::{Need, Route};

use super::{Api, Call, Reply};

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![
        Route::get("/healthz", Need::Nothing, "Whether the server is running", alive),
        Route::get("/readyz", Need::Nothing, "Whether the store and every directory are loaded", ready),
    ]
}

async fn alive(_: Call) -> Reply {
    Ok(HttpResponse::Ok().content_type("application/json").body(r#"{"status":"ok"}"#))
}

async fn ready(call: Call) -> Reply {
    call.authorise()?.view().require_loaded(None)?;
    alive(call).await
}
