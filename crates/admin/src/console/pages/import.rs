//! Importing a file.
//!
//! The server keeps nothing between planning and applying. The plan's page holds the file and the plan's digest in
//! hidden fields, so any server can apply it, and refuses if the plan has changed.

use std::sync::Arc;

use actix_web::http::StatusCode;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use maud::{Markup, html};
use rolebridge_core::limits;
use rolebridge_gateway::Lane;
use rolebridge_gateway::migrate::{MigrateError, MigrationOptions, MigrationReport, Outcome, Source};

use super::{import_plan, import_words};
use crate::console::fields::Fields;
use crate::console::form::{Form, Upload};
use crate::console::html::blocks::{self, Tone};
use crate::console::html::{Page, PageResult, Section, inputs};
use crate::console::page_request::PageRequest;
use crate::console::{Call, Reply, links, render, response};
use crate::problem::Problem;
use crate::renaming;

const LARGEST_FILE: usize = limits::IMPORT_BYTES;
/// Larger than the file, because the plan's page posts it back in Base64.
pub(super) const LARGEST_FORM: usize = LARGEST_FILE / 2 * 3;
/// The fields of the first form that the plan's page passes on.
const SETTINGS: [&str; 8] = ["format", "scope", "roles", "scopes", "prune", "exact", "max_losses", "max_gains"];

/// A page that waits for its plan has a thread and copies of its file, so only a few get that far.
static IMPORTS: Lane = Lane::new(2);

pub(super) fn form(request: &PageRequest) -> PageResult {
    Ok(filled_form(request, &request.query, &html! {}))
}

fn filled_form(request: &PageRequest, fields: &Fields, notice: &Markup) -> Page {
    let mut formats = vec![("", "Tell from the file")];
    formats.extend(request.services.migration.formats().into_iter().map(|name| (name, name)));
    let uses_more_options = fields.pick(&SETTINGS).any(|(name, _)| name != "format");
    let body = html! {
        (blocks::heading("Import", "Upload a file and read the plan. Nothing changes until it is applied.", ""))
        form.card.stack method="post" action="/import" enctype="multipart/form-data" {
            (notice)
            (request.csrf_field())
            div.field {
                label for="file" { "File" }
                input #file type="file" name="file" required aria-describedby="file-hint";
                p.hint #file-hint {
                    "Up to " (LARGEST_FILE >> 20) " MiB. A CSV file or an .xlsx workbook has the columns group, role and scope."
                }
            }
            (inputs::select(fields, "format", import_words::FORMAT, formats))
            details open[uses_more_options] {
                summary { "More options" }
                div.stack {
                    (inputs::scope(fields, import_words::SCOPE, "All, or the one that the file stands for"))
                    (renaming_field(fields, "roles", import_words::RENAME_ROLES))
                    (renaming_field(fields, "scopes", import_words::RENAME_SCOPES))
                    label.check {
                        input type="checkbox" name="prune" checked[fields.has("prune")];
                        (import_words::PRUNE) ": those that the file does not have, in the scopes that it names"
                    }
                    label.check {
                        input type="checkbox" name="exact" checked[fields.has("exact")];
                        (import_words::EXACT) ": remove them in the scopes that it omits too"
                    }
                    (inputs::text(fields, "max_losses", "Most people who may lose a role", "No limit"))
                    (inputs::text(fields, "max_gains", "Most people who may gain a role", "No limit"))
                }
            }
            div.actions { button.primary { "Show the plan" } }
        }
    };
    Page::new(Section::Import, "Import", body)
}

fn renaming_field(fields: &Fields, name: &str, label: &str) -> Markup {
    let id = format!("rename-{name}");
    html! {
        div.field {
            label for=(id) { (label) }
            textarea id=(id) name=(name) rows="2" placeholder="FROM=TO, one to a line" { (fields.text(name)) }
        }
    }
}

pub(super) async fn plan(call: Call) -> Reply {
    call.authorise()?;
    let form = Form::read(&call).await?;
    render::heavy_page(call, &IMPORTS, move |request| Ok(plan_or_form(request, &form, &html! {}))).await
}

/// The plan as it is now. If there is none, the first form again, with the reason.
fn plan_or_form(request: &PageRequest, form: &Form, notice: &Markup) -> Page {
    match plan_page(request, form, notice) {
        Ok(page) => page,
        Err(problem) => {
            let problem = Problem::new(problem.status, import_words::for_the_form(&problem.detail));
            filled_form(request, &form.fields, &blocks::problem(&problem)).with_status(problem.status)
        }
    }
}

