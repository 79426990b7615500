//! Listing, setting and deleting scopes.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use rolebridge_core::{ScopeNode, View};
use rolebridge_gateway::Route;

use super::{Api, Call, Reply, aliases, request};
use crate::hints::OrHint;
use crate::permissions::{READ, WRITE};
use crate::problem::Problem;
use crate::types::{DeleteScopeQuery, DeletedScope, Scope, ScopeList, ScopeUpdate};

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![
        Route::get("/api/rolebridge/v1/scopes", READ, "List scopes", list),
        Route::put("/api/rolebridge/v1/scopes/{path}", WRITE, "Create a scope with its ancestors, or bind it", set),
        Route::delete("/api/rolebridge/v1/scopes/{path}", WRITE, "Delete a scope", delete),
    ]
}

async fn list(call: Call) -> Reply {
    let permit = call.authorise()?;
    request::refuse_in_query(&call, &["at"])?;
    let view = permit.view();
    let mut scopes: Vec<_> = view.scopes().map(|scope| describe(view, scope)).collect();
    // By segments, so that `a-b` does not come between `a` and `a/b`.
    scopes.sort_by(|one, other| one.path.split('/').cmp(other.path.split('/')));
    Ok(HttpResponse::Ok().json(ScopeList { scopes }))
}

async fn set(call: Call) -> Reply {
    let permit = call.authorise()?;
    let path = call.path("path").to_owned();
    let update: ScopeUpdate = request::body(&call)?;
    aliases::check(&update.aliases, &permit)?;
    let write = permit.write(move |tx| {
        let status = if tx.scope_at(&path).is_ok() { StatusCode::OK } else { StatusCode::CREATED };
        let id = tx.ensure_scope(&path)?;
        tx.update_scope(id, |scope| aliases::apply(&update.aliases, &mut scope.aliases))?;
        Ok::<_, Problem>((status, describe(tx, tx.scope(id)?)))
    });
    let (status, scope) = write.await?;
    Ok(HttpResponse::build(status).json(scope))
}

async fn delete(call: Call) -> Reply {
    let permit = call.authorise()?;
    let path = call.path("path").to_owned();
    let DeleteScopeQuery { force } = request::query(&call)?;
    let write = permit.write(move |tx| {
        let id = tx.scope_at(&path)?.id;
        let subtree = tx.subtree(id);
        let scopes = subtree.len();
        let grants = subtree.iter().flat_map(|scope| tx.grants_in(scope.id)).count();
        // First, so that a refusal that `force` cannot overcome is the one reported. An error commits nothing.
        tx.delete_scope(id)?;
        if (scopes > 1 || grants > 0) && !force {
            let contents = format!("grants: {grants}, scopes below it: {}", scopes - 1);
            let detail = format!("the scope {path:?} is not empty ({contents}): empty it, or force the deletion");
            return Err(Problem::new(StatusCode::CONFLICT, detail));
        }
        Ok(DeletedScope { path: path.clone(), removed_scopes: scopes, removed_grants: grants })
    });
    Ok(HttpResponse::Ok().json(write.await.or_hint(&permit)?))
}

fn describe(view: &View, scope: &ScopeNode) -> Scope {
    Scope {
        id: scope.id.0,
        path: scope.path().into(),
        active: scope.is_active(),
        aliases: scope.aliases.clone(),
        grants: view.grants_in(scope.id).count(),
    }
}
