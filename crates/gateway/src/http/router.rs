//! Finding a request's route. The path is matched as it was sent, and its parameters are decoded afterwards.

use std::rc::Rc;
use std::time::Instant;

use actix_web::http::Method;
use actix_web::web::Payload;
use actix_web::{HttpRequest, HttpResponse};
use percent_encoding::percent_decode_str;

use super::mounted::{Arrival, Endpoint, Mounted, Refuse};
use super::traffic::{Answered, Ledger};
use super::unread;
use crate::token::Verifier;
use crate::{Error, Gateway, OpenError, RouteInfo};

pub(crate) struct Router {
    by_method: Vec<(Method, matchit::Router<Endpoint>)>,
    /// Each surface's prefix and name, longest prefix first.
    refusers: Vec<(&'static str, &'static str, Refuse)>,
    routes: Vec<RouteInfo>,
}

/// What each of actix's workers keeps to itself.
pub(super) struct Worker {
    pub(super) gateway: Gateway,
    pub(super) verifier: Verifier,
    ledger: Ledger,
}

impl Router {
    pub(crate) fn new(surfaces: Vec<Mounted>) -> Result<Self, OpenError> {
        let methods = [Method::GET, Method::POST, Method::PUT, Method::DELETE];
        let mut by_method = Vec::from(methods.map(|method| (method, matchit::Router::new())));
        let mut refusers: Vec<_> =
            surfaces.iter().map(|surface| (surface.prefix, surface.name, surface.refuse)).collect();
        refusers.sort_by_key(|(prefix, ..)| std::cmp::Reverse(prefix.len()));
        let mut routes = Vec::new();
        for (info, endpoint) in surfaces.into_iter().flat_map(|surface| surface.endpoints) {
            let paths = by_method.iter_mut().find(|(method, _)| *method == info.method);
            let inserted = paths.and_then(|(_, paths)| paths.insert(info.path, endpoint).ok());
            inserted.ok_or_else(|| OpenError::RouteClash(format!("{} {}", info.method, info.path)))?;
            routes.push(info);
        }
        Ok(Self { by_method, refusers, routes })
    }

    pub(crate) fn routes(&self) -> &[RouteInfo] {
        &self.routes
    }

    async fn dispatch(&self, worker: Rc<Worker>, request: &HttpRequest, payload: Payload) -> Answered {
        let path = request.path();
        let path = path.strip_suffix('/').filter(|rest| !rest.is_empty()).unwrap_or(path);
        let wanted = if request.method() == Method::HEAD { &Method::GET } else { request.method() };
        let paths = self.by_method.iter().find(|(method, _)| method == wanted);
        let Some(found) = paths.and_then(|(_, paths)| paths.at(path).ok()) else {
            let known = self.by_method.iter().any(|(_, paths)| paths.at(path).is_ok());
            return self.refuse(if known { Error::WrongMethod } else { Error::NoRoute }, request, payload);
        };
        let path_parameters = found.params.iter().map(|(name, value)| Ok((name.into(), decode(value)?))).collect();
        (found.value)(Arrival { worker, request: request.clone(), path_parameters }, payload).await
    }

    fn refuse(&self, error: Error, request: &HttpRequest, payload: Payload) -> Answered {
        let (surface, response) = match self.refusers.iter().find(|(prefix, ..)| request.path().starts_with(prefix)) {
            Some((_, name, refuse)) => (*name, refuse(error, request)),
            None => ("none", HttpResponse::new(error.status())),
        };
        Answered { response: unread::close_after(response, request, payload), surface, token: None }
    }
}

fn decode(segment: &str) -> Result<String, Error> {
    let decoded = percent_decode_str(segment).decode_utf8();
    decoded.map(String::from).map_err(|_| Error::Malformed("the path is not valid UTF-8".into()))
}

impl Gateway {
    /// The service that answers every route, for one worker's `App::default_service`.
    pub fn service(&self) -> actix_web::Route {
        let ledger = self.0.traffic.new_ledger();
        let worker = Rc::new(Worker { gateway: self.clone(), verifier: Verifier::default(), ledger });
        actix_web::web::to(move |request: HttpRequest, payload: Payload| {
            let worker = worker.clone();
            async move {
                let started = Instant::now();
                let answered = worker.gateway.0.router.dispatch(worker.clone(), &request, payload).await;
                worker.ledger.enter(&request, answered, started)
            }
        })
    }
}
