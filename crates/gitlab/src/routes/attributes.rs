//! A group's custom attributes.

use actix_web::HttpResponse;
use rolebridge_core::Anchor;
use rolebridge_gateway::Route;

use super::{ADMINISTER, Call, Reply, admit, group, permit, write_group};
use crate::GitLab;
use crate::error::Error;
use crate::records::{Attribute, rules};
use crate::view::groups;

const ONE: &str = "/api/v4/groups/{id}/custom_attributes/{key}";
const MISSING: Error = Error::NotFound("404 Custom Attribute Not Found");

pub(super) fn routes() -> Vec<Route<GitLab>> {
    vec![
        Route::get("/api/v4/groups/{id}/custom_attributes", ADMINISTER, "List a group's custom attributes", list),
        Route::get(ONE, ADMINISTER, "Show a custom attribute", show),
        Route::put(ONE, ADMINISTER, "Set a custom attribute", set),
        Route::delete(ONE, ADMINISTER, "Delete a custom attribute", delete),
    ]
}

async fn list(call: Call) -> Reply {
    let permit = permit(&call)?;
    Ok(HttpResponse::Ok().json(groups::attributes(permit.view(), group(&call, &permit)?.id)))
}

async fn show(call: Call) -> Reply {
    let (permit, key) = (permit(&call)?, call.path("key"));
    let attribute = permit.view().record::<Attribute>(Anchor::Scope(group(&call, &permit)?.id), key);
    Ok(HttpResponse::Ok().json(attribute.ok_or(MISSING)?.show(key)))
}

async fn set(call: Call) -> Reply {
    let (value, permit) = admit(&call, |params| params.require("value").text("value").unwrap_or_default())?;
    let key = call.path("key").to_owned();
    let set = write_group(&call, &permit, move |tx, id| {
        let attribute = Attribute { value: rules::name("value", &value)?.into() };
        tx.put_record(Anchor::Scope(id), rules::name("key", &key)?, &attribute)?;
        Ok(attribute.show(&key))
    });
    Ok(HttpResponse::Ok().json(set.await?))
}

async fn delete(call: Call) -> Reply {
    let (permit, key) = (permit(&call)?, call.path("key").to_owned());
    let deleted = write_group(&call, &permit, move |tx, id| {
        tx.record::<Attribute>(Anchor::Scope(id), &key).ok_or(MISSING)?;
        Ok(tx.remove_record::<Attribute>(Anchor::Scope(id), &key)?)
    });
    deleted.await.map(|()| HttpResponse::NoContent().finish())
}
