//! Listing, setting and deleting roles.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use rolebridge_core::{Role, View};
use rolebridge_gateway::Route;

use super::{Api, Call, Reply, aliases, request};
use crate::hints::OrHint;
use crate::permissions::{READ, WRITE};
use crate::problem::Problem;
use crate::types::{self, DeleteRoleQuery, DeletedRole, Permission, RoleList, RoleUpdate};

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![
        Route::get("/api/rolebridge/v1/roles", READ, "List roles", list),
        Route::put("/api/rolebridge/v1/roles/{name}", WRITE, "Create or change a role", set),
        Route::delete("/api/rolebridge/v1/roles/{name}", WRITE, "Delete a role", delete),
    ]
}

async fn list(call: Call) -> Reply {
    let permit = call.authorise()?;
    request::refuse_in_query(&call, &["at"])?;
    let roles = permit.listed_roles().map(|role| describe(permit.view(), role)).collect();
    Ok(HttpResponse::Ok().json(RoleList { roles }))
}

async fn set(call: Call) -> Reply {
    let permit = call.authorise()?;
    let name = call.path("name").to_owned();
    let update: RoleUpdate = request::body(&call)?;
    aliases::check(&update.aliases, &permit)?;
    let write = permit.write(move |tx| {
        tx.require_unlimited("changing a role")?;
        let (status, id) = if let Ok(id) = tx.role_named(&name).map(|role| role.id) {
            tx.update_role(id, |role| apply(&update, role))?;
            (StatusCode::OK, id)
        } else {
            let mut role = Role::named(&name);
            apply(&update, &mut role);
            (StatusCode::CREATED, tx.create_role(role)?)
        };
        Ok::<_, Problem>((status, describe(tx, tx.role(id)?)))
    });
    let (status, role) = write.await?;
    Ok(HttpResponse::build(status).json(role))
}

async fn delete(call: Call) -> Reply {
    let permit = call.authorise()?;
    let name = call.path("name").to_owned();
    let DeleteRoleQuery { force } = request::query(&call)?;
    let write = permit.write(move |tx| {
        let id = tx.role_named(&name)?.id;
        let grants = tx.grants_of_role(id).count();
        // First, so that a refusal that `force` cannot overcome is the one reported. An error commits nothing.
        tx.delete_role(id)?;
        if grants > 0 && !force {
            let advice = format!("revoke its grants ({grants}), or force the deletion");
            let detail = format!("the role {name:?} is still granted: {advice}");
            return Err(Problem::new(StatusCode::CONFLICT, detail));
        }
        Ok(DeletedRole { name: name.clone(), removed_grants: grants })
    });
    Ok(HttpResponse::Ok().json(write.await.or_hint(&permit)?))
}

fn apply(update: &RoleUpdate, role: &mut Role) {
    if let Some(description) = &update.description {
        role.description.clone_from(description);
    }
    if let Some(level) = update.level {
        role.level = level;
    }
    aliases::apply(&update.aliases, &mut role.aliases);
}

fn describe(view: &View, role: &Role) -> types::Role {
    let permissions = role.permissions.iter().cloned();
    types::Role {
        name: role.name.clone(),
        description: role.description.clone(),
        level: role.level,
        built_in: role.is_built_in(),
        permissions: permissions.map(|one| Permission { action: one.action, resource: one.resource }).collect(),
        aliases: role.aliases.clone(),
        grants: view.grants_of_role(role.id).count(),
    }
}
