//! Delayed deletion of groups.

use actix_web::HttpResponse;
use rolebridge_gateway::Route;

use super::{Call, Extras, Reply, WRITE, accepted, admit, permit, write_group};
use crate::GitLab;
use crate::error::Error;
use crate::records::deletion;
use crate::view::groups::Group;

pub(super) fn routes() -> Vec<Route<GitLab>> {
    vec![
        Route::delete("/api/v4/groups/{id}", WRITE, "Mark a group for deletion, or remove a marked one", delete),
        Route::post("/api/v4/groups/{id}/restore", WRITE, "Restore a group that is marked for deletion", restore),
    ]
}

async fn delete(call: Call) -> Reply {
    let ((permanently, full_path), permit) =
        admit(&call, |params| (params.flag("permanently_remove").unwrap_or(false), params.text("full_path")))?;
    let deleted = write_group(&call, &permit, move |tx, id| {
        let refuse = |reason: &str| Err(Error::BadRequest(reason.into()));
        match tx.scope(id)? {
            _ if !permanently => Ok(deletion::mark(tx, id)?),
            scope if !scope.suspended => refuse("Group must be marked for deletion first."),
            scope if full_path.as_deref() != Some(scope.path()) => {
                refuse("`full_path` is incorrect. You must enter the complete path for the group.")
            }
            _ => Ok(deletion::remove(tx, id)?),
        }
    });
    deleted.await.map(|()| accepted())
}

async fn restore(call: Call) -> Reply {
    let permit = permit(&call)?;
    let detail = Extras::default().detail(&call, &permit);
    let restored = write_group(&call, &permit, move |tx, id| {
        deletion::restore(tx, id)?;
        Ok(Group::of(tx, tx.scope(id)?).show_details(tx, &detail, true))
    });
    Ok(HttpResponse::Created().json(restored.await?))
}
