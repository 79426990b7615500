//! Offset pagination and its headers.

use std::cmp::Ordering;
use std::ops::Range;

use actix_web::HttpResponse;
use serde::Serialize;
use url::form_urlencoded;

use super::Params;
use crate::routes::Call;

const USUAL_SIZE: usize = 20;
const LARGEST_SIZE: usize = 100;

#[derive(Clone, Copy)]
pub(crate) struct Page {
    number: usize,
    size: usize,
}

impl Page {
    pub(crate) const LARGEST_FIRST: Self = Self { number: 1, size: LARGEST_SIZE };

    pub(crate) fn read(params: &mut Params) -> Self {
        let mut positive = |name| params.integer(name).and_then(|n| usize::try_from(n).ok()).filter(|n| *n > 0);
        Self {
            number: positive("page").unwrap_or(1),
            size: positive("per_page").unwrap_or(USUAL_SIZE).min(LARGEST_SIZE),
        }
    }

    /// This page of items that are in order.
    pub(crate) fn of<T>(self, items: &[T]) -> &[T] {
        items.get(self.range(items.len())).unwrap_or_default()
    }

    /// Moves this page's items to where sorting would put them, in linear time. `order` must have no ties.
    pub(crate) fn arrange<T>(self, items: &mut [T], order: impl Fn(&T, &T) -> Ordering) {
        let range = self.range(items.len());
        if range.is_empty() {
            return;
        }
        let (earlier, ..) = items.select_nth_unstable_by(range.end - 1, &order);
        if range.start < earlier.len() {
            earlier.select_nth_unstable_by(range.start, &order).2.sort_unstable_by(&order);
        }
    }

    /// The reply with this page of `items`. Only its own items are shown.
    pub(crate) fn reply<T, S: Serialize>(self, call: &Call, items: &[T], show: impl Fn(&T) -> S) -> HttpResponse {
        let last = items.len().div_ceil(self.size).max(1);
        let previous = (2..=last).contains(&self.number).then(|| self.number - 1);
        let next = (self.number < last).then(|| self.number + 1);
        let address = address_without_page(call);
        let links = [("prev", previous), ("next", next), ("first", Some(1)), ("last", Some(last))].into_iter();
        let links = links.filter_map(|(relation, number)| {
            Some(format!("<{address}page={}&per_page={}>; rel=\"{relation}\"", number?, self.size))
        });
        let or_empty = |number: Option<usize>| number.map(|number| number.to_string()).unwrap_or_default();
        HttpResponse::Ok()
            .insert_header(("link", Vec::from_iter(links).join(", ")))
            .insert_header(("x-page", self.number))
            .insert_header(("x-per-page", self.size))
            .insert_header(("x-next-page", or_empty(next)))
            .insert_header(("x-prev-page", or_empty(previous)))
            .insert_header(("x-total", items.len()))
            .insert_header(("x-total-pages", last))
            .json(Vec::from_iter(self.of(items).iter().map(show)))
    }

    fn range(self, total: usize) -> Range<usize> {
        let start = (self.number - 1).saturating_mul(self.size).min(total);
        start..(start + self.size).min(total)
    }
}

/// The request's own address, ready for more parameters. A token is not repeated: proxies log reply headers.
fn address_without_page(call: &Call) -> String {
    let pairs = form_urlencoded::parse(call.request.query_string().as_bytes());
    let kept = pairs.filter(|(key, _)| !["page", "per_page", "private_token"].contains(&&**key));
    let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(kept).finish();
    let separator = if query.is_empty() { "" } else { "&" };
    format!("{}{}?{query}{separator}", call.surface.base_url(&call.request), call.request.path())
}

#[cfg(test)]
mod tests {
    use super::Page;

    #[test]
    fn an_arranged_page_is_that_page_of_the_sorted_list() {
        for (total, size, number) in (0..30).flat_map(|t| (1..6).flat_map(move |s| (1..9).map(move |n| (t, s, n)))) {
            let mut items = Vec::from_iter((0..total).map(|item| item * 17 % 31));
            let (page, mut sorted) = (Page { number, size }, items.clone());
            sorted.sort_unstable();
            page.arrange(&mut items, Ord::cmp);
            assert_eq!(page.of(&items), page.of(&sorted));
        }
    }
}
