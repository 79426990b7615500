//! Making a token.
//!
//! Its secret is in the reply to the form and nowhere else. A redirect would have to put it in an address or a store.

use std::collections::BTreeSet;

use maud::{Markup, html};
use rolebridge_gateway::{ADMIN, IssuedToken, NewToken, READ, WRITE};

use crate::console::fields::Fields;
use crate::console::form::Form;
use crate::console::html::blocks::{self, Tone};
use crate::console::html::{Page, PageResult, Section, inputs, wording};
use crate::console::page_request::PageRequest;
use crate::console::{Call, Reply, render};
use crate::problem::Problem;

const TITLE: &str = "Make a token";

/// rolebridge's own permissions. The others are the products'.
const OWN_PERMISSIONS: [(&str, &str); 3] = [
    (READ, "See everything, and sign in here"),
    (WRITE, "Change grants, roles and scopes"),
    (ADMIN, "All permissions, with tokens and backups"),
];

pub(super) fn form(request: &PageRequest) -> PageResult {
    filled_form(request, &request.query, &html! {})
}

fn filled_form(request: &PageRequest, fields: &Fields, notice: &Markup) -> PageResult {
    let on_routes = request.permit.routes().iter().flat_map(|route| route.need.permissions()).copied();
    let of_products: BTreeSet<&str> = on_routes.filter(|name| ![READ, WRITE, ADMIN].contains(name)).collect();
    let is_ticked = |name: &str| fields.all("permission").any(|ticked| ticked == name);
    let choice = |name: &str, meaning: &str| {
        html! {
            label.check {
                input type="checkbox" name="permission" value=(name) checked[is_ticked(name)];
                span { code { (name) } " " span.muted.aside { (meaning) } }
            }
        }
    };
    let body = html! {
        (blocks::heading(TITLE, "It lets a person or a program use rolebridge. It gives nobody a role.", ""))
        form.card.stack method="post" action="/token/add" {
            (notice)
            (request.csrf_field())
            (inputs::hinted(fields, "name", "Name", "What the history and the access log will call it."))
            fieldset {
                legend { "Permissions" }
                @for (name, meaning) in OWN_PERMISSIONS { (choice(name, meaning)) }
                details open[of_products.iter().any(|name| is_ticked(name))] {
                    summary { "For the products’ APIs" }
                    @for name in &of_products { (choice(name, "")) }
                }
            }
            (inputs::scope(fields, "Limit to a scope", "No limit"))
            (inputs::hinted(fields, "user", "Speaks for", "Optional. A person of the directory."))
            (inputs::hinted(fields, "expires", "Lifetime", "Such as 12h or 30d. Without one, 90 days."))
            div.actions { button.primary { "Make the token" } a.button href="/tokens" { "Cancel" } }
        }
    };
    Ok(Page::new(Section::Tokens, TITLE, body))
}

pub(super) async fn add(call: Call) -> Reply {
    let permit = call.authorise()?;
    let fields = Form::read(&call).await?.fields;
    let new = NewToken {
        name: fields.text("name").into(),
        permissions: fields.all("permission").map(String::from).collect(),
        scope: fields.given("scope").map(String::from),
        user: fields.given("user").map(String::from),
        expires: fields.given("expires").map(String::from),
    };
    let can_do_little = new.permissions.is_empty();
    match call.services().tokens.create(&permit, new).await {
        Ok(issued) => render::page(call, move |_| Ok(secret(&issued, can_do_little))).await,
        Err(error) => {
            let problem = Problem::from(error);
            render::refusal(call, problem, move |request, notice| filled_form(request, &fields, notice)).await
        }
    }
}

fn secret(issued: &IssuedToken, can_do_little: bool) -> Page {
    let title = "The token was made";
    let subtitle = html! { bdi { (issued.name) } " works until " (wording::time(issued.expires_at)) "." };
    let body = html! {
        (blocks::heading(title, subtitle, ""))
        div.card.stack {
            (blocks::notice(Tone::Warning, "Copy it now. It is not stored, and cannot be shown again."))
            pre.secret { (issued.token) }
            @if can_do_little { p.muted { "It has no permissions, so most routes will refuse it." } }
            div.actions { a.button href="/tokens" { "Back to the tokens" } }
        }
    };
    Page::new(Section::Tokens, title, body)
}
