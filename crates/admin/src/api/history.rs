//! Listing revisions, and undoing one.

use rolebridge_gateway::{LONG_READS, Route, STREAMS, Undone};
use tokio::runtime::Handle;

use super::{Api, Call, Reply, long_reply, request};
use crate::permissions::{READ, WRITE};
use crate::times::parse_since;
use crate::types::{HistoryQuery, Reverted};

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![
        Route::get("/api/rolebridge/v1/history", READ, "List revisions, newest first", list),
        Route::post("/api/rolebridge/v1/history/{revision}/revert", WRITE, "Undo a revision as a new one", revert),
    ]
}

async fn list(call: Call) -> Reply {
    let permit = call.authorise()?;
    let query: HistoryQuery = request::query(&call)?;
    let query = rolebridge_gateway::HistoryQuery {
        before: query.before,
        revision: query.revision,
        since: query.since.map(|text| parse_since("since", &text)).transpose()?,
        until: query.until.map(|text| parse_since("until", &text)).transpose()?,
        author: query.author,
        dialect: query.dialect,
        scope: query.scope,
        group: query.group,
        role: query.role,
        limit: query.limit,
        changes: query.changes,
    };
    let services = call.services().clone();
    let runtime = Handle::current();
    let turn = STREAMS.turn().await?;
    // One revision can have 100,000 changes to put into words.
    long_reply::written_by(&call, move |output| {
        let _turn = turn;
        output.json(&runtime.block_on(services.history.list(&permit, &query))?)
    })
    .await
}

async fn revert(call: Call) -> Reply {
    let permit = call.authorise()?;
    let reverted = request::number("revision", call.path("revision"))?;
    let _turn = LONG_READS.turn().await?;
    let Undone { revision, impact, warnings, .. } =
        call.services().history.revert_with_warnings(&permit, reverted).await?;
    long_reply::with_impact(&call, Reverted { reverted, revision, impact, warnings }, |reverted| &reverted.impact).await
}
