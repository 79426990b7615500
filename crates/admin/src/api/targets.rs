//! How the targets stand, and accepting a plan that `auto` holds.

use actix_web::HttpResponse;
use rolebridge_gateway::{ListJson, Route, list_reply};

use super::{Api, Call, Reply, request};
use crate::permissions::{READ, WRITE};
use crate::types::{AcceptPlanRequest, TargetList};

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![
        Route::get("/api/rolebridge/v1/targets", READ, "How each target stands", list),
        Route::get("/api/rolebridge/v1/targets/{name}", READ, "How one target stands", show),
        Route::post("/api/rolebridge/v1/targets/{name}/accept", WRITE, "Apply the plan that waits", accept),
    ]
}

async fn list(call: Call) -> Reply {
    let permit = call.authorise()?;
    let targets = call.services().targets.statuses(&permit).await?;
    list_reply(true, move || Ok(ListJson::of(&TargetList { targets })?)).await
}

async fn show(call: Call) -> Reply {
    let permit = call.authorise()?;
    Ok(HttpResponse::Ok().json(call.services().targets.status(&permit, call.path("name")).await?))
}

async fn accept(call: Call) -> Reply {
    let permit = call.authorise()?;
    let AcceptPlanRequest { plan } = request::body(&call)?;
    Ok(HttpResponse::Ok().json(call.services().targets.accept(&permit, call.path("name"), &plan).await?))
}
