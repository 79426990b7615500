//! Showing a page as it was at the time in `?at=`.
//!
//! The time travels in each link and not in a cookie, so an address means the same to everyone, and in every tab.

use std::sync::Arc;

use jiff::Timestamp;
use rolebridge_core::View;
use rolebridge_gateway::past::PastPerson;

use super::page_request::PageRequest;
use crate::problem::Problem;

/// The parameter that holds the time.
pub(super) const AT: &str = "at";

/// The model at an earlier time.
#[derive(Clone)]
pub(super) struct Past {
    pub(super) time: Timestamp,
    pub(super) view: View,
    /// On a person's page, who that is. They may have had another name.
    pub(super) person: Option<Arc<PastPerson>>,
}

/// Fetches what a page needs of the past.
pub(super) type Loader = fn(&PageRequest, Timestamp) -> Result<Past, Problem>;

pub(super) fn model(request: &PageRequest, time: Timestamp) -> Result<Past, Problem> {
    let view = request.block_on(request.services.past.view_at(&request.permit, time))?;
    Ok(Past { time, view, person: None })
}

/// With the person whom the query names. A link from the past has their `id`, as their name may be someone else's now.
pub(super) fn person(request: &PageRequest, time: Timestamp) -> Result<Past, Problem> {
    let query = &request.query;
    let name = query.given("id").unwrap_or(query.untrimmed("name"));
    let found =
        request.block_on(request.services.past.person_at(&request.permit, name, query.given("provider"), time))?;
    Ok(Past { time, view: found.view().clone(), person: Some(Arc::new(found)) })
}
