//! Labelled form controls, filled in from a query or an earlier form.

use maud::{Markup, html};
use rolebridge_gateway::Permit;

use crate::console::fields::Fields;
use crate::console::page_request::PageRequest;

pub(crate) fn text(fields: &Fields, name: &str, label: &str, example: &str) -> Markup {
    html! {
        div.field {
            label for=(name) { (label) }
            input id=(name) name=(name) value=(fields.text(name)) placeholder=(example) autocomplete="off"
                autocapitalize="off" spellcheck="false";
        }
    }
}

/// A field with a line of advice below it.
pub(crate) fn hinted(fields: &Fields, name: &str, label: &str, hint: &str) -> Markup {
    html! {
        div.field {
            label for=(name) { (label) }
            input id=(name) name=(name) value=(fields.text(name)) aria-describedby={ (name) "-hint" } autocomplete="off"
                autocapitalize="off";
            p.hint id={ (name) "-hint" } { (hint) }
        }
    }
}

/// A scope's path, which `complete.js` completes.
pub(crate) fn scope(fields: &Fields, label: &str, example: &str) -> Markup {
    html! {
        div.field {
            label for="scope" { (label) }
            input #scope name="scope" value=(fields.text("scope")) placeholder=(example) list="scopes"
                data-complete="/complete/scopes" autocomplete="off" autocapitalize="off" spellcheck="false";
            datalist #scopes {}
        }
    }
}

/// `options` are values with their labels.
pub(crate) fn select<'a>(
    fields: &Fields,
    name: &str,
    label: &str,
    options: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> Markup {
    html! {
        div.field {
            label for=(name) { (label) }
            select id=(name) name=(name) {
                @for (value, text) in options {
                    option value=(value) selected[value == fields.untrimmed(name)] { (text) }
                }
            }
        }
    }
}

/// A choice of role. With a `blank_label`, there is a choice of none too.
pub(crate) fn role(fields: &Fields, permit: &Permit, blank_label: Option<&str>) -> Markup {
    let mut options: Vec<_> = blank_label.map(|label| ("", label)).into_iter().collect();
    options.extend(permit.listed_roles().map(|role| (role.name.as_str(), role.name.as_str())));
    select(fields, "role", "Role", options)
}

pub(crate) fn hidden<'a>(values: impl IntoIterator<Item = (&'a str, &'a str)>) -> Markup {
    html! { @for (name, value) in values { input type="hidden" name=(name) value=(value); } }
}

/// A search within this page. It keeps the order of the list, and the time that the page shows.
pub(crate) fn search_form(request: &PageRequest, controls: Markup) -> Markup {
    html! {
        form.filters role="search" action=(request.path) {
            (controls)
            (hidden(request.query.pick(&["sort"]).chain(request.time_parameter())))
            button { "Search" }
        }
    }
}

/// The form at the end of a preview. It posts `values`, which say what was previewed.
pub(crate) fn decision<'a>(
    request: &PageRequest,
    action: &str,
    values: impl IntoIterator<Item = (&'a str, &'a str)>,
    buttons: Markup,
) -> Markup {
    html! { form.actions.decision method="post" action=(action) { (request.csrf_field()) (hidden(values)) (buttons) } }
}
