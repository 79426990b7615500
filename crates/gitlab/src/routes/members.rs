//! A group's members, which can be read and not written.

use actix_web::HttpResponse;
use rolebridge_core::{ScopeNode, View};
use rolebridge_gateway::{Permit, Route};

use super::{Call, READ, Reply, WRITE, admit, group, number_in_path, permit};
use crate::GitLab;
use crate::error::Error;
use crate::params::page::Page;
use crate::view::Search;
use crate::view::members::{Member, direct, with_inherited};
use crate::view::users::person_id;

const ALL: &str = "/api/v4/groups/{id}/members";
const ONE: &str = "/api/v4/groups/{id}/members/{user_id}";
const REFUSED: &str = "Refused: members follow from the links";

type Reach = for<'a> fn(&'a View, &ScopeNode) -> Vec<Member<'a>>;

pub(super) fn routes() -> Vec<Route<GitLab>> {
    vec![
        Route::get(ALL, READ, "List a group's direct members", |call| list(call, direct)),
        Route::get(ONE, READ, "Show a direct member", |call| show(call, direct)),
        Route::get("/api/v4/groups/{id}/members/all", READ, "List members, inherited ones included", |call| {
            list(call, with_inherited)
        }),
        Route::get("/api/v4/groups/{id}/members/all/{user_id}", READ, "Show a direct or inherited member", |call| {
            show(call, with_inherited)
        }),
        Route::post(ALL, WRITE, REFUSED, refuse),
        Route::put(ONE, WRITE, REFUSED, refuse),
        Route::delete(ONE, WRITE, REFUSED, refuse),
    ]
}

fn members<'a>(call: &Call, permit: &'a Permit, reach: Reach) -> Result<Vec<Member<'a>>, Error> {
    let group = group(call, permit)?;
    permit.view().require_loaded(None)?;
    Ok(reach(permit.view(), group))
}

async fn list(call: Call, reach: Reach) -> Reply {
    let ((search, ids, page), permit) =
        admit(&call, |params| (Search::new(params.text("query")), params.ids("user_ids"), Page::read(params)))?;
    let mut members = members(&call, &permit, reach)?;
    members.retain(|Member { person, .. }| {
        [Some(person.user().name()), person.user().display_name()].into_iter().flatten().any(|name| search.finds(name))
            && ids.as_ref().is_none_or(|ids| ids.is_empty() || ids.contains(&person_id(person)))
    });
    let base_url = call.surface.base_url(&call.request);
    Ok(page.reply(&call, &members, |member| member.show(&base_url)))
}

async fn show(call: Call, reach: Reach) -> Reply {
    let (id, permit) = (number_in_path(&call, "user_id")?, permit(&call)?);
    let member = members(&call, &permit, reach)?.into_iter().find(|member| person_id(&member.person) == id);
    Ok(HttpResponse::Ok().json(member.ok_or(Error::NO_ITEM)?.show(&call.surface.base_url(&call.request))))
}

async fn refuse(call: Call) -> Reply {
    group(&call, &permit(&call)?)?;
    Err(Error::Forbidden("members are computed from the LDAP group links and the directory: change those instead"))
}
