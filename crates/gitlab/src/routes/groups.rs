//! Listing, showing, creating and updating groups.

use actix_web::HttpResponse;
use actix_web::http::header::X_CONTENT_TYPE_OPTIONS;
use rolebridge_core::{Anchor, ScopeId, ScopeNode};
use rolebridge_gateway::{ADMIN, Route};

use super::{BROWSE, Call, Extras, Reply, WRITE, admit, group, permit, write_group};
use crate::GitLab;
use crate::error::Error;
use crate::params::Params;
use crate::params::page::Page;
use crate::records::{Avatar, GroupEdit};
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
        Route::put("/api/v4/groups/{id}", WRITE, "Update a group", update),
        Route::get("/api/v4/groups/{id}/avatar", BROWSE, "Download a group's avatar", avatar),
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
    let ((extras, with_projects), permit) = admit(&call, |params| (Extras::read(params), with_projects(params)))?;
    let (view, detail) = (permit.view(), extras.detail(&call, &permit));
    Ok(HttpResponse::Ok().json(Group::of(view, group(&call, &permit)?).show_details(view, &detail, with_projects)))
}

fn with_projects(params: &mut Params) -> bool {
    params.flag("with_projects").unwrap_or(true)
}

async fn create(call: Call) -> Reply {
    let ((edit, parent), permit) = admit(&call, |params| {
        (GroupEdit::read(params.require("name").require("path")), params.id("parent_id").map(ScopeId))
    })?;
    let detail = Extras::default().detail(&call, &permit);
    let created = permit.write(move |tx| {
        let id = edit.create(tx, parent)?;
        Ok(Group::of(tx, tx.scope(id)?).show_details(tx, &detail, true))
    });
    Ok(HttpResponse::Created().json(created.await.map_err(Error::of_new_group)?))
}

async fn update(call: Call) -> Reply {
    let ((edit, with_projects), permit) = admit(&call, |params| (GroupEdit::read(params), with_projects(params)))?;
    let detail = Extras::default().detail(&call, &permit);
    let updated = write_group(&call, &permit, move |tx, id| {
        edit.apply(tx, id)?;
        Ok(Group::of(tx, tx.scope(id)?).show_details(tx, &detail, with_projects))
    });
    Ok(HttpResponse::Ok().json(updated.await?))
}

async fn avatar(call: Call) -> Reply {
    let permit = permit(&call)?;
    let avatar = permit.view().record::<Avatar>(Anchor::Scope(group(&call, &permit)?.id), "");
    let (bytes, avatar) = avatar.and_then(Avatar::bytes).zip(avatar).ok_or(Error::NotFound("404 Avatar Not Found"))?;
    Ok(HttpResponse::Ok()
        .content_type(&*avatar.media_type)
        .insert_header((X_CONTENT_TYPE_OPTIONS, "nosniff"))
        .body(bytes))
}
