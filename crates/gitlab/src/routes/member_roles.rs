//! Custom roles.

use actix_web::HttpResponse;
use rolebridge_core::{Error as ModelError, Level, Role, RolePermission};
use rolebridge_gateway::Route;

use super::{Call, READ, Reply, WRITE, admit, number_in_path, permit};
use crate::GitLab;
use crate::error::Error;
use crate::params::Params;
use crate::records::rules;
use crate::view::{links, member_roles};

pub(super) fn routes() -> Vec<Route<GitLab>> {
    vec![
        Route::get("/api/v4/member_roles", READ, "List member roles", list),
        Route::post("/api/v4/member_roles", WRITE, "Create a member role", create),
        Route::delete("/api/v4/member_roles/{member_role_id}", WRITE, "Delete a member role and its links", delete),
    ]
}

async fn list(call: Call) -> Reply {
    let permit = permit(&call)?;
    Ok(HttpResponse::Ok().json(Vec::from_iter(member_roles::all(permit.view()).map(member_roles::show))))
}

fn read(params: &mut Params) -> Role {
    let name = params.require("name").text("name").unwrap_or_default();
    let level = params.required_level("base_access_level");
    let level = level.and_then(|level| params.listed("base_access_level", (level > Level::NoAccess).then_some(level)));
    let description = params.text("description").unwrap_or_default();
    let allowed = member_roles::ABILITIES.into_iter().filter(|ability| params.flag(ability) == Some(true));
    let permissions = allowed.map(|ability| RolePermission { action: ability.into(), resource: None }).collect();
    Role { name, level, description, permissions, ..Role::default() }
}

async fn create(call: Call) -> Reply {
    let (role, permit) = admit(&call, read)?;
    permit.view().require_unlimited("creating a role")?;
    rules::name("name", &role.name)?;
    rules::description(&role.description)?;
    let created = permit.write(move |tx| match tx.create_role(role.clone()) {
        Err(ModelError::RoleTaken(_)) => Err(Error::BadRequest("Name has already been taken".into())),
        created => Ok(member_roles::show(tx.role(created?)?)),
    });
    Ok(HttpResponse::Created().json(created.await?))
}

async fn delete(call: Call) -> Reply {
    let id = number_in_path(&call, "member_role_id")?;
    let permit = permit(&call)?;
    permit.view().require_unlimited("deleting a role")?;
    let deleted = permit.write(move |tx| {
        let role = member_roles::find(tx, id).ok_or(Error::NotFound("404 Member Role Not Found"))?.id;
        match links::first_hidden(tx, tx.grants_of_role(role)) {
            Some(hidden) => Err(Error::BadRequest(format!("The role cannot be deleted: {hidden}"))),
            None => Ok(tx.delete_role(role)?),
        }
    });
    deleted.await.map(|()| HttpResponse::NoContent().finish())
}
