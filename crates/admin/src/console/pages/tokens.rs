//! The list of tokens, and revoking one.

use actix_web::http::StatusCode;
use maud::{Markup, html};
use rolebridge_gateway::ListedToken;

use crate::console::form::Form;
use crate::console::html::blocks::{self, Tone, badge};
use crate::console::html::list::{List, SortKey};
use crate::console::html::{Page, PageResult, Section, inputs, names, wording};
use crate::console::page_request::PageRequest;
use crate::console::{Call, Reply, links, response};
use crate::problem::Problem;

const LIVE: &str = "live";

pub(super) fn page(request: &PageRequest) -> PageResult {
    let mut tokens = request.services.tokens.list(&request.permit)?;
    tokens.sort_by_key(|token| token.state != LIVE);
    let list = List::new(request, ["token", "tokens"], tokens)
        .sortable("Name", |token| SortKey::text(token.name), name)
        .column("Permissions", permissions)
        .sortable(
            "Scope",
            |token| token.scope.as_deref().map_or(SortKey::Missing, SortKey::path),
            |token| scope(request, token),
        )
        .sortable("Expires", |token| SortKey::time(token.expires_at), |token| wording::time(token.expires_at))
        .column("Action", revoke_link);
    let add_button = html! { a.button.primary href="/token/new" { "Make a token" } };
    let body = html! {
        (blocks::heading("Tokens", "Who may use rolebridge itself. A token’s secret is never stored.", add_button))
        (list.draw())
    };
    Ok(Page::new(Section::Tokens, "Tokens", body))
}

fn name(token: &ListedToken<'_>) -> Markup {
    html! {
        bdi.role { (token.name) }
        @if token.state != LIVE { " " (badge(Tone::Plain, token.state)) }
        @if let Some(user) = token.user { div.muted { "speaks for " bdi { (user) } } }
    }
}

fn permissions(token: &ListedToken<'_>) -> Markup {
    let names = token.permissions.iter().map(|permission| html! { code { (permission) } });
    html! { @if token.permissions.is_empty() { span.muted { "None" } } @else { (blocks::short_list(names)) } }
}

fn scope(request: &PageRequest, token: &ListedToken<'_>) -> Markup {
    html! { @if let Some(path) = &token.scope { (names::scope(request, path)) } @else { span.muted { "No limit" } } }
}

fn revoke_link(token: &ListedToken<'_>) -> Markup {
    let address = links::to("/token/revoke", [("name", token.name)]);
    html! { @if token.state == LIVE { a.whole href=(address) aria-label={ "Revoke " (token.name) } { "Revoke…" } } }
}

pub(super) fn preview_revoking(request: &PageRequest) -> PageResult {
    let name = request.query.untrimmed("name");
    let tokens = request.services.tokens.list(&request.permit)?;
    let Some(token) = tokens.iter().find(|token| token.name == name && token.state == LIVE) else {
        return Err(Problem::new(StatusCode::NOT_FOUND, format!("there is no live token {name:?}")));
    };
    let title = "Revoke this token?";
    let body = html! {
        (blocks::heading(title, "Whatever uses it stops working at once. This cannot be undone.", ""))
        div.card {
            (blocks::facts([
                ("Name", self::name(token)),
                ("Permissions", permissions(token)),
                ("Scope", scope(request, token)),
                ("Made", wording::time(token.created_at)),
            ]))
        }
        @if request.permit.token().is_some_and(|own| own.name == name) {
            (blocks::notice(Tone::Warning, "You signed in with this token, so your session ends too."))
        }
        (inputs::decision(request, "/token/revoke", [("name", name)], html! {
            button.danger { "Revoke the token" }
            a.button href="/tokens" { "Keep it" }
        }))
    };
    Ok(Page::new(Section::Tokens, title, body))
}

pub(super) async fn revoke(call: Call) -> Reply {
    let permit = call.authorise()?;
    let fields = Form::read(&call).await?.fields;
    call.services().tokens.revoke(&permit, fields.untrimmed("name").into()).await?;
    Ok(response::redirect("/tokens?done=revoked").finish())
}
