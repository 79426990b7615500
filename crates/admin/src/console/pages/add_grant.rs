//! Adding a grant: the form, the preview, and the write.

use actix_web::http::StatusCode;
use maud::{Markup, html};
use rolebridge_core::{Subject, SubjectKind, Transaction, View};

use super::{completion, grant, terms};
use crate::console::fields::Fields;
use crate::console::form::Form;
use crate::console::html::blocks::{self, Tone};
use crate::console::html::{Page, PageResult, Section, impact, inputs};
use crate::console::page_request::PageRequest;
use crate::console::{Call, Reply, links, response};
use crate::grant_spec::{DEFAULT_SCOPE, GrantSpec};
use crate::hints::{self, OrHint};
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

/// Makes the grant. One that is there already stays as it is, so that a second click does no harm.
fn make(tx: &mut Transaction, fields: &Fields) -> Result<GrantSpec, Problem> {
    let spec = read_spec(tx, fields)?;
    let is_new = spec.add_with_terms(tx, &terms::as_typed(fields, tx.now())?)?;
    if !is_new && !tx.changes().is_empty() {
        return Err(already_granted());
    }
    Ok(spec)
}

fn already_granted() -> Problem {
    let detail = "the group already has this role in this scope: for another end or reason, change that grant";
    Problem::new(StatusCode::CONFLICT, detail)
}

/// The scope of a grant that names none. For a limited token, it is the scope that the token is limited to.
fn default_scope(view: &View) -> &str {
    let limit = view.limit().and_then(|root| view.scope(root).ok());
    limit.map_or(DEFAULT_SCOPE, |root| root.path())
}

/// The form's values, to pass on to the next page, with `group` as the group.
fn form_values<'a>(fields: &'a Fields, group: &'a str) -> Vec<(&'a str, &'a str)> {
    let mut values = vec![("group", group), ("role", fields.untrimmed("role"))];
    values.extend(fields.pick(&["scope", "provider", "until", "reason"]));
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
            (inputs::role(query, &request.permit, Some("Choose a role")))
            (inputs::scope(query, "Scope", default_scope(view)))
            @if view.directories().all().len() > 1 {
                (inputs::select(query, "provider", "Directory", providers))
            }
            (terms::fields(query))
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
    let (spec, outcome) = request.permit.preview(|tx| make(tx, &request.query)).or_hint(&request.permit)?;
    if outcome.changes.is_empty() {
        return Err(already_granted());
    }
    let outcome = request.services.sync.evaluate_new_filters(&request.permit, outcome)?;
    let terms = spec.terms(&outcome.view);
    let fixed_terms = terms::as_fields(&terms);
    let typed = form_values(&request.query, request.query.text("group"));
    let posted = typed.iter().copied().filter(|(name, _)| *name != "until").chain(fixed_terms.pick(&["until"]));
    let why_none = if !view.role(spec.role)?.gives_access() {
        "This role gives nothing, and takes nothing away. To remove access, remove the grant that gives it."
    } else if outcome.view.members(&spec.subject).is_empty() {
        "The grant reaches nobody at present."
    } else {
        "Its people hold this role here already."
    };
    let body = html! {
        (blocks::heading("Add this grant?", "Nothing has been changed yet.", ""))
        (grant::summary(request, &spec, &terms)?)
        (terms::outlook(&outcome.view, &spec)?)
        (suggestions(request, &spec.subject))
        (impact::preview(request, &outcome, why_none))
        (inputs::decision(request, "/mapping/add", posted, html! {
            button.primary { "Add the grant" }
            a.button href=(links::to("/mapping/new", typed.iter().copied())) { "Back to the form" }
        }))
    };
    Ok(Page::new(Section::Grants, "Add this grant?", body))
}

/// Groups that the admin may have meant, if the name matches no group or several. This needs no script.
fn suggestions(request: &PageRequest, subject: &Subject) -> Markup {
    let view = request.view();
    if view.confirmed_group(subject).is_some() {
        return html! {};
    }
    let groups =
        if subject.kind() == SubjectKind::Name { completion::groups(view, subject.text()) } else { Vec::new() };
    if groups.is_empty() {
        let hint = hints::about_group(&request.permit, subject);
        return hint.map(|hint| blocks::notice(Tone::Warning, format!("No group fits: {hint}"))).unwrap_or_default();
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
        let spec = make(tx, &fields)?;
        Ok::<_, Problem>(grant::address_after(tx, &spec, "added"))
    });
    Ok(response::redirect(&write.await?).finish())
}
