//! The web console: pages drawn on the server, under the permissions of the native API.

mod assets;
mod effect;
mod fields;
mod form;
mod html;
mod links;
mod pages;
mod response;
mod session;
mod visit;

use std::borrow::Cow;

use actix_web::http::StatusCode;
use actix_web::{HttpRequest, HttpResponse};
use rolebridge_gateway::{Route, Surface};

use crate::api::Problem;

type Call = rolebridge_gateway::Call<Console>;
type Reply = Result<HttpResponse, Problem>;

/// The pages at `/`.
pub struct Console {
    /// The scheme and host of `public_url`.
    public_origin: Option<String>,
}

impl Console {
    pub fn new(public_url: Option<&str>) -> Self {
        Self { public_origin: public_url.map(|url| Vec::from_iter(url.split('/').take(3)).join("/").to_lowercase()) }
    }

    /// The path that signs in with a [`sign_in_code`](rolebridge_gateway::Gateway::sign_in_code).
    pub fn sign_in_path(code: &str) -> String {
        links::to("/sign-in", [("code", code)])
    }
}

impl Surface for Console {
    const NAME: &'static str = "console";
    const OPENAPI: &'static str = include_str!("openapi.toml");
    const PREFIX: &'static str = "/";
    const TAKES_SESSIONS: bool = true;

    type Error = Problem;

    fn routes() -> Vec<Route<Self>> {
        assets::routes().into_iter().chain(pages::routes()).collect()
    }

    fn token(request: &HttpRequest) -> Option<Cow<'_, str>> {
        session::presented(request).map(Cow::Borrowed)
    }

    fn render(problem: Problem, request: &HttpRequest) -> HttpResponse {
        if problem.status == StatusCode::UNAUTHORIZED {
            pages::sign_in::ask_again(request)
        } else {
            pages::refusal::show(&problem, request)
        }
    }
}
