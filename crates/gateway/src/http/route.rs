//! Declaring a route together with what it takes to call it.

use actix_web::HttpResponse;
use actix_web::http::Method;
use futures_util::future::LocalBoxFuture;

use crate::{Call, Surface};

pub(super) const BODY_LIMIT: usize = 1 << 20;
/// Enough for a sign-in form. Anyone can open connections, and each may hold this much.
pub(super) const ANONYMOUS_BODY_LIMIT: usize = 64 << 10;

/// What a route asks of its caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// Nothing: a token is not even looked at.
    Nothing,
    /// Any valid token.
    Token,
    /// A token with one of these permissions.
    AnyOf(&'static [&'static str]),
    /// No token at all, or else one with one of these permissions.
    AnonymousOr(&'static [&'static str]),
}

impl Need {
    pub fn permissions(self) -> &'static [&'static str] {
        match self {
            Self::Nothing | Self::Token => &[],
            Self::AnyOf(permissions) | Self::AnonymousOr(permissions) => permissions,
        }
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RouteInfo {
    pub surface: &'static str,
    pub method: Method,
    /// With `{name}` for one segment.
    pub path: &'static str,
    pub need: Need,
    pub summary: &'static str,
    pub body_limit: usize,
}

type Reply<S> = Result<HttpResponse, <S as Surface>::Error>;
type Handler<S> = Box<dyn Fn(Call<S>) -> LocalBoxFuture<'static, Reply<S>> + Send + Sync>;

pub struct Route<S: Surface> {
    pub(super) info: RouteInfo,
    pub(super) handler: Handler<S>,
}

macro_rules! for_method {
    ($name:ident, $method:ident) => {
        pub fn $name<F: Future<Output = Reply<S>> + 'static>(
            path: &'static str,
            need: Need,
            summary: &'static str,
            handler: fn(Call<S>) -> F,
        ) -> Self {
            let info =
                RouteInfo { surface: S::NAME, method: Method::$method, path, need, summary, body_limit: BODY_LIMIT };
            Self { info, handler: Box::new(move |call| Box::pin(handler(call))) }
        }
    };
}

impl<S: Surface> Route<S> {
    for_method!(get, GET);
    for_method!(post, POST);
    for_method!(put, PUT);
    for_method!(delete, DELETE);

    /// Takes a body beyond the usual 1 MiB, from authorised callers only.
    pub fn body_limit(mut self, bytes: usize) -> Self {
        self.info.body_limit = bytes;
        self
    }
}
