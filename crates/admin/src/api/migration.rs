//! Import, export and push.

use std::convert::Infallible;

use actix_web::HttpResponse;
use actix_web::web::Bytes;
use rolebridge_gateway::migrate::{MigrateError, Options, Progress, Report, Source};
use rolebridge_gateway::{Need, Route};
use serde_json::json;

use super::{Api, Call, Problem, READ, Reply, wire};

const LARGEST_IMPORT: usize = 256 << 20;
/// Reading to plan, and writing to apply.
const PLAN: Need = Need::AnyOf(&["rolebridge:read", "rolebridge:write"]);

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![
        Route::post("/api/rolebridge/v1/import", PLAN, "Plan or apply the import of a file", import_file)
            .body_limit(LARGEST_IMPORT),
        Route::get("/api/rolebridge/v1/export", READ, "Write the grants in a format", export),
        Route::post("/api/rolebridge/v1/targets/{name}/import", PLAN, "Plan or apply an import from a target", import),
        Route::post("/api/rolebridge/v1/targets/{name}/push", PLAN, "Plan or apply a push to a target", push),
    ]
}

impl From<MigrateError> for Problem {
    fn from(error: MigrateError) -> Self {
        Self::new(error.status(), error.to_string())
    }
}

/// The two names of `FROM=TO`.
pub(crate) fn renaming(what: &str, pair: &str) -> Result<(String, String), Problem> {
    match pair.split_once('=').map(|(from, to)| (from.trim(), to.trim())) {
        Some((from, to)) if !from.is_empty() && !to.is_empty() => Ok((from.into(), to.into())),
        _ => Err(Problem::invalid(format!("{what} must be like FROM=TO, not {pair:?}"))),
    }
}

fn options(call: &Call) -> Result<Options, Problem> {
    let pairs = |name: &str| {
        let given = form_urlencoded::parse(call.request.query_string().as_bytes()).filter(|(key, _)| key == name);
        given.map(|(_, pair)| renaming(name, &pair)).collect::<Result<_, _>>()
    };
    Ok(Options {
        scope: call.query("scope"),
        roles: pairs("map_role")?,
        scopes: pairs("map_scope")?,
        prune: wire::flag(call, "prune")?,
        apply: wire::flag(call, "apply")?,
        accept_changes: wire::flag(call, "accept_changes")?,
        planned: call.query("planned"),
    })
}

async fn import_file(call: Call) -> Reply {
    let permit = call.authorise()?;
    let name = call.query("name").unwrap_or_else(|| "a file".into());
    let source = Source::File { bytes: call.body.clone(), format: call.query("format"), name };
    Ok(HttpResponse::Ok().json(permit.import(source, options(&call)?, Box::new(|_| true)).await?))
}

async fn export(call: Call) -> Reply {
    let permit = call.authorise()?;
    let missing = || Problem::invalid(format!("give format: one of {}", permit.formats().join(", ")));
    Ok(HttpResponse::Ok().json(permit.export(call.query("format").ok_or_else(missing)?, options(&call)?).await?))
}

async fn import(call: Call) -> Reply {
    let (permit, source, options) = (call.authorise()?, Source::Target(call.path("name").into()), options(&call)?);
    answer(&call, async move |progress| permit.import(source, options, progress).await).await
}

async fn push(call: Call) -> Reply {
    let (permit, target, options) = (call.authorise()?, call.path("name").to_owned(), options(&call)?);
    answer(&call, async move |progress| permit.push(target, options, progress).await).await
}

/// The report; or with `?progress`, lines of JSON as the work goes on, the last of them a `report` or an `error`.
async fn answer(call: &Call, work: impl AsyncFnOnce(Progress) -> Result<Report, MigrateError> + 'static) -> Reply {
    if !wire::flag(call, "progress")? {
        return Ok(HttpResponse::Ok().json(work(Box::new(|_| true)).await?));
    }
    let (sender, mut lines) = tokio::sync::mpsc::unbounded_channel();
    let progress = sender.clone();
    actix_web::rt::spawn(async move {
        let result = work(Box::new(move |doing| progress.send(json!({"progress": doing})).is_ok())).await;
        // The client may have gone.
        let _ = sender.send(result.map_or_else(|error| json!({"error": error.to_string()}), |r| json!({"report": r})));
    });
    let body = futures_util::stream::poll_fn(move |context| {
        lines.poll_recv(context).map(|line| line.map(|line| Ok::<_, Infallible>(Bytes::from(format!("{line}\n")))))
    });
    Ok(HttpResponse::Ok().content_type("application/x-ndjson").streaming(body))
}
