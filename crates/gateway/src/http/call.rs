//! One authenticated request, as a handler gets it.

use std::sync::Arc;

use actix_web::HttpRequest;
use actix_web::http::Method;
use actix_web::web::Bytes;
use rolebridge_core::View;

use crate::permit::Caller;
use crate::{Error, Gateway, Need, Permit, Surface};

pub struct Call<S> {
    pub surface: Arc<S>,
    pub request: HttpRequest,
    pub body: Bytes,
    pub(super) path_parameters: Vec<(String, String)>,
    pub(super) gateway: Gateway,
    pub(super) view: View,
    pub(super) caller: Caller,
    pub(super) need: Need,
}

impl<S: Surface> Call<S> {
    /// Checks the permission that the route declares. Nothing else leads to the model.
    pub fn authorise(&self) -> Result<Permit, Error> {
        check(self.need, &self.caller)?;
        let may_write = !matches!(*self.request.method(), Method::GET | Method::HEAD);
        Ok(Permit::new(self.gateway.clone(), &self.view, self.caller.clone(), S::NAME, may_write))
    }

    /// A session for a token that is in force and has the permission. See [`Surface::TAKES_SESSIONS`].
    pub async fn session_for_token(&self, token: &str, permission: &'static str) -> Result<String, Error> {
        self.gateway.session_for_token(token, permission).await
    }

    /// The same for a [`Gateway::sign_in_code`], which this uses up.
    pub async fn session_for_code(&self, code: &str, permission: &'static str) -> Result<String, Error> {
        self.gateway.session_for_code(code, permission).await
    }

    /// A parameter of the path, decoded after routing, so that `%2F` is a slash within it and `+` is a plus.
    /// Empty if the route has no such parameter.
    pub fn path(&self, name: &str) -> &str {
        self.path_parameters().find(|(key, _)| *key == name).map_or("", |(_, value)| value)
    }

    pub fn path_parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        self.path_parameters.iter().map(|(key, value)| (key.as_str(), value.as_str()))
    }

    /// The last value of a parameter of the query.
    pub fn query(&self, name: &str) -> Option<String> {
        let pairs = form_urlencoded::parse(self.request.query_string().as_bytes());
        pairs.filter(|(key, _)| key == name).last().map(|(_, value)| value.into_owned())
    }
}

pub(super) fn check(need: Need, caller: &Caller) -> Result<(), Error> {
    match (need, caller) {
        (Need::Nothing | Need::Token, _) | (Need::AnonymousOr(_), Caller::Anonymous) => Ok(()),
        (Need::AnyOf(permissions) | Need::AnonymousOr(permissions), _) => caller.require(permissions),
    }
}
