//! LDAP group links.

use actix_web::HttpResponse;
use rolebridge_core::{Error as ModelError, Level, RoleId, ScopeId, Subject, SubjectKind, SyntaxError, View};
use rolebridge_gateway::{Permit, Route, json_reply};
use serde_json::json;

use super::{Call, READ, Reply, WRITE, admit, group, permit, write_group};
use crate::GitLab;
use crate::error::Error;
use crate::params::Params;
use crate::records::rules::{name_fault, too_long};
use crate::view::links::{self, Link};
use crate::view::member_roles;

pub(super) fn routes() -> Vec<Route<GitLab>> {
    vec![
        Route::get("/api/v4/groups/{id}/ldap_group_links", READ, "List a group's LDAP links", list),
        Route::post("/api/v4/groups/{id}/ldap_group_links", WRITE, "Add an LDAP link", add),
        Route::delete("/api/v4/groups/{id}/ldap_group_links", WRITE, "Delete a link by cn or filter", delete),
        Route::delete(
            "/api/v4/groups/{id}/ldap_group_links/{cn}",
            WRITE,
            "Delete a link of any provider",
            delete_named,
        ),
        Route::delete("/api/v4/groups/{id}/ldap_group_links/{provider}/{cn}", WRITE, "Delete a link", delete_at_path),
    ]
}

async fn list(call: Call) -> Reply {
    let permit = permit(&call)?;
    let links = links::of_group(permit.view(), group(&call, &permit)?.id);
    if links.is_empty() && call.surface.config.empty_links_404 {
        return Err(Error::NotFound("No linked LDAP groups found"));
    }
    Ok(json_reply(&links))
}

async fn add(call: Call) -> Reply {
    let ((level, custom, address), permit) = admit(&call, |params| {
        let level = params.required_level("group_access").unwrap_or(Level::NoAccess);
        (level, params.id("member_role_id"), Address::read(params))
    })?;
    let subject = address.subject();
    let added = write_group(&call, &permit, move |tx, scope| {
        let subject = subject.as_ref().map_err(|fault| Error::Conflict(fault.clone()))?;
        if links::at(tx, scope, subject).is_some() {
            return Err(Error::Conflict(format!("{} has already been taken", address.field())));
        }
        let role = role(tx, level, custom)?;
        tx.grant(scope, subject, &[role])?;
        Ok(json!(links::at(tx, scope, subject)))
    });
    Ok(HttpResponse::Created().json(added.await?))
}

fn role(view: &View, level: Level, custom: Option<u64>) -> Result<RoleId, Error> {
    let Some(id) = custom else { return Ok(view.role_named(level.role_name())?.id) };
    match member_roles::find(view, id) {
        Some(role) if role.level == Some(level) => Ok(role.id),
        Some(_) => Err(Error::Conflict(format!("Member role {id} has a base access level other than {level}"))),
        None => Err(Error::Conflict(format!("Member role {id} does not exist"))),
    }
}

async fn delete(call: Call) -> Reply {
    let (address, permit) = admit(&call, Address::read)?;
    let subject = address.subject().ok();
    remove(&call, &permit, move |view, scope| links::at(view, scope, subject.as_ref()?)).await
}

async fn delete_at_path(call: Call) -> Reply {
    let (text, provider) = (call.path("cn").into(), call.path("provider").into());
    let subject = Address { kind: SubjectKind::Name, text, provider }.subject().ok();
    remove(&call, &permit(&call)?, move |view, scope| links::at(view, scope, subject.as_ref()?)).await
}

async fn delete_named(call: Call) -> Reply {
    let cn = call.path("cn").to_owned();
    remove(&call, &permit(&call)?, move |view, scope| links::named(view, scope, &cn)).await
}

async fn remove(
    call: &Call,
    permit: &Permit,
    find: impl Fn(&View, ScopeId) -> Option<Link<'_>> + Send + 'static,
) -> Reply {
    let removed = write_group(call, permit, move |tx, scope| {
        let grants = find(tx, scope).ok_or(Error::NotFound("Linked LDAP group not found"))?.grants();
        Ok(tx.revoke(scope, &grants)?)
    });
    removed.await.map(|()| HttpResponse::NoContent().finish())
}

/// A link's provider with its `cn` or filter, as sent.
struct Address {
    kind: SubjectKind,
    text: String,
    provider: String,
}

impl Address {
    fn read(params: &mut Params) -> Self {
        let [cn, filter] = ["cn", "filter"].map(|key| params.text(key).filter(|text| !text.trim().is_empty()));
        let provider = params.require("provider").text("provider").unwrap_or_default();
        if cn.is_some() && filter.is_some() {
            params.fault("cn, filter", "are mutually exclusive");
        } else if !params.has("cn") && !params.has("filter") {
            params.fault("cn, filter", "are missing, exactly one parameter must be provided");
        }
        let kind = if filter.is_some() { SubjectKind::Filter } else { SubjectKind::Name };
        Self { kind, text: filter.or(cn).unwrap_or_default(), provider }
    }

    fn field(&self) -> &'static str {
        if self.kind == SubjectKind::Filter { "Filter" } else { "Cn" }
    }

    fn subject(&self) -> Result<Subject, String> {
        let subject = Subject::new(self.kind, &self.text).map_err(|error| match error {
            ModelError::Blank { .. } => "Either LDAP group cn or LDAP user filter is required".into(),
            ModelError::TooLong { limit, .. } | ModelError::Syntax(SyntaxError::TooLong { limit, .. }) => {
                format!("{} {}", self.field(), too_long(limit))
            }
            ModelError::Syntax(SyntaxError::TooDeep { limit }) => {
                format!("Filter is nested too deeply (maximum is {limit} levels)")
            }
            _ => "Filter must be a valid filter".into(),
        })?;
        let fault = |_| format!("Provider {}", name_fault(&self.provider).unwrap_or_default());
        subject.with_provider(Some(&self.provider)).map_err(fault)
    }
}
