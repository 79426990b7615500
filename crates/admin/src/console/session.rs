//! The console's cookies, and the proof that ties a form to one of them.

use actix_web::HttpRequest;
use actix_web::http::header::{COOKIE, HeaderName, SET_COOKIE};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use ring::digest::{SHA256, digest};

use super::Call;

pub(super) const SESSION: &str = "rolebridge_session";
/// A random value that stands in for the session on the sign-in form.
pub(super) const VISITOR: &str = "rolebridge_visitor";
/// Lax, so that a link from a ticket or a chat opens its page. No GET changes the model.
const ATTRIBUTES: &str = "Path=/; HttpOnly; SameSite=Lax";

pub(super) fn cookie<'a>(request: &'a HttpRequest, name: &str) -> Option<&'a str> {
    // By bytes: other applications on the host may set cookies that are not ASCII.
    let pairs = request.headers().get_all(COOKIE).flat_map(|header| header.as_bytes().split(|byte| *byte == b';'));
    let mut pairs = pairs.filter_map(|pair| str::from_utf8(pair).ok()?.trim().split_once('='));
    pairs.find(|(key, value)| *key == name && !value.is_empty()).map(|(_, value)| value)
}

pub(super) fn presented(request: &HttpRequest) -> Option<&str> {
    cookie(request, SESSION)
}

pub(super) fn set(call: &Call, name: &str, value: &str) -> (HeaderName, String) {
    let is_published_securely = call.surface.public_origin.as_ref().is_some_and(|origin| origin.starts_with("https:"));
    let secure = if is_published_securely || call.request.app_config().secure() { "; Secure" } else { "" };
    (SET_COOKIE, format!("{name}={value}; {ATTRIBUTES}{secure}"))
}

pub(super) fn end() -> (HeaderName, String) {
    (SET_COOKIE, format!("{SESSION}=; {ATTRIBUTES}; Max-Age=0"))
}

/// What a form carries to show that it came with this cookie. The cookie cannot be worked out from it.
pub(super) fn fingerprint(text: &str) -> String {
    URL_SAFE_NO_PAD.encode(digest(&SHA256, text.as_bytes()))
}
