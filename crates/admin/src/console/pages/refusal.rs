//! The page for a request that was refused.

use actix_web::http::StatusCode;
use actix_web::{HttpRequest, HttpResponse};
use maud::html;

use crate::api::Problem;
use crate::console::html::{frame, words};
use crate::console::{response, session};

pub(crate) fn show(problem: &Problem, request: &HttpRequest) -> HttpResponse {
    let title = match problem.status {
        StatusCode::NOT_FOUND => "Not found",
        StatusCode::FORBIDDEN => "Not allowed",
        StatusCode::SERVICE_UNAVAILABLE => "Not available just now",
        _ => "That cannot be done",
    };
    let bar = html! { @if session::presented(request).is_some() { (frame::navigation(None, false)) } };
    let content = html! {
        div.card.alone {
            h1 { (title) }
            p.lines { (words::sentence(&problem.detail)) }
            p { a href="/" { "Go to the first page" } }
        }
    };
    response::html(response::guarded(problem.status), frame::document(title, &bar, &content))
}
