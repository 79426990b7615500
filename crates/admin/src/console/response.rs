//! The headers of every page and redirect.

use actix_web::http::{StatusCode, header};
use actix_web::{HttpResponse, HttpResponseBuilder};
use maud::Markup;

const POLICY: &str = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; \
                      form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

pub(super) fn guarded(status: StatusCode) -> HttpResponseBuilder {
    let mut response = HttpResponse::build(status);
    response.insert_header((header::CONTENT_SECURITY_POLICY, POLICY));
    response.insert_header((header::X_CONTENT_TYPE_OPTIONS, "nosniff"));
    // Under `no-referrer` a browser would not name the origin of our own forms.
    response.insert_header((header::REFERRER_POLICY, "same-origin"));
    response.insert_header((header::CACHE_CONTROL, "no-store"));
    response
}

pub(super) fn html(mut response: HttpResponseBuilder, document: Markup) -> HttpResponse {
    response.content_type("text/html; charset=utf-8").body(document.into_string())
}

pub(super) fn see(address: &str) -> HttpResponseBuilder {
    let mut response = guarded(StatusCode::SEE_OTHER);
    response.insert_header((header::LOCATION, address));
    response
}
