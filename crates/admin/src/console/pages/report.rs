//! Downloading the access report.

use std::io::Write;

use actix_web::http::header::{CACHE_CONTROL, CONTENT_DISPOSITION, HeaderValue, X_CONTENT_TYPE_OPTIONS};
use jiff::Timestamp;
use maud::{Markup, html};
use rolebridge_gateway::{Permit, STREAMS};

use crate::api::long_reply;
use crate::console::fields::Fields;
use crate::console::html::blocks::{self, Tone};
use crate::console::html::{Page, PageResult, Section, inputs, wording};
use crate::console::looking_back::AT;
use crate::console::page_request::PageRequest;
use crate::console::{Call, Reply, render};
use crate::problem::Problem;
use crate::report::Report;
use crate::times::parse_at;

/// A download is opened with a double click. Without this, Excel takes it for the local code page and garbles accents.
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub(super) fn form(request: &PageRequest) -> PageResult {
    filled_form(request, &html! {})
}

fn filled_form(request: &PageRequest, notice: &Markup) -> PageResult {
    let query = &request.query;
    let mut hint = "A day, such as 2026-03-31, or a time ago, such as 7d. Leave it empty for now.".to_owned();
    // The form is of use without this, as a report on today needs no store.
    if let Ok(start) = request.block_on(request.services.past.record_starts()) {
        hint += &format!(" The record starts at {}.", wording::time_as_text(start));
    }
    let subtitle = "A CSV file with a row for each person and each grant that they hold, with its end and its reason.";
    let body = html! {
        (blocks::heading("Report", subtitle, ""))
        @if request.view().directories().all().is_empty() {
            (blocks::notice(Tone::Warning, "No directory is configured, so the report will list nobody."))
        }
        form.card.stack action="/report.csv" {
            (notice)
            (inputs::scope(query, "In and below the scope", "All scopes"))
            (inputs::role(query, &request.permit, Some("All roles")))
            (inputs::hinted(query, AT, "As it was on", &hint))
            div.actions { button.primary { "Download" } }
        }
    };
    Ok(Page::new(Section::Report, "Report", body))
}

/// Sends the file. If there can be none, the form again, with the reason.
pub(super) async fn download(call: Call) -> Reply {
    let permit = call.authorise()?;
    let turn = STREAMS.turn().await?;
    let (report, time) = match prepare(&call, &permit).await {
        Ok(prepared) => prepared,
        Err(problem) => return render::refusal(call, problem, filled_form).await,
    };
    let mut response = long_reply::written_as(&call.request, "text/csv; charset=utf-8", move |output| {
        let _turn = turn;
        output.all(|output| output.write_all(BYTE_ORDER_MARK).and_then(|()| report.write(output)))
    })
    .await?;

    let headers = response.headers_mut();
    if let Ok(disposition) = format!("attachment; filename=\"access-{}.csv\"", time.strftime("%Y-%m-%d")).parse() {
        headers.insert(CONTENT_DISPOSITION, disposition);
    }
    headers.insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    Ok(response)
}

/// The report, and the time that it is about.
async fn prepare(call: &Call, permit: &Permit) -> Result<(Report, Timestamp), Problem> {
    let query = Fields::decode(call.request.query_string().as_bytes());
    let at = query.given(AT).map(|text| parse_at("the time", text)).transpose()?;
    let view = match at {
        Some(time) => call.services().past.view_at(permit, time).await?,
        None => permit.view().clone(),
    };
    let role = query.has("role").then(|| query.untrimmed("role"));
    Ok((Report::new(&view, query.given("scope"), role)?, at.unwrap_or_else(Timestamp::now)))
}
