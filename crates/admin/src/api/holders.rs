//! Who holds what in a scope.

use actix_web::HttpResponse;
use rolebridge_gateway::Route;
use serde::Serialize;

use super::access::{Held, held};
use super::{Api, Call, READ, Reply};

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![Route::get("/api/rolebridge/v1/scopes/{path}/holders", READ, "Who holds what in a scope", list)]
}

#[derive(Serialize)]
struct Answer<'a> {
    scope: &'a str,
    revision: u64,
    holders: Vec<Holder<'a>>,
}

#[derive(Serialize)]
struct Holder<'a> {
    user: &'a str,
    provider: &'a str,
    access: Vec<Held<'a>>,
}

async fn list(call: Call) -> Reply {
    let permit = call.authorise()?;
    let view = permit.view();
    let scope = view.scope_at(call.path("path"))?;
    view.require_loaded(None)?;
    let holders = view.holders(scope).into_iter().map(|holder| Holder {
        user: holder.person.user().name(),
        provider: holder.person.provider(),
        access: held(&holder.holdings),
    });
    Ok(HttpResponse::Ok().json(Answer { scope: scope.path(), revision: view.revision(), holders: holders.collect() }))
}
