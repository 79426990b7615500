//! Removing a mapping: the preview, and the write.

use maud::html;

use super::mapping;
use crate::api::Problem;
use crate::console::form::Form;
use crate::console::html::blocks::{self, Tone};
use crate::console::html::{Page, Section, inputs, shifts};
use crate::console::visit::{Drawn, Visit};
use crate::console::{Call, Reply, links, response};

const TITLE: &str = "Remove this mapping?";

pub(super) fn preview(visit: &Visit) -> Drawn {
    let view = visit.view();
    let grant = mapping::named(view, &visit.query)?;
    let doomed = mapping::of(grant);
    let (spellings, outcome) = visit.permit.preview(|tx| doomed.remove(tx).map_err(Problem::from))?;
    let body = html! {
        (blocks::heading(TITLE, "It goes from every dialect. The history can bring it back.", ""))
        (mapping::summary(view, &doomed)?)
        @if spellings > 1 {
            (blocks::notice(Tone::Warning, html! {
                "The group was given this role here " (spellings) " times, in other spellings or dialects. All of them go."
            }))
        }
        (shifts::of_outcome(visit, &outcome, "It gives nobody a role that they do not also hold in another way."))
        form.actions.decision method="post" action="/mapping/remove" {
            (visit.proof())
            (inputs::hidden(visit.query.only(&["scope", "grant"])))
            button.danger { "Remove the mapping" }
            a.button href=[links::grant("/mapping", view, grant)] { "Keep it" }
        }
    };
    Ok(Page::new(Section::Mappings, TITLE, body))
}

pub(super) async fn remove(call: Call) -> Reply {
    let (permit, Form { fields, .. }) = (call.authorise()?, Form::read(&call).await?);
    let revision = permit.write(move |tx| {
        mapping::of(mapping::named(tx, &fields)?).remove(tx)?;
        Ok::<_, Problem>(tx.revision() + 1)
    });
    Ok(response::see(&format!("/?done=removed&revision={}", revision.await?)).finish())
}
