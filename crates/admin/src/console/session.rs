//! The last step of every way to sign in.

use actix_web::HttpResponseBuilder;

use super::{Call, cookies, response};

/// Gives the browser its session, and sends it on to `next` if that is one of our pages.
pub(super) fn start(call: &Call, session: &str, next: &str) -> HttpResponseBuilder {
    let mut response = response::redirect(if is_on_this_site(next) { next } else { "/" });
    response.append_header(cookies::set(call, cookies::SESSION, session));
    response
}

/// Browsers read `//host` as another site. They also read a backslash as a slash, and skip tabs and line breaks.
fn is_on_this_site(address: &str) -> bool {
    address.starts_with('/')
        && !address.starts_with("//")
        && address.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\')
}
