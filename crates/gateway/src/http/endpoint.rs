//! What happens between the router and a handler: verify the token, read the body, and render any error.

use std::rc::Rc;
use std::sync::Arc;

use actix_web::web::Payload;
use actix_web::{HttpRequest, HttpResponse};
use futures_util::future::LocalBoxFuture;
use rolebridge_core::View;

use super::surface::{Call, PathParameters, Route, Surface, USUAL_BODY_LIMIT};
use super::traffic::{Answered, Recorder};
use super::{body, unread};
use crate::caller::Caller;
use crate::error::{Error, TokenFault};
use crate::openapi::SurfaceDocs;
use crate::permit::Backend;
use crate::route_info::{Need, RouteInfo};
use crate::token::SignatureCache;

/// Enough for a sign-in form. Anyone can open connections, and each may hold this much.
const ANONYMOUS_BODY_LIMIT: usize = 64 << 10;

/// What each of actix's workers keeps to itself.
pub(super) struct Worker {
    pub(super) backend: Arc<Backend>,
    pub(super) signatures: SignatureCache,
    pub(super) recorder: Recorder,
}

/// A request that has found its route.
pub(super) struct RoutedRequest {
    pub(super) worker: Rc<Worker>,
    pub(super) request: HttpRequest,
    /// An error here is reported only to a caller whose token is good.
    pub(super) path_parameters: Result<PathParameters, Error>,
}

/// One route as the router sees it, whatever its surface.
pub(super) type Endpoint = Box<dyn Fn(RoutedRequest, Payload) -> LocalBoxFuture<'static, Answered> + Send + Sync>;

/// How a surface answers a request below its prefix that has no route.
pub(super) struct Fallback {
    pub(super) surface: &'static str,
    pub(super) prefix: &'static str,
    pub(super) render: fn(Error, &HttpRequest) -> HttpResponse,
}

/// A surface without its type, so that one list can hold them all.
pub(crate) struct MountedSurface {
    pub(crate) docs: SurfaceDocs,
    pub(super) fallback: Fallback,
    pub(super) endpoints: Vec<(RouteInfo, Endpoint)>,
}

impl MountedSurface {
    pub(crate) fn new<S: Surface>(surface: Arc<S>) -> Self {
        let endpoints = S::routes().into_iter().map(|route| (route.info.clone(), endpoint(surface.clone(), route)));
        Self {
            docs: SurfaceDocs { name: S::NAME, description: S::OPENAPI, schemas: S::schemas },
            fallback: Fallback {
                surface: S::NAME,
                prefix: S::PREFIX,
                render: |error, request| S::render(error.into(), request),
            },
            endpoints: endpoints.collect(),
        }
    }
}

fn endpoint<S: Surface>(surface: Arc<S>, route: Route<S>) -> Endpoint {
    let route = Arc::new(route);
    Box::new(move |routed, payload| Box::pin(answer(surface.clone(), route.clone(), routed, payload)))
}

async fn answer<S: Surface>(
    surface: Arc<S>,
    route: Arc<Route<S>>,
    routed: RoutedRequest,
    mut payload: Payload,
) -> Answered {
    let request = routed.request.clone();
    // Kept here, so that the access log names the token even if the request is then refused.
    let mut token = None;
    let reply: Result<HttpResponse, S::Error> = async {
        let identity = authenticate::<S>(&routed, route.info.need).await?;
        token = identity.caller.token().cloned();
        let call = read_call(surface, &route.info, routed, identity, &mut payload).await?;
        (route.handler)(call).await
    }
    .await;

    let response = reply.unwrap_or_else(|error| S::render(error, &request));
    Answered { response: unread::close_after(response, &request, payload), surface: S::NAME, token }
}

/// Who is asking, and the view in which their token is in force.
struct Identity {
    caller: Caller,
    view: View,
}

async fn authenticate<S: Surface>(routed: &RoutedRequest, need: Need) -> Result<Identity, Error> {
    let Worker { backend, signatures, .. } = &*routed.worker;
    let presented = if need == Need::Nothing { None } else { S::token(&routed.request) };
    let Some(text) = presented else {
        return match need {
            Need::Nothing | Need::AnonymousOr(_) => {
                Ok(Identity { caller: Caller::Anonymous, view: backend.log.view() })
            }
            Need::Token | Need::AnyOf(_) => Err(TokenFault::Missing.into()),
        };
    };
    if S::TAKES_SESSIONS {
        let (caller, view) = Box::pin(backend.services.sessions.verify(&text)).await?;
        return Ok(Identity { caller, view });
    }
    match backend.services.tokens.verify(&text, signatures).await {
        Ok((token, view)) => Ok(Identity { caller: Caller::Token(token), view }),
        // Boxed, so that requests with our own tokens do not pay for the size of this future.
        Err(Error::Token(TokenFault::Invalid)) => Box::pin(authenticate_by_issuer(backend, &text)).await,
        Err(error) => Err(error),
    }
}

async fn authenticate_by_issuer(backend: &Backend, text: &str) -> Result<Identity, Error> {
    let issuers = &backend.services.issuers;
    let admission = issuers.admit(text).await?;
    let view = backend.log.view();
    Ok(Identity { caller: issuers.caller(admission, &view)?, view })
}

async fn read_call<S: Surface>(
    surface: Arc<S>,
    route: &RouteInfo,
    routed: RoutedRequest,
    identity: Identity,
    payload: &mut Payload,
) -> Result<Call<S>, Error> {
    let caller = identity.caller;
    let limit = if caller.token().is_some() { route.body_limit } else { ANONYMOUS_BODY_LIMIT };
    // Read a large body only for a caller who may use the route.
    if route.body_limit > USUAL_BODY_LIMIT {
        caller.meets(route.need)?;
    }
    let body = body::read(&routed.request, payload, limit).await?;
    Ok(Call {
        surface,
        request: routed.request,
        body,
        path_parameters: routed.path_parameters?,
        backend: routed.worker.backend.clone(),
        view: identity.view,
        caller,
        need: route.need,
    })
}
