//! Projects, and moving them between groups.

use actix_web::HttpResponse;
use rolebridge_core::{ScopeId, View};
use rolebridge_gateway::Route;

use super::{ADMINISTER, BROWSE, Call, Extras, Reply, WRITE, accepted, admit, group, permit, write_group};
use crate::GitLab;
use crate::error::Error;
use crate::params::page::Page;
use crate::records::{Project, ProjectEdit, Visibility};
use crate::view::audience::{Audience, Membership};
use crate::view::groups::Group;
use crate::view::project_list::ProjectQuery;
use crate::view::projects::Placed;
use crate::view::users::caller_id;

pub(super) fn routes() -> Vec<Route<GitLab>> {
    vec![
        Route::get("/api/v4/groups/{id}/projects", BROWSE, "List a group's projects", list),
        Route::post("/api/v4/groups/{id}/projects/{project_id}", ADMINISTER, "Move a project to a group", transfer),
        Route::get("/api/v4/projects", BROWSE, "List projects", list),
        Route::post("/api/v4/projects", WRITE, "Create a project", create),
        Route::get("/api/v4/projects/{project_id}", BROWSE, "Show a project", show),
        Route::put("/api/v4/projects/{project_id}", WRITE, "Update a project", update),
        Route::delete("/api/v4/projects/{project_id}", WRITE, "Delete a project", delete),
    ]
}

async fn list(call: Call) -> Reply {
    let ((query, membership, extras, page), permit) = admit(&call, |params| {
        (ProjectQuery::read(params), Membership::read_for_projects(params), Extras::read(params), Page::read(params))
    })?;
    let within = (!call.path("id").is_empty()).then(|| group(&call, &permit)).transpose()?;
    let (view, detail) = (permit.view(), extras.detail(&call, &permit));
    let mut projects = query.select(view, within, &Audience::of(view, permit.token(), membership)?);
    page.arrange(&mut projects, |one, other| query.order(one.project, other.project));
    let show = if query.simple { Placed::show_simply } else { Placed::show };
    Ok(page.reply(&call, &projects, |placed| show(placed, view, &detail)))
}

async fn show(call: Call) -> Reply {
    let (extras, permit) = admit(&call, Extras::read)?;
    let placed = Placed::find(permit.view(), call.path("project_id"))?;
    if permit.token().is_none() && placed.project.visibility != Visibility::Public {
        return Err(Error::NO_PROJECT);
    }
    Ok(HttpResponse::Ok().json(placed.show(permit.view(), &extras.detail(&call, &permit))))
}

async fn create(call: Call) -> Reply {
    let ((edit, group), permit) = admit(&call, |params| {
        if !params.has("name") && !params.has("path") {
            params.fault("name, path", "are missing, at least one parameter must be provided");
        }
        (ProjectEdit::read(params), ScopeId(params.require("namespace_id").id("namespace_id").unwrap_or(0)))
    })?;
    let detail = Extras::default().detail(&call, &permit);
    let creator = permit.token().map_or(0, |token| caller_id(permit.view(), token));
    let created = permit.write(move |tx| {
        let mut project = edit.new_project(tx, creator)?;
        project.save(tx, group)?;
        Ok::<_, Error>(Placed { group: tx.scope(group)?, project: &project }.show(tx, &detail))
    });
    Ok(HttpResponse::Created().json(created.await?))
}

async fn update(call: Call) -> Reply {
    let (edit, permit) = admit(&call, ProjectEdit::read)?;
    let (id, detail) = (call.path("project_id").to_owned(), Extras::default().detail(&call, &permit));
    let updated = permit.write(move |tx| {
        let (group, project) = copy_of(tx, &id)?;
        let mut project = edit.applied_to(project)?;
        project.save(tx, group)?;
        Ok::<_, Error>(Placed { group: tx.scope(group)?, project: &project }.show(tx, &detail))
    });
    Ok(HttpResponse::Ok().json(updated.await?))
}

async fn delete(call: Call) -> Reply {
    let (permit, id) = (permit(&call)?, call.path("project_id").to_owned());
    let deleted = permit.write(move |tx| {
        let (group, project) = copy_of(tx, &id)?;
        Project::remove(tx, group, project.id)
    });
    deleted.await.map(|()| accepted())
}

async fn transfer(call: Call) -> Reply {
    let (permit, id) = (permit(&call)?, call.path("project_id").to_owned());
    let detail = Extras::default().detail(&call, &permit);
    let moved = write_group(&call, &permit, move |tx, target| {
        let (source, mut project) = copy_of(tx, &id)?;
        if source == target {
            return Err(Error::BadRequest("Project is already in this namespace.".into()));
        }
        project.visibility = project.visibility.min(Group::of(tx, tx.scope(target)?).profile.visibility);
        Project::remove(tx, source, project.id)?;
        project.save(tx, target)?;
        Ok(Group::of(tx, tx.scope(target)?).show_details(tx, &detail, true))
    });
    Ok(HttpResponse::Created().json(moved.await?))
}

fn copy_of(view: &View, id: &str) -> Result<(ScopeId, Project), Error> {
    Placed::find(view, id).map(|placed| (placed.group.id, placed.project.clone()))
}