fn plan_page(request: &PageRequest, form: &Form, notice: &Markup) -> PageResult {
    let fields = &form.fields;
    let file = file_in(form)?;
    let report = run_import(request, &file, fields, options(fields)?)?;
    let has_changed = fields.given("planned").is_some_and(|digest| digest != report.digest);
    let preamble = html! {
        (notice)
        @if has_changed {
            (blocks::notice(Tone::Warning, "The plan has changed since it was last shown. Read it again."))
        }
        (inputs::hidden(fields.pick(&SETTINGS)))
        (inputs::hidden([("name", &*file.name), ("content", &STANDARD.encode(&file.bytes))]))
    };
    Ok(import_plan::page(request, fields, &file.name, &report, &preamble))
}

pub(super) async fn apply(call: Call) -> Reply {
    call.authorise()?;
    let form = Arc::new(Form::read(&call).await?);
    let fields = &form.fields;
    let mut options = options(fields)?;
    options.apply = true;
    options.accept_changes = fields.has("accept");
    options.planned = Some(fields.text("planned").into());

    let posted = Arc::clone(&form);
    let turn = IMPORTS.turn().await?;
    let import = render::on_own_thread(&call, move |request| {
        let _turn = turn;
        let file = file_in(&posted)?;
        Ok(run_import(request, &file, &posted.fields, options).map(|report| (report.outcome, report.over_limit)))
    });

    let reason = match import.await? {
        Ok((Outcome::Imported { revision }, _)) => {
            let address = format!("{}&done=imported", links::revision(revision));
            return Ok(response::redirect(&address).finish());
        }
        Ok((_, Some(_))) => "Nothing was changed: the plan passes a limit on people.",
        Ok((Outcome::NotAccepted, _)) => "Nothing was changed: the differences in access have to be accepted first.",
        Ok(_) => "Nothing was changed: there is nothing left to do.",
        Err(MigrateError::Outdated) => "Nothing was changed: that plan no longer holds.",
        Err(error) => return Err(error.into()),
    };
    let notice = blocks::notice(Tone::Bad, reason);
    render::heavy_page(call, &IMPORTS, move |request| {
        Ok(plan_or_form(request, &form, &notice).with_status(StatusCode::CONFLICT))
    })
    .await
}

fn run_import(
    request: &PageRequest,
    file: &Upload,
    fields: &Fields,
    options: MigrationOptions,
) -> Result<MigrationReport, MigrateError> {
    let format = fields.given("format").map(String::from);
    let source = Source::File { bytes: file.bytes.clone(), format, name: file.name.clone() };
    let ignore_progress = Box::new(|_: &str| true);
    request.block_on(request.services.migration.import(&request.permit, source, options, ignore_progress))
}

/// The file that was chosen, or the one that a plan's page posted back.
fn file_in(form: &Form) -> Result<Upload, Problem> {
    let Some(file) = form.upload.clone().or_else(|| posted_back(&form.fields)) else {
        return Err(Problem::invalid("choose a file"));
    };
    if file.bytes.len() > LARGEST_FILE {
        let limit = LARGEST_FILE >> 20;
        let detail = format!("an import takes files of up to {limit} MiB: import this one in parts");
        return Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail));
    }
    Ok(file)
}

fn posted_back(fields: &Fields) -> Option<Upload> {
    let name = fields.given("name")?;
    let bytes = STANDARD.decode(fields.text("content")).ok()?;
    Some(Upload { name: name.into(), bytes: bytes.into() })
}

fn options(fields: &Fields) -> Result<MigrationOptions, Problem> {
    let renamings = |name| {
        let lines = fields.text(name).lines().filter(|line| !line.trim().is_empty());
        renaming::parse_all("a renaming", lines)
    };
    let limit = |name| fields.has(name).then(|| fields.number(name)).transpose();
    let mut options = MigrationOptions::default();
    options.scope = fields.given("scope").map(String::from);
    options.roles = renamings("roles")?;
    options.scopes = renamings("scopes")?;
    options.prune = fields.has("prune");
    options.exact = fields.has("exact");
    options.max_losses = limit("max_losses")?;
    options.max_gains = limit("max_gains")?;
    Ok(options)
}
