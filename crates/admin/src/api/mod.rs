//! The native API. Unlike a dialect, it shows the whole model.
//!
//! Each module declares its routes and their handlers. What they send and receive is in [`crate::types`].

mod access;
mod aliases;
mod directories;
mod grant_writes;
mod grants;
mod groups;
mod history;
pub(crate) mod long_reply;
mod migration;
mod openapi;
mod operations;
mod past;
mod request;
mod roles;
mod scopes;
mod targets;
mod tokens;

use std::borrow::Cow;

use actix_web::{HttpRequest, HttpResponse};
use rolebridge_gateway::{Route, Surface, bearer_token};
use schemars::SchemaGenerator;

use crate::grant_spec::NATIVE_DIALECT;
use crate::problem::Problem;

type Call = rolebridge_gateway::Call<Api>;
type Reply = Result<HttpResponse, Problem>;

/// The routes under `/api/rolebridge/v1`, the health checks and the metrics.
pub struct Api;

impl Surface for Api {
    const NAME: &'static str = NATIVE_DIALECT;
    const OPENAPI: &'static str = include_str!("openapi.toml");
    const PREFIX: &'static str = "/api/rolebridge/";

    type Error = Problem;

    fn routes() -> Vec<Route<Self>> {
        let mut routes = operations::routes();
        routes.extend(access::routes());
        routes.extend(past::routes());
        routes.extend(grants::routes());
        routes.extend(grant_writes::routes());
        routes.extend(groups::routes());
        routes.extend(roles::routes());
        routes.extend(scopes::routes());
        routes.extend(directories::routes());
        routes.extend(history::routes());
        routes.extend(migration::routes());
        routes.extend(openapi::routes());
        routes.extend(targets::routes());
        routes.extend(tokens::routes());
        routes
    }

    fn schemas(generator: &mut SchemaGenerator) {
        openapi::add_schemas(generator);
    }

    fn token(request: &HttpRequest) -> Option<Cow<'_, str>> {
        bearer_token(request).map(Cow::Borrowed)
    }

    fn render(problem: Problem, _: &HttpRequest) -> HttpResponse {
        problem.into_json_response()
    }
}
