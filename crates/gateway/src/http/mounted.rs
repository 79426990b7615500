//! A surface with its types hidden from the router, and the steps that precede each of its handlers.

use std::rc::Rc;
use std::sync::Arc;

use actix_web::web::Payload;
use actix_web::{HttpRequest, HttpResponse};
use futures_util::future::LocalBoxFuture;

use super::route::{ANONYMOUS_BODY_LIMIT, BODY_LIMIT};
use super::router::Worker;
use super::traffic::Answered;
use super::{body, call, unread};
use crate::permit::Caller;
use crate::{Call, Error, Need, Route, RouteInfo, Surface, Token, TokenFault};

/// A request that has found its route.
pub(super) struct Arrival {
    pub(super) worker: Rc<Worker>,
    pub(super) request: HttpRequest,
    pub(super) path_parameters: Result<Vec<(String, String)>, Error>,
}

pub(super) type Endpoint = Box<dyn Fn(Arrival, Payload) -> LocalBoxFuture<'static, Answered> + Send + Sync>;
pub(super) type Refuse = fn(Error, &HttpRequest) -> HttpResponse;

pub(crate) struct Mounted {
    pub(crate) name: &'static str,
    pub(crate) openapi: &'static str,
    pub(super) prefix: &'static str,
    pub(super) refuse: Refuse,
    pub(super) endpoints: Vec<(RouteInfo, Endpoint)>,
}

impl Mounted {
    pub(crate) fn new<S: Surface>(surface: Arc<S>) -> Self {
        let endpoints = S::routes().into_iter().map(|route| {
            let (info, route, surface) = (route.info.clone(), Arc::new(route), surface.clone());
            let endpoint: Endpoint =
                Box::new(move |arrival, payload| Box::pin(answer(surface.clone(), route.clone(), arrival, payload)));
            (info, endpoint)
        });
        Self {
            name: S::NAME,
            openapi: S::OPENAPI,
            prefix: S::PREFIX,
            refuse: |error, request| S::render(error.into(), request),
            endpoints: endpoints.collect(),
        }
    }
}

async fn answer<S: Surface>(surface: Arc<S>, route: Arc<Route<S>>, arrival: Arrival, mut payload: Payload) -> Answered {
    let (request, mut token) = (arrival.request.clone(), None);
    let reply = match admit(surface, &route.info, arrival, &mut payload, &mut token).await {
        Ok(call) => (route.handler)(call).await,
        Err(error) => Err(error.into()),
    };
    let response = reply.unwrap_or_else(|error| S::render(error, &request));
    Answered { response: unread::close_after(response, &request, payload), surface: S::NAME, token }
}

/// Sets `known` as soon as the token is, so that a refusal is logged with its name.
async fn admit<S: Surface>(
    surface: Arc<S>,
    route: &RouteInfo,
    arrival: Arrival,
    payload: &mut Payload,
    known: &mut Option<Arc<Token>>,
) -> Result<Call<S>, Error> {
    let Arrival { worker, request, path_parameters } = arrival;
    let (gateway, need) = (worker.gateway.clone(), route.need);
    let presented = if need == Need::Nothing { None } else { S::token(&request) };
    let (caller, view) = match presented {
        Some(text) => {
            let (token, view) = if S::TAKES_SESSIONS {
                gateway.verify_session(&text).await?
            } else {
                worker.verifier.verify(&gateway, &text).await?
            };
            (Caller::Token(known.insert(token).clone()), view)
        }
        None if matches!(need, Need::Nothing | Need::AnonymousOr(_)) => (Caller::Anonymous, gateway.view()),
        None => return Err(TokenFault::Missing.into()),
    };
    if route.body_limit > BODY_LIMIT {
        call::check(need, &caller)?;
    }
    let limit = if known.is_some() { route.body_limit } else { ANONYMOUS_BODY_LIMIT };
    let body = body::read(&request, payload, limit).await?;
    Ok(Call { surface, request, body, path_parameters: path_parameters?, gateway, view, caller, need })
}
