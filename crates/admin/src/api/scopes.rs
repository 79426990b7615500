//! Listing, setting and deleting scopes.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use rolebridge_core::{ScopeNode, View};
use rolebridge_gateway::Route;
use serde::Deserialize;
use serde_json::{Value, json};

use super::aliases::AliasUpdate;
use super::{Api, Call, Problem, READ, Reply, WRITE, wire};

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![
        Route::get("/api/rolebridge/v1/scopes", READ, "List scopes", list),
        Route::put("/api/rolebridge/v1/scopes/{path}", WRITE, "Create a scope with its ancestors, or bind it", set),
        Route::delete("/api/rolebridge/v1/scopes/{path}", WRITE, "Delete a scope", delete),
    ]
}

fn shown(view: &View, scope: &ScopeNode) -> Value {
    json!({
        "id": scope.id,
        "path": scope.path(),
        "active": scope.is_active(),
        "aliases": scope.aliases,
        "grants": view.grants_in(scope.id).count(),
    })
}

async fn list(call: Call) -> Reply {
    let permit = call.authorise()?;
    let view = permit.view();
    let mut scopes: Vec<_> = view.scopes().collect();
    scopes.sort_by(|one, other| one.path().split('/').cmp(other.path().split('/')));
    Ok(HttpResponse::Ok().json(json!({"scopes": Vec::from_iter(scopes.iter().map(|scope| shown(view, scope)))})))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Update {
    #[serde(default)]
    aliases: AliasUpdate,
}

async fn set(call: Call) -> Reply {
    let permit = call.authorise()?;
    let (path, update) = (call.path("path").to_owned(), wire::body::<Update>(&call)?);
    update.aliases.check(&permit)?;
    let reply = permit.write(move |tx| {
        let status = if tx.scope_at(&path).is_ok() { StatusCode::OK } else { StatusCode::CREATED };
        let id = tx.ensure_scope(&path)?;
        tx.update_scope(id, |scope| update.aliases.apply(&mut scope.aliases))?;
        Ok::<_, Problem>((status, shown(tx, tx.scope(id)?)))
    });
    let (status, scope) = reply.await?;
    Ok(HttpResponse::build(status).json(scope))
}

async fn delete(call: Call) -> Reply {
    let permit = call.authorise()?;
    let (path, force) = (call.path("path").to_owned(), wire::flag(&call, "force")?);
    let reply = permit.write(move |tx| {
        let id = tx.scope_at(&path)?.id;
        let subtree = tx.subtree(id);
        let (scopes, grants) = (subtree.len(), subtree.iter().flat_map(|scope| tx.grants_in(scope.id)).count());
        tx.delete_scope(id)?;
        if (scopes > 1 || grants > 0) && !force {
            let holds = format!("grants: {grants}, scopes below it: {}", scopes - 1);
            let detail = format!("the scope {path:?} is not empty ({holds}): empty it, or force the deletion");
            return Err(Problem::new(StatusCode::CONFLICT, detail));
        }
        Ok(json!({"path": path, "removed_scopes": scopes, "removed_grants": grants}))
    });
    Ok(HttpResponse::Ok().json(reply.await?))
}
