//! What the people who run the server need from it.

use actix_web::HttpResponse;
use actix_web::http::header::CACHE_CONTROL;
use rolebridge_gateway::Route;

use super::{ADMINISTER, Api, Call, READ, Reply};

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![
        Route::get("/metrics", READ, "This server's metrics, for Prometheus", metrics),
        Route::get("/api/rolebridge/v1/backup", ADMINISTER, "A backup of the whole store", backup),
    ]
}

async fn metrics(call: Call) -> Reply {
    Ok(HttpResponse::Ok().content_type("text/plain; version=0.0.4; charset=utf-8").body(call.authorise()?.metrics()?))
}

async fn backup(call: Call) -> Reply {
    let bytes = call.authorise()?.backup().await?;
    Ok(HttpResponse::Ok().content_type("application/jsonl").insert_header((CACHE_CONTROL, "no-store")).streaming(bytes))
}
