//! Listing revisions, and undoing one.

use std::str::FromStr;

use actix_web::HttpResponse;
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;
use rolebridge_gateway::{HistoryQuery, Route};
use serde_json::json;

use super::{Api, Call, Problem, READ, Reply, WRITE};

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![
        Route::get("/api/rolebridge/v1/history", READ, "List revisions, newest first", list),
        Route::post("/api/rolebridge/v1/history/{revision}/revert", WRITE, "Undo a revision as a new one", revert),
    ]
}

async fn list(call: Call) -> Reply {
    let permit = call.authorise()?;
    let query = HistoryQuery {
        before: given(&call, "before", number)?,
        revision: given(&call, "revision", number)?,
        since: given(&call, "since", time)?,
        until: given(&call, "until", time)?,
        author: call.query("author"),
        dialect: call.query("dialect"),
        scope: call.query("scope"),
        group: call.query("group"),
        role: call.query("role"),
        limit: given(&call, "limit", number)?,
        changes: given(&call, "changes", number)?,
    };
    Ok(HttpResponse::Ok().json(permit.history(&query).await?))
}

async fn revert(call: Call) -> Reply {
    let permit = call.authorise()?;
    let reverted: u64 = number("revision", call.path("revision"))?;
    Ok(HttpResponse::Ok().json(json!({"reverted": reverted, "revision": permit.revert(reverted).await?})))
}

fn given<T>(call: &Call, name: &str, read: fn(&str, &str) -> Result<T, Problem>) -> Result<Option<T>, Problem> {
    call.query(name).map(|text| read(name, &text)).transpose()
}

fn number<T: FromStr>(name: &str, text: &str) -> Result<T, Problem> {
    text.parse().map_err(|_| Problem::invalid(format!("{name} must be a whole number, not {text:?}")))
}

/// A time, a date or a time of day in UTC, or how long ago.
fn time(name: &str, text: &str) -> Result<Timestamp, Problem> {
    let in_utc = || Offset::UTC.to_timestamp(text.parse::<DateTime>().ok()?).ok();
    let ago = || Timestamp::now().checked_sub(humantime::parse_duration(text).ok()?).ok();
    text.parse().ok().or_else(in_utc).or_else(ago).ok_or_else(|| {
        Problem::invalid(format!("{name} must be like 2026-03-01, 2026-03-01T09:30:00Z or 7d, not {text:?}"))
    })
}
