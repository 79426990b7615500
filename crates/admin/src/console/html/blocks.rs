//! Headings, notices, badges, tables and empty states.

use maud::{Markup, Render, html};
use rolebridge_core::View;

use super::paging::PAGE_SIZE;
use super::wording;
use crate::problem::Problem;

/// How many items a [`short_list`] shows before it is opened.
const SHORT_LIST_LENGTH: usize = 4;

/// The colour of a notice or a badge.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tone {
    Plain,
    Good,
    Warning,
    Bad,
}

impl Tone {
    fn class(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Good => "good",
            Self::Warning => "warning",
            Self::Bad => "bad",
        }
    }
}

/// A page's title, with a line below it and buttons beside it.
pub(crate) fn heading(title: impl Render, subtitle: impl Render, actions: impl Render) -> Markup {
    html! {
        header.heading {
            div { h1 { (title) } p.muted { (subtitle) } }
            div.actions { (actions) }
        }
    }
}

pub(crate) fn notice(tone: Tone, content: impl Render) -> Markup {
    let aria_role = if tone == Tone::Bad { "alert" } else { "status" };
    html! { div class={ "notice " (tone.class()) } role=(aria_role) { (content) } }
}

pub(crate) fn problem(problem: &Problem) -> Markup {
    notice(Tone::Bad, html! { p.lines { (wording::sentence(&problem.detail)) } })
}

pub(crate) fn badge(tone: Tone, text: impl Render) -> Markup {
    html! { span class={ "badge " (tone.class()) } { (text) } }
}

/// What stands in place of a list that has no items.
pub(crate) fn empty_state(title: &str, advice: impl Render) -> Markup {
    html! { div.empty { p { strong { (title) } } p.muted { (advice) } } }
}

/// [`empty_state`] for a list of people or groups. Without a directory, that is the reason to give.
pub(crate) fn nobody(view: &View, title: &str, advice: impl Render) -> Markup {
    if view.directories().all().is_empty() { no_directory() } else { empty_state(title, advice) }
}

pub(crate) fn no_directory() -> Markup {
    let advice = html! {
        "Add a " code { "[[directory]]" } " table to the server’s configuration to see people and their roles."
    };
    empty_state("No directory is configured", advice)
}

/// On a narrow screen each row becomes a list, with the headings as labels.
pub(crate) fn table<const N: usize>(headings: [&str; N], rows: impl IntoIterator<Item = [Markup; N]>) -> Markup {
    html! {
        table {
            thead { tr { @for heading in headings { th scope="col" { (heading) } } } }
            (table_body(&headings, rows))
        }
    }
}

pub(super) fn table_body<Row: IntoIterator<Item = Markup>>(
    headings: &[&str],
    rows: impl IntoIterator<Item = Row>,
) -> Markup {
    html! {
        tbody {
            @for row in rows {
                tr { @for (heading, cell) in headings.iter().zip(row) { td data-label=(heading) { div { (cell) } } } }
            }
        }
    }
}

/// Terms and their values, without those whose value is empty.
pub(crate) fn facts<'a>(facts: impl IntoIterator<Item = (&'a str, Markup)>) -> Markup {
    html! {
        dl.facts {
            @for (term, value) in facts {
                @if !value.0.is_empty() { div { dt { (term) } dd { (value) } } }
            }
        }
    }
}

/// The first few items. A click shows up to a page of the others.
pub(crate) fn short_list(mut items: impl ExactSizeIterator<Item = Markup>) -> Markup {
    let first: Vec<_> = items.by_ref().take(SHORT_LIST_LENGTH).collect();
    let rest = items.len();
    html! {
        @for item in first { div { (item) } }
        @if rest > 0 {
            details {
                summary { (wording::number(rest)) " more" }
                @for item in items.take(PAGE_SIZE) { div { (item) } }
                @if rest > PAGE_SIZE {
                    div.muted { "and " (wording::number(rest - PAGE_SIZE)) " not listed" }
                }
            }
        }
    }
}
