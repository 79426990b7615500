//! The page for a request that failed.

use actix_web::http::StatusCode;
use actix_web::{HttpRequest, HttpResponse};
use maud::html;

use crate::console::html::{frame, wording};
use crate::console::{cookies, response};
use crate::problem::Problem;

pub(crate) fn page(problem: &Problem, request: &HttpRequest) -> HttpResponse {
    let title = match problem.status {
        StatusCode::NOT_FOUND => "Not found",
        StatusCode::FORBIDDEN => "Not allowed",
        StatusCode::SERVICE_UNAVAILABLE => "Not available just now",
        _ => "That cannot be done",
    };
    let bar = html! { @if cookies::session(request).is_some() { (frame::navigation(None, None, false)) } };
    let content = html! {
        div.card.alone {
            h1 { (title) }
            p.lines { (wording::sentence(&problem.detail)) }
            p { a href="/" { "Go to the first page" } }
        }
    };
    response::html(response::build(problem.status), frame::document(title, &bar, &content))
}
