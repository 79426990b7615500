//! Making a scope: the form, the preview, and the write.

use actix_web::http::StatusCode;
use maud::{Markup, html};
use rolebridge_core::{Change, Edit, ScopeId, Transaction};

use super::people;
use crate::console::fields::Fields;
use crate::console::form::Form;
use crate::console::html::blocks::{self, Tone};
use crate::console::html::{Page, PageResult, Section, inputs};
use crate::console::page_request::PageRequest;
use crate::console::{Call, Reply, links, response};
use crate::holders::grants_in_force;
use crate::problem::Problem;

pub(super) fn form(request: &PageRequest) -> PageResult {
    Ok(filled_form(request, &html! {}))
}

fn filled_form(request: &PageRequest, notice: &Markup) -> Page {
    let title = "Add a scope";
    let hint = "Such as acme/payments. Any scope above it that is missing is made too.";
    let body = html! {
        (blocks::heading(title, "You will see who holds a role in it before anything is changed.", ""))
        form.card.stack action="/scope/add" {
            (notice)
            (inputs::hinted(&request.query, "path", "Path", hint))
            div.actions { button.primary { "Preview" } a.button href="/scopes" { "Cancel" } }
        }
    };
    Page::new(Section::Scopes, title, body)
}

fn create(tx: &mut Transaction, fields: &Fields) -> Result<ScopeId, Problem> {
    let path = fields.text("path");
    if let Ok(existing) = tx.scope_at(path) {
        return Err(Problem::new(StatusCode::CONFLICT, format!("the scope {} exists already", existing.path())));
    }
    Ok(tx.ensure_scope(path)?)
}

/// Who would inherit a role in the scope. If it cannot be made, the form again, with the reason.
pub(super) fn preview(request: &PageRequest) -> PageResult {
    try_preview(request)
        .or_else(|problem| Ok(filled_form(request, &blocks::problem(&problem)).with_status(problem.status)))
}

fn try_preview(request: &PageRequest) -> PageResult {
    let (id, outcome) = request.permit.preview(|tx| create(tx, &request.query))?;
    let scope = outcome.view.scope(id)?;
    let mut made = Vec::new();
    for change in &outcome.changes {
        if let Change::Scope(Edit::Add(new)) = change {
            made.push(outcome.view.scope(new.id)?.path());
        }
    }
    let holders = outcome.view.people_reached(grants_in_force(&outcome.view.without_limit(), scope));

    let title = "Add this scope?";
    let values = [("path", request.query.text("path"))];
    let body = html! {
        (blocks::heading(title, "Nothing has been changed yet.", ""))
        div.card { (blocks::facts([("To be made", html! { @for path in made { div { (path) } } })])) }
        h2 { "Who will hold a role in it" }
        @if let Err(error) = outcome.view.require_loaded(None) {
            (blocks::notice(Tone::Warning, html! { "This cannot be told: " (error) "." }))
        } @else if holders.is_empty() {
            (blocks::nobody(request.view(), "Nobody yet", "No grant further up reaches anyone."))
        } @else {
            (people::holders(request, &outcome.view, scope, holders))
        }
        (inputs::decision(request, "/scope/add", values, html! {
            button.primary { "Add the scope" }
            a.button href=(links::to("/scope/new", values)) { "Back to the form" }
        }))
    };
    Ok(Page::new(Section::Scopes, title, body))
}

/// Makes the scope, and redirects to its page.
pub(super) async fn add(call: Call) -> Reply {
    let permit = call.authorise()?;
    let fields = Form::read(&call).await?.fields;
    let write = permit.write(move |tx| {
        let id = create(tx, &fields)?;
        Ok::<_, Problem>(format!("{}&done=scope&revision={}", links::scope(tx.scope(id)?.path()), tx.revision() + 1))
    });
    Ok(response::redirect(&write.await?).finish())
}
