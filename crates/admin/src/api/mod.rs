//! The native API: the model as it is, with nothing left out.

mod access;
mod aliases;
mod directories;
mod grants;
mod health;
mod history;
mod holders;
mod migration;
mod openapi;
mod operations;
mod problem;
mod roles;
mod scopes;
mod tokens;
mod wire;

use std::borrow::Cow;

use actix_web::{HttpRequest, HttpResponse};
pub(crate) use migration::renaming;
pub(crate) use problem::Problem;
use rolebridge_gateway::{ADMIN, Need, Route, Surface, bearer_token};

pub(crate) const READ: Need = Need::AnyOf(&["rolebridge:read"]);
pub(crate) const WRITE: Need = Need::AnyOf(&["rolebridge:write"]);
const ADMINISTER: Need = Need::AnyOf(&[ADMIN]);

type Call = rolebridge_gateway::Call<Api>;
type Reply = Result<HttpResponse, Problem>;

/// The routes under `/api/rolebridge/v1`, and the health checks.
pub struct Api;

impl Surface for Api {
    const NAME: &'static str = "native";
    const OPENAPI: &'static str = include_str!("openapi.toml");
    const PREFIX: &'static str = "/api/rolebridge/";

    type Error = Problem;

    fn routes() -> Vec<Route<Self>> {
        let mut routes = health::routes();
        routes.extend(access::routes());
        routes.extend(holders::routes());
        routes.extend(grants::routes());
        routes.extend(roles::routes());
        routes.extend(scopes::routes());
        routes.extend(directories::routes());
        routes.extend(history::routes());
        routes.extend(migration::routes());
        routes.extend(openapi::routes());
        routes.extend(tokens::routes());
        routes.extend(operations::routes());
        routes
    }

    fn token(request: &HttpRequest) -> Option<Cow<'_, str>> {
        bearer_token(request).map(Cow::Borrowed)
    }

    fn render(problem: Problem, _: &HttpRequest) -> HttpResponse {
        problem.into_response()
    }
}
