//! Adding a mapping: the form, the preview, and the write.

use maud::{Markup, html};
use rolebridge_core::{Subject, SubjectKind, View};

use super::{completion, mapping};
use crate::api::Problem;
use crate::console::fields::Fields;
use crate::console::form::Form;
use crate::console::html::blocks::{self, Tone};
use crate::console::html::{Page, Section, inputs, shifts};
use crate::console::visit::{Drawn, Visit};
use crate::console::{Call, Reply, links, response};
use crate::granting::Mapping;

const TITLE: &str = "Add a mapping";

fn wanted(view: &View, fields: &Fields) -> Result<Mapping, Problem> {
    let subject = Subject::parse(fields.text("group"))?.with_provider(fields.given("provider"))?;
    if !fields.has("role") {
        return Err(Problem::invalid("choose a role"));
    }
    Ok(Mapping::as_typed(view, &subject, fields.exact("role"), fields.given("scope").or(Some(top(view))))?)
}

/// The scope of a mapping that names none.
fn top(view: &View) -> &str {
    view.limit().and_then(|root| view.scope(root).ok()).map_or("main", |root| root.path())
}

/// The form's values, with `group` for the group.
fn values<'a>(fields: &'a Fields, group: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
    [("group", group), ("role", fields.exact("role"))].into_iter().chain(fields.only(&["scope", "provider"]))
}

pub(super) fn form(visit: &Visit) -> Drawn {
    Ok(filled_form(visit, &html! {}))
}

fn filled_form(visit: &Visit, notice: &Markup) -> Page {
    let (view, query) = (visit.view(), &visit.query);
    let directories = view.directories().all().iter().map(|directory| (&*directory.id, &*directory.id));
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
                p.hint #group-hint { "A name, a DN, a filter such as " code { "(ou=finance)" } ", or " code { "*" } " for everyone." }
            }
            (inputs::role(query, &visit.permit, "Choose a role"))
            (inputs::scope(query, "Scope", top(view)))
            @if view.directories().all().len() > 1 {
                (inputs::select(query, "provider", "Directory", [("", "The default, or the one with the DN")].into_iter().chain(directories)))
            }
            div.actions { button.primary { "Preview" } a.button href="/" { "Cancel" } }
        }
    };
    Page::new(Section::Mappings, TITLE, body)
}

pub(super) fn preview(visit: &Visit) -> Drawn {
    try_out(visit).or_else(|problem| Ok(filled_form(visit, &blocks::problem(&problem)).with_status(problem.status)))
}

fn try_out(visit: &Visit) -> Drawn {
    let (view, query) = (visit.view(), &visit.query);
    let (wanted, group) = (wanted(view, query)?, query.text("group"));
    let (is_new, outcome) = visit.permit.preview(|tx| wanted.add(tx).map_err(Problem::from))?;
    if !is_new {
        return Err(Problem::new(
            actix_web::http::StatusCode::CONFLICT,
            "the group already has this role in this scope",
        ));
    }
    let outcome = visit.permit.with_filters_tried(outcome)?;
    let unchanged = if outcome.view.members(&wanted.subject).is_empty() {
        "The mapping reaches nobody at present."
    } else {
        "Its people hold this role here already, or the role gives no access."
    };
    let body = html! {
        (blocks::heading("Add this mapping?", "Nothing has been changed yet.", ""))
        (mapping::summary(view, &wanted)?)
        (near_misses(visit, &wanted.subject))
        (shifts::of_outcome(visit, &outcome, unchanged))
        form.actions.decision method="post" action="/mapping/add" {
            (visit.proof())
            (inputs::hidden(values(query, group)))
            button.primary { "Add the mapping" }
            a.button href=(links::to("/mapping/new", values(query, group))) { "Change it" }
        }
    };
    Ok(Page::new(Section::Mappings, "Add this mapping?", body))
}

/// Completion for a browser without scripts, and for a name that several groups have.
fn near_misses(visit: &Visit, subject: &Subject) -> Markup {
    let is_unknown = subject.kind() == SubjectKind::Name && visit.view().confirmed_group(subject).is_none();
    let groups = if is_unknown { completion::groups(visit.view(), subject.text()) } else { Vec::new() };
    html! {
        @if !groups.is_empty() {
            (blocks::notice(Tone::Warning, html! {
                p { "No one group has this name. Did you mean one of these?" }
                (blocks::few(groups.iter().map(|group| {
                    html! { a href=(links::to("/mapping/add", values(&visit.query, group))) { bdi { (group) } } }
                })))
            }))
        }
    }
}

pub(super) async fn add(call: Call) -> Reply {
    let (permit, Form { fields, .. }) = (call.authorise()?, Form::read(&call).await?);
    let address = permit.write(move |tx| {
        let wanted = wanted(tx, &fields)?;
        let done = if wanted.add(tx)? { format!("&done=added&revision={}", tx.revision() + 1) } else { String::new() };
        let grant = wanted.grants(tx).first().and_then(|id| tx.grant_numbered(wanted.scope, *id));
        let address = grant.and_then(|grant| links::grant("/mapping", tx, grant));
        Ok::<_, Problem>(address.map_or("/".into(), |address| address + &done))
    });
    Ok(response::see(&address.await?).finish())
}
