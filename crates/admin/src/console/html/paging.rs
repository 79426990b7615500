//! Showing a long list a page at a time.

use maud::{Markup, html};

use super::words::number;
use crate::console::fields::Fields;
use crate::console::links;
use crate::console::visit::Visit;

pub(crate) const ROWS: usize = 50;

/// One page of a list. `field` holds the page's number, so that several lists can share an address.
pub(crate) struct Paging<'a> {
    field: &'a str,
    page: usize,
    size: usize,
    total: usize,
}

impl<'a> Paging<'a> {
    pub(crate) fn new(fields: &Fields, field: &'a str, total: usize) -> Self {
        Self::sized(fields, field, total, ROWS)
    }

    /// A page past the end is the last one, since the list may have shrunk.
    pub(crate) fn sized(fields: &Fields, field: &'a str, total: usize, size: usize) -> Self {
        Self { field, page: fields.number(field).unwrap_or(1).clamp(1, total.div_ceil(size).max(1)), size, total }
    }

    pub(crate) fn of<I: IntoIterator>(&self, all: I) -> impl Iterator<Item = I::Item> + use<I> {
        all.into_iter().skip((self.page - 1) * self.size).take(self.size)
    }

    pub(crate) fn links(&self, visit: &Visit) -> Markup {
        self.controls(|label, page| {
            let page = page.to_string();
            let query = visit.query.0.iter().map(|(name, value)| (name.as_str(), value.as_str()));
            let kept = query.filter(|(name, _)| *name != self.field && *name != "done");
            html! { a.button href=(links::to(&visit.path, kept.chain([(self.field, page.as_str())]))) { (label) } }
        })
    }

    /// For a list within a posted form, which the buttons send again.
    pub(crate) fn buttons(&self) -> Markup {
        html! {
            input type="hidden" name=(self.field) value=(self.page);
            (self.controls(|label, page| html! { button name=(self.field) value=(page) formnovalidate { (label) } }))
        }
    }

    fn controls(&self, control: impl Fn(&str, usize) -> Markup) -> Markup {
        let (first, last) = ((self.page - 1) * self.size + 1, self.total.min(self.page * self.size));
        html! {
            @if self.total > self.size {
                nav.paging aria-label="Pages" {
                    span.muted { (number(first)) "–" (number(last)) " of " (number(self.total)) }
                    @if self.page > 1 { (control("Previous", self.page - 1)) }
                    @if last < self.total { (control("Next", self.page + 1)) }
                }
            }
        }
    }
}
