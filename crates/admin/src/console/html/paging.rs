//! Showing a long list a page at a time.

use maud::{Markup, html};

use super::wording::number;
use crate::console::fields::Fields;
use crate::console::page_request::PageRequest;

pub(crate) const PAGE_SIZE: usize = 50;

/// One page of a list.
pub(crate) struct Paging<'a> {
    /// The field that holds the page number. Each list on a web page has its own.
    field: &'a str,
    /// Counted from 1.
    page: usize,
    page_size: usize,
    total: usize,
}

impl<'a> Paging<'a> {
    pub(crate) fn new(fields: &Fields, field: &'a str, total: usize) -> Self {
        Self::with_page_size(fields, field, total, PAGE_SIZE)
    }

    pub(crate) fn with_page_size(fields: &Fields, field: &'a str, total: usize, page_size: usize) -> Self {
        let last_page = total.div_ceil(page_size).max(1);
        // The list may have shrunk since the link was made, so a page past the end is the last one.
        let page = fields.number(field).unwrap_or(1).clamp(1, last_page);
        Self { field, page, page_size, total }
    }

    /// The items on this page.
    pub(crate) fn slice<I: IntoIterator>(&self, all: I) -> impl Iterator<Item = I::Item> + use<I> {
        all.into_iter().skip(self.offset()).take(self.page_size)
    }

    /// Links to the previous and the next page.
    pub(crate) fn links(&self, request: &PageRequest) -> Markup {
        self.controls(|label, page| {
            let address = request.address_with(&[(self.field, &page.to_string())]);
            html! { a.button href=(address) { (label) } }
        })
    }

    /// The same for a list inside a posted form. The buttons post the form again.
    pub(crate) fn buttons(&self) -> Markup {
        let controls = self.controls(|label, page| {
            html! { button name=(self.field) value=(page) formnovalidate { (label) } }
        });
        html! {
            input type="hidden" name=(self.field) value=(self.page);
            (controls)
        }
    }

    fn offset(&self) -> usize {
        (self.page - 1) * self.page_size
    }

    /// `control` makes a link or a button from its label and its page number.
    fn controls(&self, control: impl Fn(&str, usize) -> Markup) -> Markup {
        let first = self.offset() + 1;
        let last = self.total.min(self.offset() + self.page_size);
        html! {
            @if self.total > self.page_size {
                // Each list on a web page needs a label of its own.
                nav.paging aria-label={ "Pages" @if self.field != "page" { " of " (self.field) } } {
                    span.muted { (number(first)) "–" (number(last)) " of " (number(self.total)) }
                    @if self.page > 1 { (control("Previous", self.page - 1)) }
                    @if last < self.total { (control("Next", self.page + 1)) }
                }
            }
        }
    }
}
