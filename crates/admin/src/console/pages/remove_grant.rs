//! Removing a grant: the preview, and the write.

use maud::html;

use super::grant::{named_by, summary};
use crate::console::form::Form;
use crate::console::html::blocks::{self, Tone};
use crate::console::html::{Page, PageResult, Section, impact, inputs};
use crate::console::page_request::PageRequest;
use crate::console::{Call, Reply, links, response};
use crate::grant_spec::GrantSpec;
use crate::problem::Problem;

const TITLE: &str = "Remove this grant?";

pub(super) fn preview(request: &PageRequest) -> PageResult {
    let view = request.view();
    let grant = named_by(view, &request.query)?;
    let spec = GrantSpec::of(grant);
    let (spellings, outcome) = request.permit.preview(|tx| spec.remove(tx).map_err(Problem::from))?;
    let why_none = "It gives nobody a role that they do not also hold in another way.";
    let body = html! {
        (blocks::heading(TITLE, "It goes from every dialect. The history can bring it back.", ""))
        (summary(request, &spec)?)
        @if spellings > 1 {
            (blocks::notice(Tone::Warning, html! {
                "The group was given this role here " (spellings) " times, "
                "in other spellings or dialects. All of them go."
            }))
        }
        (impact::preview(request, &outcome, why_none))
        form.actions.decision method="post" action="/mapping/remove" {
            (request.csrf_field())
            (inputs::hidden(request.query.pick(&["scope", "grant"])))
            button.danger { "Remove the grant" }
            a.button href=[links::grant("/mapping", view, grant)] { "Keep it" }
        }
    };
    Ok(Page::new(Section::Grants, TITLE, body))
}

pub(super) async fn remove(call: Call) -> Reply {
    let permit = call.authorise()?;
    let fields = Form::read(&call).await?.fields;
    let write = permit.write(move |tx| {
        let spec = GrantSpec::of(named_by(tx, &fields)?);
        spec.remove(tx)?;
        Ok::<_, Problem>(tx.revision() + 1)
    });
    let revision = write.await?;
    Ok(response::redirect(&format!("/?done=removed&revision={revision}")).finish())
}
