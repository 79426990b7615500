//! Making a role. A new one gives nobody anything, so there is nothing to preview.

use maud::{Markup, html};
use rolebridge_core::{Level, Role, Transaction};

use crate::console::fields::Fields;
use crate::console::form::Form;
use crate::console::html::{Page, PageResult, Section, blocks, inputs};
use crate::console::page_request::PageRequest;
use crate::console::{Call, Reply, render, response};
use crate::problem::Problem;

const TITLE: &str = "Add a role";
const ACTION: &str = "making a role";

pub(super) fn form(request: &PageRequest) -> PageResult {
    filled_form(request, &request.query, &html! {})
}

fn filled_form(request: &PageRequest, fields: &Fields, notice: &Markup) -> PageResult {
    request.view().require_unlimited(ACTION)?;
    let levels = Level::ALL.map(|level| (level.to_string(), format!("{level}, like {}", level.role_name())));
    let levels = levels.iter().map(|(value, label)| (value.as_str(), label.as_str()));
    let levels = [("", "None: GitLab will not show it")].into_iter().chain(levels);
    let body = html! {
        (blocks::heading(TITLE, "Nobody gains or loses: a role gives nothing until it is granted.", ""))
        form.card.stack method="post" action="/role/add" {
            (notice)
            (request.csrf_field())
            (inputs::hinted(fields, "name", "Name", "What the products and the logins will call it."))
            (inputs::select(fields, "level", "Level", levels))
            (inputs::hinted(fields, "description", "Description", "Optional. What the role is for."))
            div.actions { button.primary { "Add the role" } a.button href="/roles" { "Cancel" } }
        }
    };
    Ok(Page::new(Section::Roles, TITLE, body))
}

pub(super) async fn add(call: Call) -> Reply {
    let permit = call.authorise()?;
    let fields = Form::read(&call).await?.fields;
    let posted = fields.clone();
    match permit.write(move |tx| create(tx, &posted)).await {
        Ok(revision) => Ok(response::redirect(&format!("/roles?done=role&revision={revision}")).finish()),
        Err(problem) => {
            render::refusal(call, problem, move |request, notice| filled_form(request, &fields, notice)).await
        }
    }
}

/// Gives the number of the revision.
fn create(tx: &mut Transaction, fields: &Fields) -> Result<u64, Problem> {
    tx.require_unlimited(ACTION)?;
    let mut role = Role::named(fields.text("name"));
    role.description = fields.text("description").into();
    if fields.has("level") {
        role.level = Some(Level::try_from(fields.number::<i64>("level")?)?);
    }
    tx.create_role(role)?;
    Ok(tx.revision() + 1)
}
