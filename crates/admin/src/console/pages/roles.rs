//! The list of roles.

use maud::{Markup, html};
use rolebridge_core::Role;

use crate::console::html::blocks::{self, Tone, badge};
use crate::console::html::list::{List, SortKey};
use crate::console::html::{Page, PageResult, Section, names, wording};
use crate::console::page_request::PageRequest;

pub(super) fn page(request: &PageRequest) -> PageResult {
    let view = request.view();
    let add_button = html! {
        @if request.may_write() && view.limit().is_none() { a.button.primary href="/role/new" { "Add a role" } }
    };
    let grants = |role: &Role| view.by_group(view.grants_of_role(role.id)).len();
    let level = |role: &&Role| role.level.map_or(SortKey::Missing, |level| SortKey::Number(level.into()));
    let list = List::new(request, ["role", "roles"], request.permit.listed_roles().collect())
        .sortable("Role", |role| SortKey::text(&role.name), |role| name(role))
        .sortable("Level", level, |role| html! { @if let Some(level) = role.level { (level) } })
        .sortable(
            "Grants",
            |role| SortKey::count(grants(role)),
            |role| html! { a href=(request.link("/", [("role", &*role.name)])) { (wording::number(grants(role))) } },
        )
        .column("Description", |role| description(role))
        .usually_by("Level");
    let body = html! {
        (blocks::heading("Roles", "What a grant gives. Products that rank their roles go by its level.", add_button))
        (list.draw())
    };
    Ok(Page::new(Section::Roles, "Roles", body))
}

fn name(role: &Role) -> Markup {
    html! { (names::role(&role.name)) @if role.is_built_in() { " " (badge(Tone::Plain, "built in")) } }
}

fn description(role: &Role) -> Markup {
    html! {
        @if !role.description.is_empty() { div { bdi { (role.description) } } }
        @if !role.gives_access() { div.muted { "Gives nothing, and takes nothing away." } }
        (names::aliases(&role.aliases))
    }
}
