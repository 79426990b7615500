//! Serving the OpenAPI document, and the types whose schemas `openapi.toml` refers to.

use actix_web::HttpResponse;
use rolebridge_gateway::{Need, Route};
use schemars::SchemaGenerator;

use super::{Api, Call, Reply};
use crate::types;

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![Route::get("/api/rolebridge/v1/openapi.json", Need::Nothing, "This OpenAPI document", document)]
}

async fn document(call: Call) -> Reply {
    let permit = call.authorise()?;
    let document = call.services().openapi.document(&permit)?;
    Ok(HttpResponse::Ok().content_type("application/json").body(document))
}

/// A reply always has its optional fields, as null, while a request may leave them out. So replies are described as
/// they are written, and requests as they are read.
pub(super) fn add_schemas(generator: &mut SchemaGenerator) {
    let mut replies = generator.settings().clone().for_serialize().into_generator();
    add_replies(&mut replies);
    generator.definitions_mut().append(replies.definitions_mut());

    let mut requests = generator.settings().clone().for_deserialize().into_generator();
    add_bodies(&mut requests);
    add_queries(&mut requests);
    generator.definitions_mut().append(requests.definitions_mut());
}

fn add_replies(generator: &mut SchemaGenerator) {
    generator.subschema_for::<types::AccessAnswer>();
    generator.subschema_for::<types::AccessChangeList>();
    generator.subschema_for::<types::DeletedRole>();
    generator.subschema_for::<types::DeletedScope>();
    generator.subschema_for::<types::DirectoryList>();
    generator.subschema_for::<types::ConfirmedGroups>();
    generator.subschema_for::<types::DoctorReport>();
    generator.subschema_for::<types::ExportReport>();
    generator.subschema_for::<types::GrantList>();
    generator.subschema_for::<types::Granted>();
    generator.subschema_for::<types::GroupAnswer>();
    generator.subschema_for::<types::RevokedAll>();
    generator.subschema_for::<types::History>();
    generator.subschema_for::<types::HolderList>();
    generator.subschema_for::<types::IssuedToken>();
    generator.subschema_for::<types::ProblemDetails>();
    generator.subschema_for::<types::MigrationReport>();
    generator.subschema_for::<types::Reverted>();
    generator.subschema_for::<types::Revoked>();
    generator.subschema_for::<types::RevokedToken>();
    generator.subschema_for::<types::RoleList>();
    generator.subschema_for::<types::ScopeList>();
    generator.subschema_for::<types::Status>();
    generator.subschema_for::<types::SyncReportList>();
    generator.subschema_for::<types::TargetList>();
    generator.subschema_for::<types::TokenList>();
}

fn add_bodies(generator: &mut SchemaGenerator) {
    generator.subschema_for::<types::AcceptPlanRequest>();
    generator.subschema_for::<types::AcceptRequest>();
    generator.subschema_for::<types::GrantWrite>();
    generator.subschema_for::<types::RevokeAllRequest>();
    generator.subschema_for::<types::NewToken>();
    generator.subschema_for::<types::LoginRequest>();
    generator.subschema_for::<types::RoleUpdate>();
    generator.subschema_for::<types::ScopeUpdate>();
    generator.subschema_for::<types::SyncRequest>();
}

fn add_queries(generator: &mut SchemaGenerator) {
    generator.subschema_for::<types::AccessQuery>();
    generator.subschema_for::<types::ApplyQuery>();
    generator.subschema_for::<types::AtQuery>();
    generator.subschema_for::<types::ChangesQuery>();
    generator.subschema_for::<types::DeleteRoleQuery>();
    generator.subschema_for::<types::DeleteScopeQuery>();
    generator.subschema_for::<types::DoctorQuery>();
    generator.subschema_for::<types::ExportQuery>();
    generator.subschema_for::<types::FileQuery>();
    generator.subschema_for::<types::GrantsQuery>();
    generator.subschema_for::<types::GroupQuery>();
    generator.subschema_for::<types::HistoryQuery>();
    generator.subschema_for::<types::HoldersQuery>();
    generator.subschema_for::<types::ProgressQuery>();
    generator.subschema_for::<types::ReportQuery>();
    generator.subschema_for::<types::ResolveQuery>();
    generator.subschema_for::<types::TranslationQuery>();
}
