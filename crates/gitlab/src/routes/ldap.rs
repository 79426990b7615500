//! The directory's groups, and asking for a new read.

use actix_web::HttpResponse;
use rolebridge_gateway::Route;
use serde_json::json;

use super::{Call, READ, Reply, WRITE, admit, group, permit};
use crate::GitLab;
use crate::view::ldap::group_names;

pub(super) fn routes() -> Vec<Route<GitLab>> {
    vec![
        Route::get("/api/v4/ldap/groups", READ, "Search the default directory's groups", search),
        Route::get("/api/v4/ldap/{provider}/groups", READ, "Search a directory's groups", search),
        Route::post("/api/v4/groups/{id}/ldap_sync", WRITE, "Read the directories in the background", sync),
    ]
}

async fn search(call: Call) -> Reply {
    let (prefix, permit) = admit(&call, |params| params.text("search").unwrap_or_default())?;
    let provider = Some(call.path("provider")).filter(|id| !id.is_empty());
    let names = group_names(permit.view(), provider, &prefix)?;
    Ok(HttpResponse::Ok().json(Vec::from_iter(names.into_iter().map(|cn| json!({"cn": cn})))))
}

async fn sync(call: Call) -> Reply {
    let permit = permit(&call)?;
    group(&call, &permit)?;
    permit.request_sync()?;
    Ok(HttpResponse::Accepted().json(202))
}
