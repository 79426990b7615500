//! Signing in through an OpenID Connect issuer.

use actix_web::HttpResponse;
use actix_web::http::header::HOST;
use actix_web::http::{Method, StatusCode};
use maud::{Markup, html};
use rolebridge_gateway::{Error, READ};

use crate::console::cookies::{self, TICKET};
use crate::console::html::{blocks, frame, wording};
use crate::console::{Call, Reply, links, response, session};

pub(super) const START: &str = "/sign-in/start";
pub(crate) const CALLBACK: &str = "/sign-in/callback";
/// The page to go on to travels in a cookie, and browsers drop one of more than 4 KiB.
const LONGEST_NEXT: usize = 1_024;

/// One for each issuer. They are links, as the content policy keeps a form from leading to another site.
///
/// With `asks_again`, the issuer asks who it is even if it knows.
pub(super) fn buttons(call: &Call, next: &str, asks_again: bool) -> Markup {
    // The cookie must be set on the host that the browser will come back to.
    let start = format!("{}{START}", call.surface.public_origin.as_deref().unwrap_or_default());
    let address = |name| {
        let query = [("issuer", name), ("next", next), ("again", if asks_again { "true" } else { "" })];
        links::to(&start, query.into_iter().filter(|(_, value)| !value.is_empty()))
    };
    html! {
        @for name in call.services().issuers.offering_sign_in() {
            a.button.primary href=(address(name)) {
                @if asks_again { "Use another account at " } @else { "Sign in with " }
                (name)
            }
        }
    }
}

pub(super) async fn start(call: Call) -> Reply {
    let issuer = call.query("issuer").unwrap_or_default();
    let next = call.query("next").filter(|next| next.len() <= LONGEST_NEXT).unwrap_or_default();
    let (redirect_uri, asks_again) = (format!("{}{CALLBACK}", origin(&call)), call.query("again").is_some());
    match call.services().sessions.depart(&issuer, &redirect_uri, &next, asks_again).await {
        Ok(departure) => {
            let cookie = cookies::set_briefly(&call, TICKET, &departure.ticket, departure.max_age);
            Ok(response::redirect(&departure.address).append_header(cookie).finish())
        }
        Err(error) => Ok(failure(error)),
    }
}

pub(super) async fn finish(call: Call) -> Reply {
    // A HEAD comes from a link checker, and must not use the code up.
    if call.request.method() != Method::GET {
        return Ok(response::redirect("/").finish());
    }
    let ticket = cookies::get(&call.request, TICKET);
    match call.services().sessions.arrive(ticket, call.request.query_string(), READ).await {
        Ok(arrival) => {
            Ok(session::start(&call, &arrival.session, &arrival.next).append_header(cookies::clear(TICKET)).finish())
        }
        Err(Error::NotAllowed { author, cause }) => Ok(no_access(&call, &author, &cause)),
        Err(error) => Ok(failure(error)),
    }
}

/// Where browsers reach the console. A forged `Host` gains nothing, as the issuer knows the right address.
fn origin(call: &Call) -> String {
    call.surface.public_origin.clone().unwrap_or_else(|| {
        let (request, config) = (&call.request, call.request.app_config());
        let host = request.headers().get(HOST).and_then(|host| host.to_str().ok());
        let host = host.or(request.uri().authority().map(|authority| authority.as_str())).unwrap_or(config.host());
        format!("{}://{host}", if config.secure() { "https" } else { "http" })
    })
}

fn no_access(call: &Call, author: &str, cause: &str) -> HttpResponse {
    let content = html! {
        p { "You have signed in, but your account may not use this console. Ask its admin for access, and show them this:" }
        (blocks::facts([("Account", html! { bdi { (author) } }), ("Cause", html! { (wording::sentence(cause)) })]))
        (buttons(call, "", true))
    };
    page(StatusCode::FORBIDDEN, "No access", &content)
}

fn failure(error: Error) -> HttpResponse {
    page(error.status(), "The sign-in failed", &blocks::problem(&error.into()))
}

fn page(status: StatusCode, title: &str, content: &Markup) -> HttpResponse {
    let card = html! {
        div.card.alone {
            h1 { (title) }
            (content)
            p { a href="/" { "Back to the sign-in page" } }
        }
    };
    response::html(response::build(status), frame::document(title, &html! {}, &card))
}
