//! The web console. The server builds its pages, under the same permissions as the native API.
//!
//! A route in [`pages`] hands a function to [`render`], which calls it with a [`page_request::PageRequest`]. The
//! function puts its page together from the parts in [`html`].
//!
//! The pages about a grant keep the paths that they were released under, which begin with `/mapping`.

mod assets;
mod cookies;
mod fields;
mod form;
mod html;
mod links;
mod looking_back;
mod page_request;
mod pages;
mod render;
mod response;
mod session;
mod subjects;

use std::borrow::Cow;

use actix_web::http::StatusCode;
use actix_web::{HttpRequest, HttpResponse};
use rolebridge_gateway::{Route, Surface};

use crate::problem::Problem;

type Call = rolebridge_gateway::Call<Console>;
type Reply = Result<HttpResponse, Problem>;

/// The pages at `/`.
pub struct Console {
    /// The scheme and host of `public_url`.
    public_origin: Option<String>,
}

impl Console {
    /// `public_url` is the address that browsers use, if it is not the server's own, as behind a proxy.
    pub fn new(public_url: Option<&str>) -> Self {
        Self { public_origin: public_url.map(origin_of) }
    }

    /// Where an issuer sends browsers back to, if they reach the console at `url`.
    pub fn redirect_uri(url: &str) -> String {
        format!("{}{}", origin_of(url), pages::issuer_sign_in::CALLBACK)
    }

    /// The path that signs in with a [`sign_in_code`](rolebridge_gateway::Gateway::sign_in_code).
    pub fn sign_in_path(code: &str) -> String {
        links::to("/sign-in", [("code", code)])
    }
}

/// A URL up to the slash that starts its path, in lower case, as a browser sends it in `Origin`.
fn origin_of(url: &str) -> String {
    let scheme_and_host: Vec<_> = url.split('/').take(3).collect();
    scheme_and_host.join("/").to_lowercase()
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
        cookies::session(request).map(Cow::Borrowed)
    }

    fn render(problem: Problem, request: &HttpRequest) -> HttpResponse {
        if problem.status == StatusCode::UNAUTHORIZED {
            pages::sign_in::redirect_to_sign_in(request)
        } else {
            pages::error::page(&problem, request)
        }
    }
}
