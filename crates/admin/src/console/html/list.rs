//! A table of things with their total. It is sorted by a column of the reader's choice, and shown a page at a time.

use std::cmp::Reverse;
use std::rc::Rc;

use jiff::Timestamp;
use maud::{Markup, html};
use rolebridge_core::Person;

use super::paging::Paging;
use super::{blocks, wording};
use crate::console::page_request::PageRequest;

/// What a column is sorted by.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SortKey {
    Number(i64),
    Text(String),
    /// After all else, as for a grant without an end.
    Missing,
}

impl SortKey {
    pub(crate) fn text(text: &str) -> Self {
        Self::Text(text.to_lowercase())
    }

    /// Each scope before those below it, and siblings by name.
    pub(crate) fn path(path: &str) -> Self {
        // A zero byte sorts before any letter, so `a/b` comes before `a-b`.
        Self::Text(path.to_ascii_lowercase().replace('/', "\0"))
    }

    pub(crate) fn mail(person: &Person<'_>) -> Self {
        person.user().email().map_or(Self::Missing, Self::text)
    }

    pub(crate) fn count(count: usize) -> Self {
        Self::Number(count.try_into().unwrap_or(i64::MAX))
    }

    pub(crate) fn time(time: Timestamp) -> Self {
        Self::Number(time.as_millisecond())
    }
}

type OfItem<'a, T, R> = Box<dyn Fn(&T) -> R + 'a>;

struct Column<'a, T> {
    heading: &'static str,
    /// Asked only for the items on the page.
    cell: OfItem<'a, T, Markup>,
    /// Asked for all items, and only if the list is sorted by this column.
    key: Option<OfItem<'a, T, SortKey>>,
}

#[derive(Clone, Copy)]
struct Order {
    heading: &'static str,
    is_descending: bool,
}

pub(crate) struct List<'a, T> {
    request: &'a PageRequest,
    /// What one item is called, and what several are.
    noun: [&'static str; 2],
    items: Vec<T>,
    columns: Vec<Column<'a, T>>,
    /// The heading of the column that sorts the list until the reader picks another.
    usual_order: Option<&'static str>,
    sort_field: String,
    page_field: String,
}

impl<'a, T> List<'a, T> {
    /// Items that sort alike stay in the order of `items`.
    pub(crate) fn new(request: &'a PageRequest, noun: [&'static str; 2], items: Vec<T>) -> Self {
        let (sort_field, page_field) = ("sort".into(), "page".into());
        Self { request, noun, items, columns: Vec::new(), usual_order: None, sort_field, page_field }
    }

    /// For a page's second list, which needs parameters of its own.
    pub(crate) fn beside_another(self) -> Self {
        let [_, several] = self.noun;
        Self { sort_field: format!("sort-{several}"), page_field: several.into(), ..self }
    }

    pub(crate) fn column(mut self, heading: &'static str, cell: impl Fn(&T) -> Markup + 'a) -> Self {
        self.columns.push(Column { heading, cell: Box::new(cell), key: None });
        self
    }

    /// A column that the list can be sorted by. The first gives the usual order.
    pub(crate) fn sortable(
        mut self,
        heading: &'static str,
        key: impl Fn(&T) -> SortKey + 'a,
        cell: impl Fn(&T) -> Markup + 'a,
    ) -> Self {
        self.columns.push(Column { heading, cell: Box::new(cell), key: Some(Box::new(key)) });
        self.usual_order.get_or_insert(heading);
        self
    }

    /// A sortable column of numbers.
    pub(crate) fn counted(self, heading: &'static str, count: impl Fn(&T) -> usize + 'a) -> Self {
        let for_key = Rc::new(count);
        let for_cell = Rc::clone(&for_key);
        self.sortable(
            heading,
            move |item| SortKey::count(for_key(item)),
            move |item| html! { (wording::number(for_cell(item))) },
        )
    }

    pub(crate) fn usually_by(self, heading: &'static str) -> Self {
        Self { usual_order: Some(heading), ..self }
    }

    pub(crate) fn draw(mut self) -> Markup {
        let order = self.order();
        if let Some(order) = order {
            self.sort(order);
        }
        let paging = Paging::new(&self.request.query, &self.page_field, self.items.len());
        let headings: Vec<_> = self.columns.iter().map(|column| column.heading).collect();
        let rows = paging.slice(&self.items).map(|item| self.columns.iter().map(|column| (column.cell)(item)));
        let [one, several] = self.noun;
        html! {
            div.list {
                p.total { (wording::count(self.items.len(), one, several)) }
                table.sortable[order.is_some()] {
                    thead { tr { @for column in &self.columns { (self.heading(column, order)) } } }
                    (blocks::table_body(&headings, rows))
                }
                (paging.links(self.request))
            }
        }
    }

    /// `sort=role` asks for the column Role, and `sort=-role` for the reverse.
    fn order(&self) -> Option<Order> {
        let asked = self.request.query.text(&self.sort_field);
        let name = asked.strip_prefix('-').unwrap_or(asked);
        let mut sortable = self.columns.iter().filter(|column| column.key.is_some());
        match sortable.find(|column| column.heading.eq_ignore_ascii_case(name)) {
            Some(column) => Some(Order { heading: column.heading, is_descending: asked.starts_with('-') }),
            None => self.usual_order.map(|heading| Order { heading, is_descending: false }),
        }
    }

    fn sort(&mut self, order: Order) {
        let column = self.columns.iter().find(|column| column.heading == order.heading);
        let Some(key) = column.and_then(|column| column.key.as_ref()) else { return };
        if order.is_descending {
            self.items.sort_by_cached_key(|item| Reverse(key(item)));
        } else {
            self.items.sort_by_cached_key(key);
        }
    }

    fn heading(&self, column: &Column<'a, T>, order: Option<Order>) -> Markup {
        if column.key.is_none() {
            return html! { th scope="col" { (column.heading) } };
        }
        let (state, sign_of_next) = match order.filter(|order| order.heading == column.heading) {
            Some(Order { is_descending: false, .. }) => (Some("ascending"), "-"),
            Some(Order { is_descending: true, .. }) => (Some("descending"), ""),
            None => (None, ""),
        };
        let next = format!("{sign_of_next}{}", column.heading.to_lowercase());
        let address = self.request.address_with(&[(&self.sort_field, &next), (&self.page_field, "")]);
        html! { th scope="col" aria-sort=[state] { a href=(address) { (column.heading) } } }
    }
}
