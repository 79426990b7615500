//! Headings, notices, badges, tables and empty states.

use maud::{Markup, Render, html};

use super::paging::ROWS;
use super::words;
use crate::api::Problem;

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

pub(crate) fn heading(title: impl Render, lead: impl Render, actions: impl Render) -> Markup {
    html! { header.heading { div { h1 { (title) } p.muted { (lead) } } div.actions { (actions) } } }
}

pub(crate) fn notice(tone: Tone, content: impl Render) -> Markup {
    html! { div class={ "notice " (tone.class()) } role=(if tone == Tone::Bad { "alert" } else { "status" }) { (content) } }
}

pub(crate) fn problem(problem: &Problem) -> Markup {
    notice(Tone::Bad, html! { p.lines { (words::sentence(&problem.detail)) } })
}

pub(crate) fn badge(tone: Tone, text: impl Render) -> Markup {
    html! { span class={ "badge " (tone.class()) } { (text) } }
}

pub(crate) fn empty(title: &str, advice: impl Render) -> Markup {
    html! { div.empty { p { strong { (title) } } p.muted { (advice) } } }
}

/// On a narrow screen each row becomes a list, with the headings as labels.
pub(crate) fn table<const N: usize>(headings: [&str; N], rows: impl IntoIterator<Item = [Markup; N]>) -> Markup {
    html! {
        table {
            thead { tr { @for heading in headings { th scope="col" { (heading) } } } }
            tbody {
                @for row in rows {
                    tr { @for (heading, cell) in headings.iter().zip(row) { td data-label=(heading) { div { (cell) } } } }
                }
            }
        }
    }
}

/// Terms and their values, without those whose value is empty.
pub(crate) fn facts<'a>(facts: impl IntoIterator<Item = (&'a str, Markup)>) -> Markup {
    html! {
        dl.facts {
            @for (term, value) in facts { @if !value.0.is_empty() { div { dt { (term) } dd { (value) } } } }
        }
    }
}

/// The first few items, and up to a page of others behind a disclosure.
pub(crate) fn few(mut items: impl ExactSizeIterator<Item = Markup>) -> Markup {
    let first = Vec::from_iter(items.by_ref().take(4));
    let rest = items.len();
    html! {
        @for item in first { div { (item) } }
        @if rest > 0 {
            details {
                summary { (words::number(rest)) " more" }
                @for item in items.take(ROWS) { div { (item) } }
                @if rest > ROWS { div.muted { "and " (words::number(rest - ROWS)) " not listed" } }
            }
        }
    }
}
