//! Signing in and out.

use actix_web::http::{Method, StatusCode};
use actix_web::{HttpRequest, HttpResponse};
use maud::{Markup, html};
use rolebridge_gateway::{Error, READ, SigningKey};

use super::issuer_sign_in;
use crate::console::cookies::{self, SESSION, VISITOR};
use crate::console::fields::Fields;
use crate::console::form::{CSRF_FIELD, Form};
use crate::console::html::blocks::{self, Tone};
use crate::console::html::{frame, inputs};
use crate::console::{Call, Reply, links, response, session};

pub(super) fn page(call: &Call) -> Reply {
    let query = Fields::decode(call.request.query_string().as_bytes());
    let reason = match query.text("because") {
        "ended" => Some("Your session has ended, or its token has. Sign in again."),
        "used" => Some("That link signs in only once. Use a token instead."),
        "unshared" => Some(
            "You are signed out here. The store is unavailable, so other servers will learn of it only once it is back.",
        ),
        _ => None,
    };
    let notice = html! { @if let Some(reason) = reason { (blocks::notice(Tone::Warning, reason)) } };
    form(call, StatusCode::OK, query.text("next"), &notice)
}

/// `next` is the page to go to after signing in.
fn form(call: &Call, status: StatusCode, next: &str, notice: &Markup) -> Reply {
    let visitor = match cookies::get(&call.request, VISITOR) {
        Some(value) if value.bytes().all(|byte| byte.is_ascii_hexdigit()) => value.to_owned(),
        _ => SigningKey::generate_secret()?,
    };
    let csrf_token = cookies::fingerprint(&visitor);
    let has_issuers = call.services().issuers.offering_sign_in().next().is_some();
    let content = html! {
        form.card.alone method="post" action="/sign-in" {
            h1 { "Sign in" }
            (notice)
            (inputs::hidden([(CSRF_FIELD, csrf_token.as_str()), ("next", next)]))
            (issuer_sign_in::buttons(call, next, false))
            @if has_issuers { p.or { "or" } }
            div.field {
                label for="token" { "Token" }
                input #token type="password" name="token" required autofocus[!has_issuers] autocomplete="off";
            }
            @if has_issuers {
                button { "Sign in with the token" }
            } @else {
                button.primary { "Sign in" }
                p.muted {
                    "The first token is in " code { "admin.token" } ", in the server’s data directory. "
                    "For one that can only look:"
                }
                pre { "rolebridge token create auditor --permission rolebridge:read" }
            }
        }
    };
    let mut response = response::build(status);
    response.append_header(cookies::set(call, VISITOR, &visitor));
    Ok(response::html(response, frame::document("Sign in", &html! {}, &content)))
}

pub(super) async fn with_token(call: Call) -> Reply {
    let fields = Form::read_with_cookie(&call, VISITOR).await?.fields;
    let next = fields.text("next");
    // Every page shows the model, so a token that cannot read it is of no use here.
    match call.session_for_token(fields.text("token"), READ).await {
        Ok(session) => Ok(session::start(&call, &session, next).finish()),
        Err(error) => form(&call, StatusCode::FORBIDDEN, next, &blocks::problem(&error.into())),
    }
}

pub(super) async fn with_code(call: Call) -> Reply {
    // A HEAD comes from a link checker, and must not use the code up.
    let is_get = call.request.method() == Method::GET;
    let Some(code) = call.query("code").filter(|_| is_get) else {
        return Ok(response::redirect("/").finish());
    };
    match call.session_for_code(&code, READ).await {
        Ok(session) => Ok(session::start(&call, &session, "/").finish()),
        Err(Error::Token(_)) => Ok(response::redirect("/?because=used").finish()),
        Err(error) => Err(error.into()),
    }
}

pub(super) async fn sign_out(call: Call) -> Reply {
    Form::read(&call).await?;
    let ended = call.services().sessions.end(cookies::session(&call.request).unwrap_or_default()).await;
    let address = if ended.is_ok() { "/" } else { "/?because=unshared" };
    Ok(response::redirect(address).append_header(cookies::clear(SESSION)).finish())
}

/// For a request whose session is missing or has ended.
pub(crate) fn redirect_to_sign_in(request: &HttpRequest) -> HttpResponse {
    let had_session = cookies::session(request).is_some();
    let mut query = Vec::new();
    if request.method() == Method::GET
        && let Some(address) = request.uri().path_and_query()
    {
        query.push(("next", address.as_str()));
    }
    if had_session {
        query.push(("because", "ended"));
    }
    let mut response = response::redirect(&links::to("/", query));
    // A form posted from another site arrives without the cookie, and must not sign anyone out.
    if had_session {
        response.append_header(cookies::clear(SESSION));
    }
    response.finish()
}
