//! Adding a grant: the form, the preview, and the write.

use actix_web::http::StatusCode;
use maud::{Markup, html};
use rolebridge_core::{Subject, SubjectKind, View};

use super::{completion, grant};
use crate::console::fields::Fields;
use crate::console::form::Form;
use crate::console::html::blocks::{self, Tone};
use crate::console::html::{Page, PageResult, Section, impact, inputs};
use crate::console::page_request::PageRequest;
use crate::console::{Call, Reply, links, response};
use crate::grant_spec::{DEFAULT_SCOPE, GrantSpec};
use crate::problem::Problem;

const TITLE: &str = "Add a grant";

/// The grant that the form asks for.
fn read_spec(view: &View, fields: &Fields) -> Result<GrantSpec, Problem> {
    let subject = Subject::parse(fields.text("group"))?.with_provider(fields.given("provider"))?;
    if !fields.has("role") {
        return Err(Problem::invalid("choose a role"));
    }
    let scope = fields.given("scope").unwrap_or(default_scope(view));
    Ok(GrantSpec::look_up(view, subject, fields.untrimmed("role"), scope)?)
}

/// The scope of a grant that names none. For a limited token, it is the scope that the token is limited to.
fn default_scope(view: &View) -> &str {
    let limit = view.limit().and_then(|root| view.scope(root).ok());
    limit.map_or(DEFAULT_SCOPE, |root| root.path())
}

/// The form's values, to pass on to the next page, with `group` as the group.
fn form_values<'a>(fields: &'a Fields, group: &'a str) -> Vec<(&'a str, &'a str)> {
    let mut values = vec![("group", group), ("role", fields.untrimmed("role"))];
    values.extend(fields.pick(&["scope", "provider"]));
    values
}

pub(super) fn form(request: &PageRequest) -> PageResult {
    Ok(filled_form(request, &html! {}))
}

fn filled_form(request: &PageRequest, notice: &Markup) -> Page {
    let view = request.view();
    let query = &request.query;
    let mut providers = vec![("", "The default, or the one with the DN")];
    providers.extend(view.directories().all().iter().map(|directory| (&*directory.id, &*directory.id)));
    let body = html! {
        (blocks::heading(TITLE, "You will see who gains before anything is changed.", ""))
        form.card.stack action="/mapping/add" {
            (notice)
            div.field {
                label for="group" { "Group" }
                input #group name="group" value=(query.text("group")) required autofocus list="groups"
                    data-complete="/complete/groups" aria-describedby="group-hint" autocomplete="off"
                    autocapitalize="off" spellcheck="false";
                datalist #groups { @for group in completion::groups(view, "") { option value=(group) {} } }
                p.hint #group-hint {
                    "A name, a DN, a filter such as " code { "(ou=finance)" }
                    ", or " code { "*" } " for everyone."
                }
            }
            (inputs::role(query, &request.permit, "Choose a role"))
            (inputs::scope(query, "Scope", default_scope(view)))
            @if view.directories().all().len() > 1 {
                (inputs::select(query, "provider", "Directory", providers))
            }
            div.actions { button.primary { "Preview" } a.button href="/" { "Cancel" } }
        }
    };
    Page::new(Section::Grants, TITLE, body)
}

/// Who would gain by the grant. If it cannot be made, the form again, with the reason.
pub(super) fn preview(request: &PageRequest) -> PageResult {
    match try_preview(request) {
        Ok(page) => Ok(page),
        Err(problem) => Ok(filled_form(request, &blocks::problem(&problem)).with_status(problem.status)),
    }
}

fn try_preview(request: &PageRequest) -> PageResult {
    let view = request.view();
    let spec = read_spec(view, &request.query)?;
    let (is_new, outcome) = request.permit.preview(|tx| spec.add(tx).map_err(Problem::from))?;
    if !is_new {
        return Err(Problem::new(StatusCode::CONFLICT, "the group already has this role in this scope"));
    }
    let outcome = request.services.sync.evaluate_new_filters(&request.permit, outcome)?;
    let values = form_values(&request.query, request.query.text("group"));
    let why_none = if outcome.view.members(&spec.subject).is_empty() {
        "The grant reaches nobody at present."
    } else {
        "Its people hold this role here already, or the role gives no access."
    };
    let body = html! {
        (blocks::heading("Add this grant?", "Nothing has been changed yet.", ""))
        (grant::summary(request, &spec)?)
        (suggestions(request, &spec.subject))
        (impact::preview(request, &outcome, why_none))
        form.actions.decision method="post" action="/mapping/add" {
            (request.csrf_field())
            (inputs::hidden(values.clone()))
            button.primary { "Add the grant" }
            a.button href=(links::to("/mapping/new", values)) { "Change it" }
        }
    };
    Ok(Page::new(Section::Grants, "Add this grant?", body))
}

/// Groups that the admin may have meant, if the name matches no group or several. This needs no script.
fn suggestions(request: &PageRequest, subject: &Subject) -> Markup {
    let view = request.view();
    if subject.kind() != SubjectKind::Name || view.confirmed_group(subject).is_some() {
        return html! {};
    }
    let groups = completion::groups(view, subject.text());
    if groups.is_empty() {
        return html! {};
    }
    let choices = groups.iter().map(|group| {
        let address = links::to("/mapping/add", form_values(&request.query, group));
        html! { a href=(address) { bdi { (group) } } }
    });
    let content = html! {
        p { "No one group has this name. Did you mean one of these?" }
        (blocks::short_list(choices))
    };
    blocks::notice(Tone::Warning, content)
}

/// Makes the grant, and redirects to its page.
pub(super) async fn add(call: Call) -> Reply {
    let permit = call.authorise()?;
    let fields = Form::read(&call).await?.fields;
    let write = permit.write(move |tx| {
        let spec = read_spec(tx, &fields)?;
        let is_new = spec.add(tx)?;
        let address = match grant_address(tx, &spec) {
            Some(address) if is_new => format!("{address}&done=added&revision={}", tx.revision() + 1),
            Some(address) => address,
            None => "/".into(),
        };
        Ok::<_, Problem>(address)
    });
    Ok(response::redirect(&write.await?).finish())
}

fn grant_address(view: &View, spec: &GrantSpec) -> Option<String> {
    let oldest = *spec.matching_grants(view).first()?;
    links::grant("/mapping", view, view.grant_numbered(spec.scope, oldest)?)
}
