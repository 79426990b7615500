//! The console's cookies.

use actix_web::HttpRequest;
use actix_web::http::header::{COOKIE, HeaderName, SET_COOKIE};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use ring::digest::{SHA256, digest};

use super::Call;

/// Holds the session of someone who has signed in.
pub(super) const SESSION: &str = "rolebridge_session";
/// Holds a random value. The sign-in form's CSRF token is made from it, since there is no session yet.
pub(super) const VISITOR: &str = "rolebridge_visitor";
/// Holds the ticket of a sign-in, while the browser is away at an issuer.
pub(super) const TICKET: &str = "rolebridge_sign_in";
/// Lax, so that a link from a ticket or a chat opens its page. That is safe because no GET changes the model.
const ATTRIBUTES: &str = "Path=/; HttpOnly; SameSite=Lax";

/// The first value of a cookie that is not empty.
pub(super) fn get<'a>(request: &'a HttpRequest, name: &str) -> Option<&'a str> {
    for header in request.headers().get_all(COOKIE) {
        // Split as bytes: other applications on this host may set cookies that are not UTF-8.
        for pair in header.as_bytes().split(|byte| *byte == b';') {
            if let Ok(pair) = str::from_utf8(pair)
                && let Some((key, value)) = pair.trim().split_once('=')
                && key == name
                && !value.is_empty()
            {
                return Some(value);
            }
        }
    }
    None
}

/// The session that the browser sent. It has not been verified.
pub(super) fn session(request: &HttpRequest) -> Option<&str> {
    get(request, SESSION)
}

/// The header that sets a cookie until the browser is closed.
pub(super) fn set(call: &Call, name: &str, value: &str) -> (HeaderName, String) {
    let public_origin = call.surface.public_origin.as_deref().unwrap_or_default();
    let uses_https = public_origin.starts_with("https:") || call.request.app_config().secure();
    let secure = if uses_https { "; Secure" } else { "" };
    (SET_COOKIE, format!("{name}={value}; {ATTRIBUTES}{secure}"))
}

/// The header that sets a cookie for some seconds.
pub(super) fn set_briefly(call: &Call, name: &str, value: &str, seconds: i64) -> (HeaderName, String) {
    let (header, cookie) = set(call, name, value);
    (header, format!("{cookie}; Max-Age={seconds}"))
}

/// The header that removes a cookie.
pub(super) fn clear(name: &str) -> (HeaderName, String) {
    (SET_COOKIE, format!("{name}=; {ATTRIBUTES}; Max-Age=0"))
}

/// A hash of the text. That of a cookie is its CSRF token, from which the cookie cannot be worked out.
pub(super) fn fingerprint(text: &str) -> String {
    URL_SAFE_NO_PAD.encode(digest(&SHA256, text.as_bytes()))
}
