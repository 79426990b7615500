//! Import, export and push.

use actix_web::HttpResponse;
use actix_web::web::Bytes;
use futures_util::stream;
use rolebridge_core::limits;
use rolebridge_gateway::migrate::{MigrateError, MigrationOptions, MigrationReport, Progress, Source};
use rolebridge_gateway::{Lane, Route, off_the_workers};

use super::{Api, Call, Reply, long_reply, request};
use crate::permissions::{READ, READ_OR_WRITE};
use crate::problem::Problem;
use crate::renaming;
use crate::types::{ApplyQuery, ExportQuery, FileQuery, ProgressLine, ProgressQuery, TranslationQuery};

/// A report is held from its planning until its client has read it, which may take much longer.
static REPORTS: Lane = Lane::new(4);

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![
        Route::post("/api/rolebridge/v1/import", READ_OR_WRITE, "Plan or apply the import of a file", import_file)
            .body_limit(limits::IMPORT_BYTES),
        Route::get("/api/rolebridge/v1/export", READ, "Write the grants in a format", export),
        Route::post(
            "/api/rolebridge/v1/targets/{name}/import",
            READ_OR_WRITE,
            "Plan or apply an import from a target",
            import_target,
        ),
        Route::post("/api/rolebridge/v1/targets/{name}/push", READ_OR_WRITE, "Plan or apply a push to a target", push),
    ]
}

async fn import_file(call: Call) -> Reply {
    let permit = call.authorise()?;
    let FileQuery { format, name } = request::query(&call)?;
    let name = name.unwrap_or_else(|| "a file".into());
    let source = Source::File { bytes: call.body.clone(), format, name };
    let options = options(&call)?;
    let turn = REPORTS.turn().await?;
    let report = call.services().migration.import(&permit, source, options, ignore_progress()).await?;
    long_reply::json(&call, report, turn).await
}

async fn export(call: Call) -> Reply {
    let permit = call.authorise()?;
    request::refuse_in_query(&call, &["at"])?;
    let ExportQuery { format: Some(format) } = request::query(&call)? else {
        let formats = call.services().migration.formats().join(", ");
        return Err(Problem::invalid(format!("give format: one of {formats}")));
    };
    let options = options(&call)?;
    let turn = REPORTS.turn().await?;
    let exported = call.services().migration.export(&permit, format, options).await?;
    long_reply::json(&call, exported, turn).await
}

async fn import_target(call: Call) -> Reply {
    let permit = call.authorise()?;
    let source = Source::Target(call.path("name").into());
    let options = options(&call)?;
    let services = call.services().clone();
    run(&call, async move |progress| services.migration.import(&permit, source, options, progress).await).await
}

async fn push(call: Call) -> Reply {
    let permit = call.authorise()?;
    let target = call.path("name").to_owned();
    let options = options(&call)?;
    let services = call.services().clone();
    run(&call, async move |progress| services.migration.push(&permit, target, options, progress).await).await
}

fn options(call: &Call) -> Result<MigrationOptions, Problem> {
    let translation: TranslationQuery = request::query(call)?;
    let mut options = MigrationOptions::default();
    options.scope = translation.scope;
    options.roles = renaming::parse_all("map_role", translation.map_role)?;
    options.scopes = renaming::parse_all("map_scope", translation.map_scope)?;

    let applying: ApplyQuery = request::query(call)?;
    options.prune = applying.prune;
    options.exact = applying.exact;
    options.max_losses = applying.max_losses;
    options.max_gains = applying.max_gains;
    options.apply = applying.apply;
    options.accept_changes = applying.accept_changes;
    options.planned = applying.planned;
    Ok(options)
}

fn ignore_progress() -> Progress {
    Box::new(|_| true)
}

/// Runs work on a target. The reply is its report or, with `?progress`, a stream of [`ProgressLine`]s.
async fn run(
    call: &Call,
    work: impl AsyncFnOnce(Progress) -> Result<MigrationReport, MigrateError> + 'static,
) -> Reply {
    let ProgressQuery { progress } = request::query(call)?;
    if !progress {
        let report = work(ignore_progress()).await?;
        return long_reply::json(call, report, ()).await;
    }

    let (sender, mut receiver) = tokio::sync::mpsc::unbounded_channel();
    let step_sender = sender.clone();
    // Sending fails once the client has gone, which tells the work to stop.
    let send_step: Progress =
        Box::new(move |step| step_sender.send(encode_line(&ProgressLine::Progress(step.into()))).is_ok());
    actix_web::rt::spawn(async move {
        let last_line = match work(send_step).await {
            Ok(report) => ProgressLine::Report(report),
            Err(error) => ProgressLine::Error(error.to_string()),
        };
        let send = move || Ok::<_, Problem>(sender.send(encode_line(&last_line)).is_ok());
        // If the client has gone, nobody is left to tell.
        let _ = off_the_workers(send).await;
    });
    let lines = stream::poll_fn(move |context| receiver.poll_recv(context));
    Ok(HttpResponse::Ok().content_type("application/x-ndjson").streaming(lines))
}

fn encode_line(line: &ProgressLine) -> Result<Bytes, serde_json::Error> {
    let mut bytes = serde_json::to_vec(line)?;
    bytes.push(b'\n');
    Ok(bytes.into())
}
