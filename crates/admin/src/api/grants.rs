//! Listing, making and revoking grants.

use std::collections::BTreeMap;

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use rolebridge_core::{Grant, GrantId, GroupKey, Subject, SubjectKind, View};
use rolebridge_gateway::{Permit, Route};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Api, Call, Problem, READ, Reply, WRITE, wire};
use crate::granting::Mapping;

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![
        Route::get("/api/rolebridge/v1/grants", READ, "List grants, with the dialects that show each", list),
        Route::post("/api/rolebridge/v1/grants", WRITE, "Give a group a role", grant),
        Route::post("/api/rolebridge/v1/grants/revoke", WRITE, "Take a role from a group, in every spelling", revoke),
    ]
}

#[derive(Serialize)]
struct Listed<'a> {
    id: GrantId,
    scope: &'a str,
    role: &'a str,
    subject: &'a Subject,
    dialect: &'a str,
    /// By dialect, the route that lists it.
    shown: BTreeMap<&'static str, String>,
    /// By dialect, why no route does.
    hidden: BTreeMap<&'static str, String>,
}

fn listed<'a>(permit: &'a Permit, grant: &'a Grant) -> Result<Listed<'a>, Problem> {
    let view = permit.view();
    let (mut shown, mut hidden) = (BTreeMap::new(), BTreeMap::new());
    for dialect in permit.dialects() {
        match dialect.show(view, grant) {
            Ok(showing) => shown.insert(dialect.name(), showing.route),
            Err(reason) => hidden.insert(dialect.name(), reason),
        };
    }
    let (scope, role) = (view.scope(grant.scope)?.path(), &view.role(grant.role)?.name);
    Ok(Listed { id: grant.id, scope, role, subject: &grant.subject, dialect: &grant.dialect, shown, hidden })
}

#[derive(Serialize)]
struct List<'a> {
    revision: u64,
    grants: Vec<Listed<'a>>,
}

async fn list(call: Call) -> Reply {
    let permit = call.authorise()?;
    let view = permit.view();
    let grants: Vec<_> = match wire::scope(&call, view)? {
        Some(scope) => view.grants_in(scope.id).collect(),
        None => view.grants().collect(),
    };
    let mut grants = grants.into_iter().map(|grant| listed(&permit, grant)).collect::<Result<Vec<_>, _>>()?;
    grants.sort_by_key(|grant| (grant.scope, grant.id));
    Ok(HttpResponse::Ok().json(List { revision: view.revision(), grants }))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Wanted {
    group: String,
    role: String,
    scope: Option<String>,
    provider: Option<String>,
    /// For a group whose text would be read as another kind, such as one named `*`.
    kind: Option<SubjectKind>,
}

impl Wanted {
    fn subject(&self) -> Result<Subject, Problem> {
        let subject = self.kind.map_or_else(|| Subject::parse(&self.group), |kind| Subject::new(kind, &self.group))?;
        Ok(subject.with_provider(self.provider.as_deref())?)
    }

    fn mapping(&self, view: &View, subject: &Subject) -> Result<Mapping, Problem> {
        Ok(Mapping::as_typed(view, subject, &self.role, self.scope.as_deref())?)
    }
}

async fn grant(call: Call) -> Reply {
    let permit = call.authorise()?;
    let wanted: Wanted = wire::body(&call)?;
    let subject = wanted.subject()?;
    let (created, view, Mapping { scope, role, subject }) = permit
        .write(move |tx| {
            let mapping = wanted.mapping(tx, &subject)?;
            Ok::<_, Problem>((mapping.add(tx)?, View::clone(tx), mapping))
        })
        .await?;
    Ok(HttpResponse::build(if created { StatusCode::CREATED } else { StatusCode::OK }).json(json!({
        "created": created,
        "revision": view.revision() + u64::from(created),
        "scope": view.scope(scope)?.path(),
        "role": view.role(role)?.name,
        "subject": subject,
        "warning": warning(&view, &subject),
    })))
}

/// A misspelt group is a valid grant that lets nobody in, so say so while the admin is looking.
fn warning(view: &View, subject: &Subject) -> Option<String> {
    let (directories, group) = (view.directories(), view.identify(subject));
    let provider = group.provider().filter(|_| !directories.all().is_empty())?;
    if directories.get(provider).is_none() {
        return Some(format!("no directory {provider:?} is configured, so this grants nobody"));
    }
    let is_unknown = directories.snapshot(provider).is_some() && matches!(group, GroupKey::Name(..) | GroupKey::Dn(..));
    is_unknown.then(|| format!("this matches no single group in the directory {provider:?}"))
}

async fn revoke(call: Call) -> Reply {
    let permit = call.authorise()?;
    let wanted: Wanted = wire::body(&call)?;
    let subject = wanted.subject()?;
    let reply = permit.write(move |tx| {
        let mapping = wanted.mapping(tx, &subject)?;
        let removed = mapping.remove(tx)?;
        let (path, role) = (tx.scope(mapping.scope)?.path(), &tx.role(mapping.role)?.name);
        if removed == 0 {
            let detail = format!("{:?} has no grant of {role} in {path}", subject.to_string());
            return Err(Problem::new(StatusCode::NOT_FOUND, detail));
        }
        Ok(json!({"removed": removed, "revision": tx.revision() + 1, "scope": path, "role": role, "subject": subject}))
    });
    Ok(HttpResponse::Ok().json(reply.await?))
}
