//! The access report, and who gained and lost what.

use actix_web::http::StatusCode;
use actix_web::http::header::{HeaderName, HeaderValue};
use jiff::Timestamp;
use rolebridge_core::{Error as ModelError, View};
use rolebridge_gateway::{Error, Permit, Route, STREAMS};

use super::{Api, Call, Reply, long_reply, request};
use crate::hints::{self, OrHint};
use crate::permissions::READ;
use crate::problem::Problem;
use crate::report::Report;
use crate::times::{parse_at, parse_since};
use crate::types::{AtQuery, ChangesQuery, NOTE_HEADER, ReportQuery};

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![
        Route::get("/api/rolebridge/v1/report", READ, "Who holds what, as CSV", report),
        Route::get("/api/rolebridge/v1/changes", READ, "Who gained and lost what, when and why", changes),
    ]
}

async fn report(call: Call) -> Reply {
    let permit = call.authorise()?;
    request::refuse_in_query(&call, &["user", "since", "until"])?;
    let query: ReportQuery = request::query(&call)?;
    let at = time_asked_for(&call)?;
    let turn = STREAMS.turn().await?;
    let view = view_at(&call, &permit, at).await?;
    let note = hints::no_directory(&view).and_then(|note| HeaderValue::try_from(note).ok());
    let reply = long_reply::written_as(&call.request, "text/csv; charset=utf-8", move |output| {
        let _turn = turn;
        let report = Report::new(&view, query.scope.as_deref(), query.role.as_deref());
        let report = or_problem(report, &permit, at)?;
        output.all(|output| report.write(output))
    });
    let mut response = reply.await?;
    if let Some(note) = note {
        response.headers_mut().insert(HeaderName::from_static(NOTE_HEADER), note);
    }
    Ok(response)
}

async fn changes(call: Call) -> Reply {
    let permit = call.authorise()?;
    request::refuse_in_query(&call, &["at", "role"])?;
    let ChangesQuery { user, provider, scope, since, until, after, limit } = request::query(&call)?;
    let mut query = rolebridge_gateway::past::ChangesQuery::default();
    query.since = since.map(|text| parse_since("since", &text)).transpose()?;
    query.until = until.map(|text| parse_at("until", &text)).transpose()?;
    (query.user, query.provider, query.scope, query.after, query.limit) = (user, provider, scope, after, limit);
    let turn = STREAMS.turn().await?;
    let mut list = call.services().past.changes(&permit, query).await.or_hint(&permit)?;
    list.note = hints::no_directory(permit.view());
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

/// An error gets a hint at a near spelling.
pub(super) fn or_problem<T>(
    result: Result<T, impl Into<Error>>,
    permit: &Permit,
    at: Option<Timestamp>,
) -> Result<T, Problem> {
    match at {
        Some(time) => result.map_err(|error| problem_at(time, error.into(), permit)),
        None => result.map_err(Into::<Error>::into).or_hint(permit),
    }
}

/// What was not there at a past time may be there now, and neither waiting nor a sync will help.
fn problem_at(time: Timestamp, error: Error, permit: &Permit) -> Problem {
    use ModelError::{NotLoaded, UnknownProvider, UnknownRole, UnknownScope, UnknownUser};
    let Error::Model(of_model) = &error else { return error.into() };
    let today = permit.view();
    let (missing, exists_today) = match of_model {
        UnknownScope(path) => (format!("scope {path:?}"), today.scope_at(path).is_ok()),
        UnknownRole(name) => (format!("role {name:?}"), today.role_as_typed(name).is_ok()),
        UnknownUser(name) => (format!("user {name:?}"), today.person(name, None).is_ok()),
        UnknownProvider(id) => (format!("directory {id:?}"), today.directories().get(id).is_some()),
        NotLoaded(id) => return Problem::invalid(format!("the directory {id:?} had not been synced yet at {time}")),
        _ => return error.into(),
    };
    let problem = Problem::new(StatusCode::NOT_FOUND, format!("there was no {missing} at {time}"));
    match hints::hint_for(permit, of_model).filter(|_| !exists_today) {
        Some(hint) => problem.with_hint(&hint),
        None => problem,
    }
}
