//! Group attribute sync.

use actix_web::HttpResponse;
use rolebridge_core::{Subject, Transaction};
use rolebridge_gateway::{Need, Route};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Call, Reply, named_org, ok, org};
use crate::error::Error;
use crate::view::{Org, groups, roles};
use crate::{Grafana, changes};

const READ: Need = Need::AnyOf(&["groupsync.mappings:read"]);
const WRITE: Need = Need::AnyOf(&["groupsync.mappings:write"]);

pub(super) fn routes() -> Vec<Route<Grafana>> {
    vec![
        Route::get("/api/groupsync/groups", READ, "List mapped groups", list),
        Route::get("/api/groupsync/groups/{groupID}/roles", READ, "A group's roles", roles_of),
        Route::post("/api/groupsync/groups/{groupID}", WRITE, "Add to a group's roles", add),
        Route::put("/api/groupsync/groups/{groupID}", WRITE, "Replace a group's roles", replace),
        Route::delete("/api/groupsync/groups/{groupID}", WRITE, "Remove a group's roles", delete),
    ]
}

#[derive(Serialize)]
struct List<'a> {
    groups: &'a [groups::Listed<'a>],
    total: usize,
}

async fn list(call: Call) -> Reply {
    let permit = call.authorise()?;
    let view = permit.view();
    let orgs = match named_org(&call)? {
        None => Org::all(view).collect(),
        named => vec![Org::select(view, named)?],
    };
    let groups = groups::list(view, orgs.iter().flat_map(|org| view.grants_in(org.scope)));
    let list = List { groups: &groups, total: groups.len() };
    if call.surface.config.list_in_array { ok([list]) } else { ok(list) }
}

async fn roles_of(call: Call) -> Reply {
    let permit = call.authorise()?;
    let view = permit.view();
    let held = groups::roles(view, org(&call, view)?, &Subject::name_or_dn(call.path("groupID"))?);
    ok(Vec::from_iter(held.into_iter().map(|role| roles::listed(view, role))))
}

#[derive(Deserialize)]
struct Wanted {
    roles: Option<Vec<String>>,
}

fn uids_in_body(call: &Call) -> Result<Vec<String>, Error> {
    Ok(call.json_object::<Wanted>()?.roles.unwrap_or_default())
}

async fn write(
    call: Call,
    uids: fn(&Call) -> Result<Vec<String>, Error>,
    change: fn(&mut Transaction, Org, &Subject, &[String]) -> Result<(), Error>,
) -> Result<(), Error> {
    let permit = call.authorise()?;
    let (named, group, uids) = (named_org(&call)?, Subject::name_or_dn(call.path("groupID"))?, uids(&call)?);
    permit.write(move |tx| Org::select(tx, named).and_then(|org| change(tx, org, &group, &uids))).await
}

async fn add(call: Call) -> Reply {
    write(call, uids_in_body, changes::groups::add).await?;
    Ok(HttpResponse::Created().json(json!({"message": "Group mappings created."})))
}

async fn replace(call: Call) -> Reply {
    write(call, uids_in_body, changes::groups::replace).await?;
    Ok(HttpResponse::Created().json(json!({"message": "Group mappings set."})))
}

async fn delete(call: Call) -> Reply {
    write(call, |_| Ok(Vec::new()), changes::groups::replace).await?;
    Ok(HttpResponse::NoContent().finish())
}
