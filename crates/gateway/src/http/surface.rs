//! What an adapter writes against: a surface declares routes, and each route's handler gets a call.

use std::borrow::Cow;
use std::sync::Arc;

use actix_web::http::Method;
use actix_web::http::header::{AUTHORIZATION, CONTENT_TYPE, HeaderValue};
use actix_web::web::Bytes;
use actix_web::{HttpRequest, HttpResponse};
use futures_util::future::LocalBoxFuture;
use rolebridge_core::View;
use serde::Serialize;
use serde::de::{DeserializeOwned, Error as _};
use smol_str::SmolStr;

use crate::caller::Caller;
use crate::error::Error;
use crate::permit::{Backend, Permit};
use crate::route_info::{Need, RouteInfo};
use crate::services::Services;

pub(super) const USUAL_BODY_LIMIT: usize = 1 << 20;

/// The name and the decoded value of each. Most are short enough to need no allocation.
pub(super) type PathParameters = Vec<(SmolStr, SmolStr)>;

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

    /// What its handlers fail with.
    type Error: From<Error> + 'static;

    /// All its routes.
    fn routes() -> Vec<Route<Self>>;

    /// The text of the request's token.
    fn token(request: &HttpRequest) -> Option<Cow<'_, str>>;

    /// The reply for an error, in the shape that this surface's clients expect.
    fn render(error: Self::Error, request: &HttpRequest) -> HttpResponse;

    /// Adds the schemas that are derived from its types. Its `openapi.toml` can then use them by name.
    fn schemas(_generator: &mut schemars::SchemaGenerator) {}
}

type Reply<S> = Result<HttpResponse, <S as Surface>::Error>;
type Handler<S> = Box<dyn Fn(Call<S>) -> LocalBoxFuture<'static, Reply<S>> + Send + Sync>;

/// A handler, together with its method, its path and what its caller needs.
pub struct Route<S: Surface> {
    pub(super) info: RouteInfo,
    pub(super) handler: Handler<S>,
}

macro_rules! route_for_method {
    ($name:ident, $method:ident) => {
        #[doc = concat!("A `", stringify!($method), "` route. In `path`, `{name}` stands for one segment.")]
        pub fn $name<F: Future<Output = Reply<S>> + 'static>(
            path: &'static str,
            need: Need,
            summary: &'static str,
            handler: fn(Call<S>) -> F,
        ) -> Self {
            let method = Method::$method;
            let info = RouteInfo { surface: S::NAME, method, path, need, summary, body_limit: USUAL_BODY_LIMIT };
            Self { info, handler: Box::new(move |call| Box::pin(handler(call))) }
        }
    };
}

impl<S: Surface> Route<S> {
    route_for_method!(get, GET);
    route_for_method!(post, POST);
    route_for_method!(put, PUT);
    route_for_method!(delete, DELETE);

    /// Takes a body beyond the usual 1 MiB, from authorised callers only.
    pub fn body_limit(mut self, bytes: usize) -> Self {
        self.info.body_limit = bytes;
        self
    }
}

/// One authenticated request, as a handler gets it.
pub struct Call<S> {
    /// The surface that declared the route.
    pub surface: Arc<S>,
    /// The method, the address and the headers.
    pub request: HttpRequest,
    /// The whole body.
    pub body: Bytes,
    pub(super) path_parameters: PathParameters,
    pub(super) backend: Arc<Backend>,
    pub(super) view: View,
    pub(super) caller: Caller,
    pub(super) need: Need,
}

impl<S: Surface> Call<S> {
    /// Checks the permission that the route declares. Nothing else leads to the model.
    ///
    /// It refuses everyone while the store lacks revisions that this server has applied. The server can then neither
    /// vouch for what it holds, nor learn of a revocation.
    pub fn authorise(&self) -> Result<Permit, Error> {
        let permit = self.authorise_monitoring()?;
        match self.backend.log.lost_revisions() {
            Some(lost) => Err(Error::history_is_lost(lost)),
            None => Ok(permit),
        }
    }

    /// [`authorise`](Self::authorise) for a route that reports on the server itself, and must go on doing so.
    pub fn authorise_monitoring(&self) -> Result<Permit, Error> {
        self.caller.meets(self.need)?;
        let may_write = !matches!(*self.request.method(), Method::GET | Method::HEAD);
        Ok(Permit::new(self.backend.clone(), &self.view, self.caller.clone(), S::NAME, may_write))
    }

    /// Tokens, history, sync, migration and the rest. They take the permit from [`authorise`](Self::authorise).
    pub fn services(&self) -> &Arc<Services> {
        &self.backend.services
    }

    /// A session for a token that is in force and has the permission. See [`Surface::TAKES_SESSIONS`].
    pub async fn session_for_token(&self, token: &str, permission: &'static str) -> Result<String, Error> {
        self.services().sessions.open_with_token(token, permission).await
    }

    /// The same for a [sign-in code](crate::Gateway::sign_in_code), which this uses up.
    pub async fn session_for_code(&self, code: &str, permission: &'static str) -> Result<String, Error> {
        self.services().sessions.open_with_code(code, permission).await
    }

    /// A parameter of the path, or empty text if the route has no such parameter.
    ///
    /// It is decoded after routing, so `%2F` is a slash within it, and `+` is a plus.
    pub fn path(&self, name: &str) -> &str {
        self.path_parameters().find(|(key, _)| *key == name).map_or("", |(_, value)| value)
    }

    /// The name and the value of each parameter of the path.
    pub fn path_parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        self.path_parameters.iter().map(|(key, value)| (key.as_str(), value.as_str()))
    }

    /// The last value of a parameter of the query.
    pub fn query(&self, name: &str) -> Option<String> {
        let pairs = form_urlencoded::parse(self.request.query_string().as_bytes());
        pairs.filter(|(key, _)| key == name).last().map(|(_, value)| value.into_owned())
    }

    /// The body as JSON, whatever its content type says. A byte-order mark is passed over.
    pub fn json<T: DeserializeOwned>(&self) -> Result<T, serde_json::Error> {
        serde_json::from_slice(self.body_without_mark())
    }

    /// Like [`json`](Self::json), but refuses an array, which serde would take for a struct's fields in order.
    pub fn json_object<T: DeserializeOwned>(&self) -> Result<T, serde_json::Error> {
        if self.body_without_mark().trim_ascii_start().starts_with(b"{") {
            self.json()
        } else {
            Err(serde_json::Error::custom("expected a JSON object"))
        }
    }

    fn body_without_mark(&self) -> &[u8] {
        self.body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.body)
    }
}

/// The token of an `Authorization: Bearer` header.
pub fn bearer_token(request: &HttpRequest) -> Option<&str> {
    let header = request.headers().get(AUTHORIZATION)?;
    let (scheme, token) = str::from_utf8(header.as_bytes()).ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
}

/// A 200 with JSON, for the routes that logins wait on. Unlike actix's own, it starts with room for a typical answer.
pub fn json_reply(answer: &impl Serialize) -> HttpResponse {
    let mut body = Vec::with_capacity(2_048);
    if let Err(error) = serde_json::to_writer(&mut body, answer) {
        return HttpResponse::from_error(actix_web::error::JsonPayloadError::Serialize(error));
    }
    HttpResponse::Ok().insert_header((CONTENT_TYPE, HeaderValue::from_static("application/json"))).body(body)
}
