//! A group's audit events.

use actix_web::HttpResponse;
use rolebridge_gateway::Route;

use super::{Call, READ, Reply, admit, group, number_in_path, permit};
use crate::GitLab;
use crate::error::Error;
use crate::params::page::Page;

pub(super) fn routes() -> Vec<Route<GitLab>> {
    vec![
        Route::get("/api/v4/groups/{id}/audit_events", READ, "List a group's audit events, newest first", list),
        Route::get("/api/v4/groups/{id}/audit_events/{audit_event_id}", READ, "Show an audit event", show),
    ]
}

async fn list(call: Call) -> Reply {
    let ((after, before, page), permit) =
        admit(&call, |params| (params.time("created_after"), params.time("created_before"), Page::read(params)))?;
    let group = group(&call, &permit)?;
    let index = call.surface.audit.up_to(permit.view().revision()).await?;
    let events = index.of(group.id).iter().rev().filter(|event| {
        after.is_none_or(|after| event.time() >= after) && before.is_none_or(|before| event.time() <= before)
    });
    Ok(page.reply(&call, &Vec::from_iter(events), |event| event.show(group)))
}

async fn show(call: Call) -> Reply {
    let (id, permit) = (number_in_path(&call, "audit_event_id")?, permit(&call)?);
    let group = group(&call, &permit)?;
    let index = call.surface.audit.up_to(permit.view().revision()).await?;
    let event = index.of(group.id).iter().find(|event| event.id == id).ok_or(Error::NO_ITEM)?;
    Ok(HttpResponse::Ok().json(event.show(group)))
}
