//! What a page is built from.

use std::sync::Arc;

use maud::{Markup, html};
use rolebridge_core::View;
use rolebridge_gateway::{Permit, Services, WRITE};
use tokio::runtime::Handle;

use super::fields::Fields;
use super::looking_back::{AT, Loader, Past};
use super::{Call, cookies, form, links};
use crate::problem::Problem;
use crate::times::parse_at;

/// A signed-in request for a page. Unlike a [`Call`], it can move to another thread.
#[derive(Clone)]
pub(super) struct PageRequest {
    pub(super) permit: Permit,
    pub(super) services: Arc<Services>,
    pub(super) path: String,
    pub(super) query: Fields,
    /// Whether this page can be shown as it was at another time.
    pub(super) is_dated: bool,
    /// What it shows while it looks back.
    pub(super) past: Option<Past>,
    csrf_token: String,
    runtime: Handle,
}

impl PageRequest {
    pub(super) fn authorise(call: &Call) -> Result<Self, Problem> {
        let session = cookies::session(&call.request).unwrap_or_default();
        Ok(Self {
            permit: call.authorise()?,
            services: call.services().clone(),
            path: call.request.path().into(),
            query: Fields::decode(call.request.query_string().as_bytes()),
            is_dated: false,
            past: None,
            csrf_token: cookies::fingerprint(session),
            runtime: Handle::current(),
        })
    }

    /// Makes this a request for a dated page, at the time that its query names, if any.
    pub(super) fn go_to_its_time(&mut self, load: Loader) -> Result<(), Problem> {
        self.is_dated = true;
        let Some(typed) = self.query.given(AT) else { return Ok(()) };
        let time = parse_at("the time to look back to", typed)?;
        // `7d` would be another time on each page.
        let is_relative = humantime::parse_duration(typed).is_ok();
        self.past = Some(load(self, time)?);
        if is_relative {
            self.query.set(AT, format!("{time:.3}"));
        }
        Ok(())
    }

    /// The model at the time that the page shows.
    pub(super) fn view(&self) -> &View {
        self.past.as_ref().map_or(self.permit.view(), |past| &past.view)
    }

    pub(super) fn is_looking_back(&self) -> bool {
        self.past.is_some()
    }

    /// Whether the page offers changes. One that looks back offers none.
    pub(super) fn may_write(&self) -> bool {
        self.permit.require(WRITE).is_ok() && !self.is_looking_back()
    }

    /// The parameter that keeps another page at this one's time.
    pub(super) fn time_parameter(&self) -> Option<(&str, &str)> {
        self.is_looking_back().then(|| (AT, self.query.text(AT)))
    }

    /// The address of a dated page, at this one's time.
    pub(super) fn link<'a>(&'a self, path: &str, query: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
        links::to(path, query.into_iter().chain(self.time_parameter()))
    }

    /// The query without `done` and its `revision`, which would show the last confirmation again.
    pub(super) fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        self.query.iter().filter(|(name, _)| !["done", "revision"].contains(name))
    }

    /// This page's address with other values for some parameters. An empty value takes one out.
    pub(super) fn address_with(&self, values: &[(&str, &str)]) -> String {
        let old = self.parameters().filter(|(name, _)| values.iter().all(|(new, _)| new != name));
        links::to(&self.path, old.chain(values.iter().copied().filter(|(_, value)| !value.is_empty())))
    }

    /// The hidden field that every posted form needs.
    pub(super) fn csrf_field(&self) -> Markup {
        html! { input type="hidden" name=(form::CSRF_FIELD) value=(self.csrf_token); }
    }

    /// Waits for a service. Only for the thread that [`render`](super::render) starts.
    pub(super) fn block_on<T>(&self, work: impl Future<Output = T>) -> T {
        self.runtime.block_on(work)
    }
}
