//! Removing grants: the preview, and the write.

use actix_web::http::StatusCode;
use maud::{Markup, html};
use rolebridge_core::{Grant, GrantId, ScopeId, Transaction, View};

use super::{grant, grant_rows, terms};
use crate::console::fields::Fields;
use crate::console::form::Form;
use crate::console::html::blocks::{self, Tone};
use crate::console::html::{Page, PageResult, Section, impact, inputs, wording};
use crate::console::page_request::PageRequest;
use crate::console::{Call, Reply, links, response, subjects};
use crate::grant_spec::{GrantSpec, note_reason};
use crate::problem::Problem;

/// The stored grants that the fields ask for, in every spelling: those that were ticked in a list, all of one group,
/// or a single one. Oldest first.
fn chosen<'a>(view: &'a View, fields: &Fields) -> Result<Vec<&'a Grant>, Problem> {
    let mut grants = Vec::new();
    if fields.has("grant") {
        grants = grant_rows::stored(view, &GrantSpec::of(grant::named_by(view, fields)?));
    } else if fields.has("group") {
        grants = view.grants_anywhere_for(&subjects::named_by(fields)?);
        if grants.is_empty() {
            return Err(Problem::new(StatusCode::NOT_FOUND, "this group has no grants"));
        }
    } else {
        for value in fields.all("picked") {
            grants.extend(grant_rows::stored(view, &GrantSpec::of(picked(view, value)?)));
        }
        if grants.is_empty() {
            return Err(Problem::invalid("no grant was selected: go back, and tick those to remove"));
        }
    }
    grants.sort_by_key(|grant| grant.id);
    grants.dedup_by_key(|grant| grant.id);
    Ok(grants)
}

/// The grant with this [`grant_rows::pick_value`].
fn picked<'a>(view: &'a View, value: &str) -> Result<&'a Grant, Problem> {
    let numbers = value.split_once('.').and_then(|(scope, grant)| Some((scope.parse().ok()?, grant.parse().ok()?)));
    let (scope, grant) = numbers.ok_or_else(|| Problem::invalid(format!("{value:?} does not name a grant")))?;
    view.grant_numbered(ScopeId(scope), GrantId(grant)).ok_or_else(grant::missing)
}

fn revoke(tx: &mut Transaction, grants: &[&Grant]) -> Result<(), Problem> {
    for grant in grants {
        tx.revoke(grant.scope, &[grant.id])?;
    }
    Ok(())
}

pub(super) fn preview(request: &PageRequest) -> PageResult {
    let (view, query) = (request.view(), &request.query);
    let grants = chosen(view, query)?;
    let ((), outcome) = request.permit.preview(|tx| revoke(tx, &grants))?;
    let rows = grant_rows::of(view, grants.iter().copied());
    let wording = match rows.as_slice() {
        [only] => Wording {
            title: "Remove this grant?".into(),
            button: "Remove the grant".into(),
            cancel: html! { a.button href=[links::grant("/mapping", view, only.oldest)] { "Keep it" } },
            grants: single(request, only)?,
        },
        several => Wording {
            title: format!("Remove these {} grants?", wording::number(several.len())),
            button: format!("Remove {} grants", wording::number(several.len())),
            cancel: html! { a.button href="/" { "Keep them" } },
            grants: grant_rows::previewed(request, rows),
        },
    };
    let is_choice = |name: &str| ["scope", "grant", "picked"].contains(&name) || subjects::FIELDS.contains(&name);
    let seen = grant_rows::fingerprint(view, &grants);
    let body = html! {
        (blocks::heading(&wording.title, "What is removed goes from every dialect. The history can bring it back.", ""))
        (wording.grants)
        (impact::preview(request, &outcome, "Nobody holds a role through this alone."))
        form.stack.decision method="post" action="/mapping/remove" {
            (request.csrf_field())
            (inputs::hidden(query.iter().filter(|(name, _)| is_choice(name)).chain([(grant_rows::SEEN, &*seen)])))
            (terms::reason_field(query, "Optional. It goes into the history."))
            div.actions { button.danger { (wording.button) } (wording.cancel) }
        }
    };
    Ok(Page::new(Section::Grants, wording.title, body))
}

/// What differs between the preview for one grant and that for several.
struct Wording {
    title: String,
    button: String,
    cancel: Markup,
    grants: Markup,
}

fn single(request: &PageRequest, row: &grant_rows::GrantRow<'_>) -> Result<Markup, Problem> {
    let terms = row.terms.cloned().unwrap_or_default();
    Ok(html! {
        (grant::summary(request, &GrantSpec::of(row.oldest), &terms)?)
        @if row.spellings.len() > 1 {
            (blocks::notice(Tone::Warning, html! {
                "The group was given this role here " (row.spellings.len()) " times, "
                "in other spellings or dialects. All of them go."
            }))
        }
    })
}

pub(super) async fn remove(call: Call) -> Reply {
    let permit = call.authorise()?;
    let fields = Form::read(&call).await?.fields;
    let write = permit.write(move |tx| {
        let before = View::clone(tx);
        let grants = chosen(&before, &fields)?;
        grant_rows::require_as_seen(&before, &grants, &fields)?;
        note_reason(tx, fields.given("reason"))?;
        revoke(tx, &grants)?;
        let done = if grant_rows::of(&before, grants).len() == 1 { "removed" } else { "removed-several" };
        Ok::<_, Problem>(format!("/?done={done}&revision={}", tx.revision() + 1))
    });
    Ok(response::redirect(&write.await?).finish())
}
