//! Signing in and out.

use actix_web::http::{Method, StatusCode};
use actix_web::{HttpRequest, HttpResponse};
use maud::{Markup, html};
use rolebridge_gateway::{Error, SigningKey};

use crate::console::fields::Fields;
use crate::console::form::{Form, PROOF};
use crate::console::html::blocks::{self, Tone};
use crate::console::html::{frame, inputs};
use crate::console::session::{self, SESSION, VISITOR};
use crate::console::{Call, Reply, links, response};

/// Every page shows the model, so a token that cannot read it is of no use here.
const PERMISSION: &str = "rolebridge:read";

pub(super) fn page(call: &Call) -> Reply {
    let query = Fields::decode(call.request.query_string().as_bytes());
    let reason = match query.text("because") {
        "ended" => Some("Your session has ended, or its token has. Sign in again."),
        "used" => Some("That link signs in only once. Use a token instead."),
        _ => None,
    };
    let notice = html! { @if let Some(reason) = reason { (blocks::notice(Tone::Warning, reason)) } };
    form(call, StatusCode::OK, query.text("next"), &notice)
}

fn form(call: &Call, status: StatusCode, next: &str, notice: &Markup) -> Reply {
    let known = session::cookie(&call.request, VISITOR).filter(|value| value.bytes().all(|b| b.is_ascii_hexdigit()));
    let visitor = known.map_or_else(SigningKey::generate_secret, |value| Ok(value.into()))?;
    let content = html! {
        form.card.alone method="post" action="/sign-in" {
            h1 { "Sign in" }
            (notice)
            (inputs::hidden([(PROOF, session::fingerprint(&visitor).as_str()), ("next", next)]))
            div.field {
                label for="token" { "Token" }
                input #token type="password" name="token" required autofocus autocomplete="off";
            }
            button.primary { "Sign in" }
            p.muted {
                "The first token is in " code { "admin.token" } ", in the server’s data directory. For one that can only look:"
            }
            pre { "rolebridge token create auditor --permission rolebridge:read" }
        }
    };
    let mut response = response::guarded(status);
    response.append_header(session::set(call, VISITOR, &visitor));
    Ok(response::html(response, frame::document("Sign in", &html! {}, &content)))
}

pub(super) async fn with_token(call: Call) -> Reply {
    let Form { fields, .. } = Form::read_bound_to(&call, VISITOR).await?;
    match call.session_for_token(fields.text("token"), PERMISSION).await {
        Ok(session) => Ok(enter(&call, &session, fields.text("next"))),
        Err(error) => form(&call, StatusCode::FORBIDDEN, fields.text("next"), &blocks::problem(&error.into())),
    }
}

pub(super) async fn with_code(call: Call) -> Reply {
    // A HEAD is a link checker's, and must not use the code up.
    let Some(code) = call.query("code").filter(|_| call.request.method() == Method::GET) else {
        return Ok(response::see("/").finish());
    };
    match call.session_for_code(&code, PERMISSION).await {
        Ok(session) => Ok(enter(&call, &session, "/")),
        Err(Error::Token(_)) => Ok(response::see("/?because=used").finish()),
        Err(error) => Err(error.into()),
    }
}

pub(super) async fn sign_out(call: Call) -> Reply {
    Form::read(&call).await?;
    Ok(response::see("/").append_header(session::end()).finish())
}

/// For a request whose session is missing or no longer holds.
pub(crate) fn ask_again(request: &HttpRequest) -> HttpResponse {
    let had_session = session::presented(request).is_some();
    let next = request.uri().path_and_query().filter(|_| request.method() == Method::GET);
    let query = next.map(|next| ("next", next.as_str())).into_iter().chain(had_session.then_some(("because", "ended")));
    let mut response = response::see(&links::to("/", query));
    // A form posted from another site arrives without the cookie, and must not sign anyone out.
    if had_session {
        response.append_header(session::end());
    }
    response.finish()
}

fn enter(call: &Call, session: &str, next: &str) -> HttpResponse {
    let is_local = next.starts_with('/')
        && !next.starts_with("//")
        && next.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\');
    response::see(if is_local { next } else { "/" }).append_header(session::set(call, SESSION, session)).finish()
}
