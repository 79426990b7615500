//! How a request reaches this dialect.

use std::borrow::Cow;

use actix_web::http::header::{HOST, HeaderName};
use actix_web::{HttpRequest, HttpResponse};
use rolebridge_gateway::{Route, Surface, bearer_token};

use crate::error::Error;
use crate::{GitLab, NAME, routes};

static PRIVATE_TOKEN: HeaderName = HeaderName::from_static("private-token");

impl Surface for GitLab {
    const NAME: &'static str = NAME;
    const OPENAPI: &'static str = include_str!("openapi.toml");
    const PREFIX: &'static str = "/api/v4";

    type Error = Error;

    fn routes() -> Vec<Route<Self>> {
        routes::all()
    }

    fn token(request: &HttpRequest) -> Option<Cow<'_, str>> {
        let in_query = || {
            let mut pairs = url::form_urlencoded::parse(request.query_string().as_bytes());
            pairs.find(|(key, value)| key == "private_token" && !value.is_empty()).map(|(_, value)| value)
        };
        let header = request.headers().get(&PRIVATE_TOKEN).filter(|value| !value.is_empty());
        let header = header.map(|value| String::from_utf8_lossy(value.as_bytes()));
        header.or_else(|| bearer_token(request).map(Cow::Borrowed)).or_else(in_query)
    }

    fn render(error: Error, _: &HttpRequest) -> HttpResponse {
        error.into_response()
    }
}

impl GitLab {
    /// What the links in a reply start with. It has no trailing slash.
    pub(crate) fn base_url(&self, request: &HttpRequest) -> String {
        self.public_url.clone().unwrap_or_else(|| {
            let is_host = |text: &&str| text.bytes().all(|b| b.is_ascii_alphanumeric() || b"-._:[]".contains(&b));
            let header = request.headers().get(HOST).and_then(|value| value.to_str().ok());
            let host = header.or(request.uri().authority().map(|authority| authority.as_str())).filter(is_host);
            let server = request.app_config();
            let host = host.map_or_else(|| server.local_addr().to_string(), String::from);
            format!("{}://{host}", if server.secure() { "https" } else { "http" })
        })
    }
}
