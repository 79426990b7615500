//! A group's webhooks.

use actix_web::HttpResponse;
use rolebridge_core::Anchor;
use rolebridge_gateway::Route;

use super::{Call, READ, Reply, WRITE, admit, group, number_in_path, permit, write_group};
use crate::GitLab;
use crate::error::Error;
use crate::params::page::Page;
use crate::records::{Hook, HookEdit};

const ALL: &str = "/api/v4/groups/{id}/hooks";
const ONE: &str = "/api/v4/groups/{id}/hooks/{hook_id}";

pub(super) fn routes() -> Vec<Route<GitLab>> {
    vec![
        Route::get(ALL, READ, "List a group's hooks", list),
        Route::post(ALL, WRITE, "Add a hook", create),
        Route::get(ONE, READ, "Show a hook", show),
        Route::put(ONE, WRITE, "Update a hook", update),
        Route::delete(ONE, WRITE, "Delete a hook", delete),
    ]
}

async fn list(call: Call) -> Reply {
    let (page, permit) = admit(&call, Page::read)?;
    let group = group(&call, &permit)?.id;
    let mut hooks = Vec::from_iter(Hook::in_group(permit.view(), group));
    hooks.sort_by_key(|hook| hook.id);
    Ok(page.reply(&call, &hooks, |hook| hook.show(group)))
}

async fn show(call: Call) -> Reply {
    let (id, permit) = (number_in_path(&call, "hook_id")?, permit(&call)?);
    let group = group(&call, &permit)?.id;
    Ok(HttpResponse::Ok().json(Hook::find(permit.view(), group, id).ok_or(Error::NO_ITEM)?.show(group)))
}

async fn create(call: Call) -> Reply {
    let allow_local = call.surface.config.allow_local_hooks;
    let (edit, permit) = admit(&call, |params| HookEdit::read(params.require("url"), allow_local))?;
    let created = write_group(&call, &permit, move |tx, group| Ok(edit.create(tx, group)?.show(group)));
    Ok(HttpResponse::Created().json(created.await?))
}

async fn update(call: Call) -> Reply {
    let id = number_in_path(&call, "hook_id")?;
    let (edit, permit) = admit(&call, |params| HookEdit::read(params, call.surface.config.allow_local_hooks))?;
    let updated = write_group(&call, &permit, move |tx, group| {
        let hook = Hook::find(tx, group, id).ok_or(Error::NO_ITEM)?.clone();
        Ok(edit.apply(tx, group, hook)?.show(group))
    });
    Ok(HttpResponse::Ok().json(updated.await?))
}

async fn delete(call: Call) -> Reply {
    let (id, permit) = (number_in_path(&call, "hook_id")?.to_string(), permit(&call)?);
    let deleted =
        write_group(&call, &permit, move |tx, group| Ok(tx.remove_record::<Hook>(Anchor::Scope(group), &id)?));
    deleted.await.map(|()| HttpResponse::NoContent().finish())
}
