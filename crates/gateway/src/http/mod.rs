//! One table of routes for all surfaces. Every request is authenticated here, before any handler runs.

mod body;
mod call;
mod json;
mod mounted;
mod route;
mod router;
mod traffic;
mod unread;

use std::borrow::Cow;

use actix_web::http::header::AUTHORIZATION;
use actix_web::{HttpRequest, HttpResponse};
pub use call::Call;
pub use json::json_reply;
pub(crate) use mounted::Mounted;
pub use route::{Need, Route, RouteInfo};
pub(crate) use router::Router;
pub(crate) use traffic::Traffic;

/// A family of routes with its own way to carry a token and to word an error.
pub trait Surface: Send + Sync + Sized + 'static {
    /// The dialect that its revisions carry.
    const NAME: &'static str;
    /// Its `openapi.toml`: the parameters, bodies and replies of its routes. `src/openapi/` has the notation.
    const OPENAPI: &'static str;
    /// Unknown routes that start like this get this surface's error. The longest prefix wins.
    const PREFIX: &'static str;
    /// Whether [`token`](Self::token) gives a session, from [`Call::session_for_token`], in place of a token.
    const TAKES_SESSIONS: bool = false;

    type Error: From<crate::Error> + 'static;

    fn routes() -> Vec<Route<Self>>;

    /// The text of the request's token.
    fn token(request: &HttpRequest) -> Option<Cow<'_, str>>;

    fn render(error: Self::Error, request: &HttpRequest) -> HttpResponse;
}

/// The token of an `Authorization: Bearer` header.
pub fn bearer_token(request: &HttpRequest) -> Option<&str> {
    let (scheme, token) = str::from_utf8(request.headers().get(AUTHORIZATION)?.as_bytes()).ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
}
