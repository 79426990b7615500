//! What a page is built from.

use std::sync::Arc;

use maud::{Markup, html};
use rolebridge_core::View;
use rolebridge_gateway::{Permit, Services, WRITE};
use tokio::runtime::Handle;

use super::fields::Fields;
use super::{Call, cookies, form, links};
use crate::problem::Problem;

/// A signed-in request for a page. Unlike a [`Call`], it can move to another thread.
pub(super) struct PageRequest {
    pub(super) permit: Permit,
    pub(super) services: Arc<Services>,
    pub(super) path: String,
    pub(super) query: Fields,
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
            csrf_token: cookies::fingerprint(session),
            runtime: Handle::current(),
        })
    }

    pub(super) fn view(&self) -> &View {
        self.permit.view()
    }

    pub(super) fn may_write(&self) -> bool {
        self.permit.require(WRITE).is_ok()
    }

    /// The address of another page that shows the model.
    pub(super) fn link<'a>(&self, path: &str, query: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
        links::to(path, query)
    }

    /// This page's address with other values for some parameters. An empty value takes one out.
    pub(super) fn address_with(&self, values: &[(&str, &str)]) -> String {
        // Without `done` and its `revision`, which would show the last confirmation again.
        let stays = |name| !["done", "revision"].contains(&name) && values.iter().all(|(new, _)| *new != name);
        let old = self.query.iter().filter(|(name, _)| stays(*name));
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
