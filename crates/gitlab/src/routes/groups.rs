//! Listing, showing, creating and updating groups.

use actix_web::HttpResponse;
use rolebridge_core::{ScopeId, ScopeNode};
use rolebridge_gateway::{ADMIN, Route};

use super::{BROWSE, Call, Extras, Reply, WRITE, admit, group};
use crate::GitLab;
use crate::error::Error;
use crate::params::page::Page;
use crate::records::GroupEdit;
use crate::view::audience::{Audience, Membership};
use crate::view::group_list::{Among, GroupQuery};
use crate::view::groups::Group;

pub(super) fn routes() -> Vec<Route<GitLab>> {
    vec![
        Route::get("/api/v4/groups", BROWSE, "List groups", |call| list(call, None)),
        Route::get("/api/v4/groups/{id}/subgroups", BROWSE, "List a group's children", |call| {
            list(call, Some(|parent| Among::Children(parent)))
        }),
        Route::get("/api/v4/groups/{id}/descendant_groups", BROWSE, "List all groups below a group", |call| {
            list(call, Some(|root| Among::Descendants(root)))
        }),
        Route::get("/api/v4/groups/{id}", BROWSE, "Show a group", show),
        Route::post("/api/v4/groups", WRITE, "Create a group", create),
    ]
}

async fn list(call: Call, below: Option<fn(&ScopeNode) -> Among<'_>>) -> Reply {
    let ((mut query, membership, extras, page), permit) = admit(&call, |params| {
        (GroupQuery::read(params), Membership::read(params), Extras::read(params), Page::read(params))
    })?;
    if permit.require(ADMIN).is_err() {
        query.attributes.clear();
    }
    let among = below.map(|below| group(&call, &permit).map(below)).transpose()?.unwrap_or(Among::All);
    let (view, whole, detail) = (permit.view(), permit.view().past_limit(), extras.detail(&call, &permit));
    let mut groups = query.select(view, &whole, among, &Audience::of(view, permit.token(), membership)?);
    page.arrange(&mut groups, |one, other| query.order(one, other));
    Ok(page.reply(&call, &groups, |group| group.show(view, &detail)))
}

async fn show(call: Call) -> Reply {
    let (extras, permit) = admit(&call, Extras::read)?;
    let view = permit.view();
    Ok(HttpResponse::Ok().json(Group::of(view, group(&call, &permit)?).show(view, &extras.detail(&call, &permit))))
}

async fn create(call: Call) -> Reply {
    let ((edit, parent), permit) = admit(&call, |params| {
        (GroupEdit::read(params.require("name").require("path")), params.id("parent_id").map(ScopeId))
    })?;
    let detail = Extras::default().detail(&call, &permit);
    let created = permit.write(move |tx| {
        let id = edit.create(tx, parent)?;
        Ok(Group::of(tx, tx.scope(id)?).show(tx, &detail))
    });
    Ok(HttpResponse::Created().json(created.await.map_err(Error::of_new_group)?))
}
