//! How the directories stand, reading them again, and the doctor's findings.

use actix_web::HttpResponse;
use rolebridge_gateway::{Route, SyncReport};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Api, Call, READ, Reply, WRITE, wire};

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![
        Route::get("/api/rolebridge/v1/directories", READ, "How each directory stands", list),
        Route::post("/api/rolebridge/v1/sync", WRITE, "Read the directories, and wait for the result", sync),
        Route::get("/api/rolebridge/v1/sync/held", READ, "What each held read would change", held),
        Route::post("/api/rolebridge/v1/sync/accept", WRITE, "Apply a held read", accept),
        Route::get("/api/rolebridge/v1/doctor", READ, "What is wrong, and how to mend it", doctor),
    ]
}

/// Not `json!`, which would copy a list that can name every user.
#[derive(Serialize)]
struct Reads {
    reads: Vec<SyncReport>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Sync {
    directory: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Accept {
    directory: Option<String>,
    read: Option<String>,
}

async fn list(call: Call) -> Reply {
    Ok(HttpResponse::Ok().json(json!({"directories": call.authorise()?.directories()})))
}

async fn sync(call: Call) -> Reply {
    let permit = call.authorise()?;
    let asked: Sync = if call.body.is_empty() { Sync::default() } else { wire::body(&call)? };
    Ok(HttpResponse::Ok().json(Reads { reads: permit.sync(asked.directory.as_deref()).await? }))
}

async fn held(call: Call) -> Reply {
    Ok(HttpResponse::Ok().json(Reads { reads: call.authorise()?.held_reads().await? }))
}

async fn accept(call: Call) -> Reply {
    let permit = call.authorise()?;
    let asked: Accept = if call.body.is_empty() { Accept::default() } else { wire::body(&call)? };
    Ok(HttpResponse::Ok()
        .json(Reads { reads: permit.accept_held(asked.directory.as_deref(), asked.read.as_deref()).await? }))
}

async fn doctor(call: Call) -> Reply {
    let permit = call.authorise()?;
    let findings = permit.doctor(wire::flag(&call, "probe")?).await?;
    Ok(HttpResponse::Ok().json(json!({"directories": permit.directories(), "findings": findings})))
}
