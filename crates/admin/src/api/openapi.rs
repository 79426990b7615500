//! The description of every route.

use actix_web::HttpResponse;
use rolebridge_gateway::{Need, Route};

use super::{Api, Call, Reply};

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![Route::get("/api/rolebridge/v1/openapi.json", Need::Nothing, "This OpenAPI document", document)]
}

async fn document(call: Call) -> Reply {
    Ok(HttpResponse::Ok().content_type("application/json").body(call.authorise()?.openapi()?))
}
