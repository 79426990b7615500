//! Issuing, listing and revoking tokens.

use actix_web::HttpResponse;
use actix_web::http::header::CACHE_CONTROL;
use rolebridge_gateway::{NewToken, Route};
use serde_json::json;

use super::{ADMINISTER, Api, Call, Reply, wire};

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![
        Route::get("/api/rolebridge/v1/tokens", ADMINISTER, "List tokens", list),
        Route::post("/api/rolebridge/v1/tokens", ADMINISTER, "Issue a token", create),
        Route::delete("/api/rolebridge/v1/tokens/{name}", ADMINISTER, "Revoke a token", revoke),
    ]
}

async fn list(call: Call) -> Reply {
    Ok(HttpResponse::Ok().json(json!({"tokens": call.authorise()?.tokens()?})))
}

async fn create(call: Call) -> Reply {
    let permit = call.authorise()?;
    let issued = permit.create_token(wire::body::<NewToken>(&call)?).await?;
    Ok(HttpResponse::Created().insert_header((CACHE_CONTROL, "no-store")).json(issued))
}

async fn revoke(call: Call) -> Reply {
    call.authorise()?.revoke_token(call.path("name").into()).await?;
    Ok(HttpResponse::Ok().json(json!({"name": call.path("name"), "state": "revoked"})))
}
