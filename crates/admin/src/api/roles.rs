//! Listing, setting and deleting roles.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use rolebridge_core::{Level, Role, View};
use rolebridge_gateway::Route;
use serde::{Deserialize, Deserializer};
use serde_json::{Value, json};

use super::aliases::AliasUpdate;
use super::{Api, Call, Problem, READ, Reply, WRITE, wire};

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![
        Route::get("/api/rolebridge/v1/roles", READ, "List roles", list),
        Route::put("/api/rolebridge/v1/roles/{name}", WRITE, "Create or change a role", set),
        Route::delete("/api/rolebridge/v1/roles/{name}", WRITE, "Delete a role", delete),
    ]
}

fn shown(view: &View, role: &Role) -> Value {
    json!({
        "name": role.name,
        "description": role.description,
        "level": role.level,
        "built_in": role.is_built_in(),
        "permissions": role.permissions,
        "aliases": role.aliases,
        "grants": view.grants_of_role(role.id).count(),
    })
}

async fn list(call: Call) -> Reply {
    let permit = call.authorise()?;
    let view = permit.view();
    Ok(HttpResponse::Ok().json(json!({"roles": Vec::from_iter(permit.listed_roles().map(|role| shown(view, role)))})))
}

/// What is left out stays as it is.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Update {
    description: Option<String>,
    /// Null takes the level away.
    #[serde(default, deserialize_with = "present")]
    level: Option<Option<Level>>,
    #[serde(default)]
    aliases: AliasUpdate,
}

fn present<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Option<Level>>, D::Error> {
    Option::deserialize(deserializer).map(Some)
}

impl Update {
    fn apply(&self, role: &mut Role) {
        role.description = self.description.clone().unwrap_or_else(|| role.description.clone());
        role.level = self.level.unwrap_or(role.level);
        self.aliases.apply(&mut role.aliases);
    }
}

async fn set(call: Call) -> Reply {
    let permit = call.authorise()?;
    let (name, update) = (call.path("name").to_owned(), wire::body::<Update>(&call)?);
    update.aliases.check(&permit)?;
    let reply = permit.write(move |tx| {
        tx.require_unlimited("changing a role")?;
        let (status, id) = match tx.role_named(&name).map(|role| role.id) {
            Ok(id) => tx.update_role(id, |role| update.apply(role)).map(|()| (StatusCode::OK, id))?,
            Err(_) => {
                let mut role = Role::named(&name);
                update.apply(&mut role);
                (StatusCode::CREATED, tx.create_role(role)?)
            }
        };
        Ok::<_, Problem>((status, shown(tx, tx.role(id)?)))
    });
    let (status, role) = reply.await?;
    Ok(HttpResponse::build(status).json(role))
}

async fn delete(call: Call) -> Reply {
    let permit = call.authorise()?;
    let (name, force) = (call.path("name").to_owned(), wire::flag(&call, "force")?);
    let reply = permit.write(move |tx| {
        let id = tx.role_named(&name)?.id;
        let grants = tx.grants_of_role(id).count();
        tx.delete_role(id)?;
        if grants > 0 && !force {
            let detail =
                format!("the role {name:?} is still granted: revoke its grants ({grants}), or force the deletion");
            return Err(Problem::new(StatusCode::CONFLICT, detail));
        }
        Ok(json!({"name": name, "removed_grants": grants}))
    });
    Ok(HttpResponse::Ok().json(reply.await?))
}
