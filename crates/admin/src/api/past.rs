//! The access report, and who gained and lost what.

use actix_web::http::StatusCode;
use jiff::Timestamp;
use rolebridge_core::{Error as ModelError, View};
use rolebridge_gateway::{Error, Permit, Route, STREAMS};

use super::{Api, Call, Reply, long_reply, request};
use crate::hints::OrHint;
use crate::permissions::READ;
use crate::problem::Problem;
use crate::report::Report;
use crate::times::{parse_at, parse_since};
use crate::types::{AtQuery, ChangesQuery, ReportQuery};

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![
        Route::get("/api/rolebridge/v1/report", READ, "Who holds what, as CSV", report),
        Route::get("/api/rolebridge/v1/changes", READ, "Who gained and lost what, when and why", changes),
    ]
}

async fn report(call: Call) -> Reply {
    let permit = call.authorise()?;
    let query: ReportQuery = request::query(&call)?;
    let at = time_asked_for(&call)?;
    let turn = STREAMS.turn().await?;
    let view = view_at(&call, &permit, at).await?;
    long_reply::written_as(&call.request, "text/csv; charset=utf-8", move |output| {
        let _turn = turn;
        let report = Report::new(&view, query.scope.as_deref(), query.role.as_deref());
        let report = or_problem(report, &permit, at)?;
        output.all(|output| report.write(output))
    })
    .await
}

async fn changes(call: Call) -> Reply {
    let permit = call.authorise()?;
    let ChangesQuery { user, provider, scope, since, until, after, limit } = request::query(&call)?;
    let mut query = rolebridge_gateway::past::ChangesQuery::default();
    query.since = since.map(|text| parse_since("since", &text)).transpose()?;
    query.until = until.map(|text| parse_at("until", &text)).transpose()?;
    (query.user, query.provider, query.scope, query.after, query.limit) = (user, provider, scope, after, limit);
    let turn = STREAMS.turn().await?;
    let list = call.services().past.changes(&permit, query).await?;
    long_reply::json(&call, list, turn).await
}

pub(super) fn time_asked_for(call: &Call) -> Result<Option<Timestamp>, Problem> {
    // Most logins have no query.
    if call.request.query_string().is_empty() {
        return Ok(None);
    }
    let query: AtQuery = request::query(call)?;
    query.at.map(|text| parse_at("at", &text)).transpose()
}

/// The permit's own view, unless a time is given.
pub(super) async fn view_at(call: &Call, permit: &Permit, at: Option<Timestamp>) -> Result<View, Problem> {
    match at {
        Some(time) => Ok(call.services().past.view_at(permit, time).await?),
        None => Ok(permit.view().clone()),
    }
}

/// An error about today gets a hint at a near spelling.
pub(super) fn or_problem<T>(
    result: Result<T, ModelError>,
    permit: &Permit,
    at: Option<Timestamp>,
) -> Result<T, Problem> {
    if at.is_some() { result.map_err(|error| problem_at(at, error)) } else { result.or_hint(permit) }
}

/// What was not there at a past time may be there now, and neither waiting nor a sync will help.
pub(super) fn problem_at(at: Option<Timestamp>, error: impl Into<Error>) -> Problem {
    use ModelError::{NotLoaded, UnknownProvider, UnknownRole, UnknownScope, UnknownUser};
    let error = error.into();
    let (Some(time), Error::Model(of_model)) = (at, &error) else { return error.into() };
    let missing = match of_model {
        UnknownScope(path) => format!("scope {path:?}"),
        UnknownRole(name) => format!("role {name:?}"),
        UnknownUser(name) => format!("user {name:?}"),
        UnknownProvider(id) => format!("directory {id:?}"),
        NotLoaded(id) => return Problem::invalid(format!("the directory {id:?} had not been synced yet at {time}")),
        _ => return error.into(),
    };
    Problem::new(StatusCode::NOT_FOUND, format!("there was no {missing} at {time}"))
}
