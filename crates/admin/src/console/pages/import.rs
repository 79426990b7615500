//! Importing a file. The plan's page carries the file and the plan's digest, so that any server can apply exactly those.

use actix_web::http::StatusCode;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use maud::{Markup, html};
use rolebridge_gateway::migrate::{MigrateError, Options, Outcome, Report, Source};

use super::plan;
use crate::api::Problem;
use crate::console::fields::Fields;
use crate::console::form::{Form, Upload};
use crate::console::html::blocks::{self, Tone};
use crate::console::html::{Page, Section, inputs};
use crate::console::visit::{Drawn, Visit, aside, show};
use crate::console::{Call, Reply, links, response};

const LARGEST_FILE: usize = 32 << 20;
/// The file comes back in Base64.
pub(super) const LARGEST_FORM: usize = LARGEST_FILE / 2 * 3;
const SETTINGS: [&str; 5] = ["format", "scope", "roles", "scopes", "prune"];

pub(super) fn form(visit: &Visit) -> Drawn {
    Ok(filled_form(visit, &visit.query, &html! {}))
}

fn filled_form(visit: &Visit, fields: &Fields, notice: &Markup) -> Page {
    let formats = visit.permit.formats().into_iter().map(|name| (name, name));
    let body = html! {
        (blocks::heading("Import", "Upload a file and read the plan. Nothing changes until it is applied.", ""))
        form.card.stack method="post" action="/import" enctype="multipart/form-data" {
            (notice)
            (visit.proof())
            div.field {
                label for="file" { "File" }
                input #file type="file" name="file" required aria-describedby="file-hint";
                p.hint #file-hint { "Up to " (LARGEST_FILE >> 20) " MiB. A CSV has the columns group, role and scope." }
            }
            (inputs::select(fields, "format", "Format", [("", "Tell from the file")].into_iter().chain(formats)))
            details open[fields.only(&SETTINGS).any(|(name, _)| name != "format")] {
                summary { "More options" }
                div.stack {
                    (inputs::scope(fields, "Only this scope, or the one that the file stands for", "All scopes"))
                    @for (name, label) in [("roles", "Rename roles"), ("scopes", "Rename scopes or orgs")] {
                        div.field {
                            label for={ "rename-" (name) } { (label) }
                            textarea id={ "rename-" (name) } name=(name) rows="2" placeholder="FROM=TO, one to a line" {
                                (fields.text(name))
                            }
                        }
                    }
                    label.check {
                        input type="checkbox" name="prune" checked[fields.has("prune")];
                        "Also remove the mappings that the file does not have"
                    }
                }
            }
            div.actions { button.primary { "Show the plan" } }
        }
    };
    Page::new(Section::Import, "Import", body)
}

pub(super) async fn plan(call: Call) -> Reply {
    call.authorise()?;
    let form = Form::read(&call).await?;
    show(call, move |visit| Ok(planned(visit, &form, &html! {}))).await
}

/// The plan as it is now, or the first form with what is wrong.
fn planned(visit: &Visit, form: &Form, notice: &Markup) -> Page {
    let fields = &form.fields;
    let page = upload(form).and_then(|file| {
        let report = import(visit, &file, fields, options(fields)?)?;
        let carried = html! {
            @if fields.given("planned").is_some_and(|seen| seen != report.digest) {
                (blocks::notice(Tone::Warning, "The plan has changed since it was last shown. Read it again."))
            }
            (inputs::hidden(fields.only(&SETTINGS)))
            (inputs::hidden([("name", &*file.name), ("content", &STANDARD.encode(&file.bytes))]))
        };
        Ok(plan::page(visit, fields, &file.name, &report, &html! { (notice) (carried) }))
    });
    page.unwrap_or_else(|problem| filled_form(visit, fields, &blocks::problem(&problem)).with_status(problem.status))
}

pub(super) async fn apply(call: Call) -> Reply {
    call.authorise()?;
    let form = Form::read(&call).await?;
    let (applied, form) = aside(&call, move |visit| {
        let (fields, planned) = (&form.fields, Some(form.fields.text("planned").into()));
        let options = Options { apply: true, accept_changes: fields.has("accept"), planned, ..options(fields)? };
        Ok((import(visit, &upload(&form)?, fields, options), form))
    })
    .await?;
    let reason = match applied.map(|report| report.outcome) {
        Ok(Outcome::Imported { revision }) => {
            return Ok(response::see(&format!("{}&done=imported", links::revision(revision))).finish());
        }
        Ok(Outcome::NotAccepted) => "Nothing was changed: the differences in access have to be accepted first.",
        Ok(_) => "Nothing was changed: there is nothing left to do.",
        Err(MigrateError::Outdated) => "Nothing was changed: that plan no longer holds.",
        Err(error) => return Err(error.into()),
    };
    let notice = blocks::notice(Tone::Bad, reason);
    show(call, move |visit| Ok(planned(visit, &form, &notice).with_status(StatusCode::CONFLICT))).await
}

fn import(visit: &Visit, file: &Upload, fields: &Fields, options: Options) -> Result<Report, MigrateError> {
    let format = fields.given("format").map(String::from);
    let source = Source::File { bytes: file.bytes.clone(), format, name: file.name.clone() };
    visit.wait(visit.permit.import(source, options, Box::new(|_| true)))
}

/// The file that was chosen, or the one that a plan's page carried.
fn upload(Form { fields, upload }: &Form) -> Result<Upload, Problem> {
    let carried = || {
        Some(Upload { name: fields.given("name")?.into(), bytes: STANDARD.decode(fields.text("content")).ok()?.into() })
    };
    let file = upload.clone().or_else(carried).ok_or_else(|| Problem::invalid("choose a file"))?;
    if file.bytes.len() > LARGEST_FILE {
        let detail = format!("the console takes files of up to {} MiB: use `rolebridge import`", LARGEST_FILE >> 20);
        return Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail));
    }
    Ok(file)
}

fn options(fields: &Fields) -> Result<Options, Problem> {
    let pairs = |name| {
        let lines = fields.text(name).lines().filter(|line| !line.trim().is_empty());
        lines.map(|line| crate::api::renaming("a renaming", line)).collect::<Result<_, _>>()
    };
    let (scope, prune) = (fields.given("scope").map(String::from), fields.has("prune"));
    Ok(Options { scope, roles: pairs("roles")?, scopes: pairs("scopes")?, prune, ..Options::default() })
}
