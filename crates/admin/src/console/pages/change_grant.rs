//! Changing a grant's role, end or reason: the form, the preview, and the write.

use actix_web::http::StatusCode;
use maud::{Markup, html};
use rolebridge_core::{Grant, GrantTerms, Transaction, View, format_until};

use super::{grant, grant_rows, terms};
use crate::console::fields::Fields;
use crate::console::form::Form;
use crate::console::html::blocks::{self, Tone};
use crate::console::html::{Page, PageResult, Section, impact, inputs, names, wording};
use crate::console::page_request::PageRequest;
use crate::console::{Call, Reply, links, response};
use crate::grant_spec::GrantSpec;
use crate::problem::Problem;

/// The fields that say which grant is changed.
const WHICH: [&str; 2] = ["scope", "grant"];

/// The values of the form for a grant as it is in `view`.
fn values_of(view: &View, spec: &GrantSpec) -> Result<Fields, Problem> {
    let mut values = terms::as_fields(&spec.terms(view));
    values.push("role".into(), view.role(spec.role)?.name.clone());
    Ok(values)
}

/// What `fields` ask of a grant. What they do not mention stays as it is.
fn wanted(view: &View, grant: &Grant, fields: &Fields) -> Result<Fields, Problem> {
    let mut wanted = values_of(view, &GrantSpec::of(grant))?;
    for (name, value) in fields.iter() {
        wanted.push(name.into(), value.into());
    }
    Ok(wanted)
}

/// Gives the grant as it is afterwards.
fn change(tx: &mut Transaction, fields: &Fields) -> Result<GrantSpec, Problem> {
    let grant = grant::named_by(tx, fields)?;
    let old = GrantSpec::of(grant);
    grant_rows::require_as_seen(tx, &grant_rows::stored(tx, &old), fields)?;
    let wanted = wanted(tx, grant, fields)?;
    let role = tx.role_as_typed(wanted.untrimmed("role"))?;
    let new = GrantSpec { role: role.id, ..GrantSpec::of(grant) };

    if new.role == old.role {
        new.add_with_terms(tx, &terms::as_changed(&wanted, &old.terms(tx), tx.now())?)?;
    } else if new.matching_grants(tx).is_empty() {
        new.add_with_terms(tx, &terms::as_typed(&wanted, tx.now())?)?;
        old.remove(tx)?;
    } else {
        return Err(already_granted(&role.name, &new.terms(tx)));
    }
    Ok(new)
}

/// It names the other grant's end, as whoever removes this one is left with that.
fn already_granted(role: &str, terms: &GrantTerms) -> Problem {
    let end = terms.until.map_or("with no end".into(), |until| format!("until {}", format_until(until)));
    let advice = "change that grant if its end is not the one you want, and remove this one";
    Problem::new(StatusCode::CONFLICT, format!("the group already has {role} in this scope, {end}: {advice}"))
}

pub(super) fn form(request: &PageRequest) -> PageResult {
    filled_form(request, &html! {})
}

fn filled_form(request: &PageRequest, notice: &Markup) -> PageResult {
    let view = request.view();
    let grant = grant::named_by(view, &request.query)?;
    let values = wanted(view, grant, &request.query)?;
    let title = "Change a grant";
    let subtitle = html! {
        "For " (names::subject(&grant.subject, None)) " in " (view.scope(grant.scope)?.path())
        ". You will see who gains and loses before anything is changed."
    };
    let body = html! {
        (blocks::heading(title, subtitle, ""))
        form.card.stack action="/mapping/change" {
            (notice)
            (inputs::hidden(request.query.pick(&WHICH)))
            (inputs::role(&values, &request.permit, None))
            (terms::fields(&values))
            div.actions {
                button.primary { "Preview" }
                a.button href=[links::grant("/mapping", view, grant)] { "Cancel" }
            }
        }
    };
    Ok(Page::new(Section::Grants, title, body))
}

/// Who would gain and lose. If the change cannot be made, the form again, with the reason.
pub(super) fn preview(request: &PageRequest) -> PageResult {
    try_preview(request)
        .or_else(|problem| Ok(filled_form(request, &blocks::problem(&problem))?.with_status(problem.status)))
}

fn try_preview(request: &PageRequest) -> PageResult {
    let view = request.view();
    let old = GrantSpec::of(grant::named_by(view, &request.query)?);
    let (new, outcome) = request.permit.preview(|tx| change(tx, &request.query))?;
    if outcome.changes.is_empty() {
        return Err(Problem::invalid("the grant is like this already: change its role, its end or its reason"));
    }
    let (old_terms, new_terms) = (old.terms(view), new.terms(&outcome.view));
    let role = |spec: &GrantSpec| view.role(spec.role).map(|role| names::role(&role.name));
    let facts = blocks::facts([
        ("Group", names::subject(&old.subject, None)),
        ("Scope", names::scope(request, view.scope(old.scope)?.path())),
        ("Role", before_and_after(&role(&old)?, &role(&new)?)),
        ("Ends", before_and_after(&wording::end_or_never(old_terms.until), &wording::end_or_never(new_terms.until))),
        ("Reason", before_and_after(&reason(&old_terms), &reason(&new_terms))),
    ]);
    let new_values = values_of(&outcome.view, &new)?;
    let values: Vec<_> = request.query.pick(&WHICH).chain(new_values.iter()).collect();
    let seen = grant_rows::fingerprint(view, &grant_rows::stored(view, &old));
    let posted = values.iter().copied().chain([(grant_rows::SEEN, &*seen)]);

    let title = "Change this grant?";
    let body = html! {
        (blocks::heading(title, "Nothing has been changed yet.", ""))
        div.card { (facts) }
        @if old_terms.until.is_some() && new_terms.until.is_none() {
            (blocks::notice(Tone::Warning, "It will no longer end by itself."))
        }
        (terms::outlook(&outcome.view, &new)?)
        (impact::preview(request, &outcome, "Everyone keeps the roles that they hold now."))
        (inputs::decision(request, "/mapping/change", posted, html! {
            button.primary { "Change the grant" }
            a.button href=(links::to("/mapping/edit", values.iter().copied())) { "Back to the form" }
        }))
    };
    Ok(Page::new(Section::Grants, title, body))
}

fn reason(terms: &GrantTerms) -> Markup {
    html! { @if let Some(reason) = &terms.reason { bdi { (reason) } } @else { "None" } }
}

fn before_and_after(before: &Markup, after: &Markup) -> Markup {
    html! { (after) @if before.0 != after.0 { div.hint { "was " del { (before) } } } }
}

/// Makes the change in one revision, and redirects to the grant's page.
pub(super) async fn apply(call: Call) -> Reply {
    let permit = call.authorise()?;
    let fields = Form::read(&call).await?.fields;
    let write = permit.write(move |tx| {
        let spec = change(tx, &fields)?;
        Ok::<_, Problem>(grant::address_after(tx, &spec, "changed"))
    });
    Ok(response::redirect(&write.await?).finish())
}
