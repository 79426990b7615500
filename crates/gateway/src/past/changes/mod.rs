//! Who gained and lost what, when and why.
//!
//! The walk goes back from one event to the next: a write, a sync, or a time at which something ended. For each it asks
//! the resolver what the people whom it may concern held before and after. So the list is the difference between the
//! answers, and no second opinion about access.

mod cause;
mod comparison;
mod page;
mod types;
mod walk;

use page::Page;
use rolebridge_core::Error as ModelError;
pub use types::{AccessCause, AccessChange, AccessChangeList, AccessEffect, ChangesQuery};
use walk::Walk;

use super::record::Record;
use crate::error::Error;

pub(super) fn list(record: Record<'_>, query: &ChangesQuery) -> Result<AccessChangeList, Error> {
    let mut page = Page::of(query)?;
    let record_starts = record.starts;
    let since = query.since.unwrap_or(record_starts);
    record.require_kept(since)?;
    if let Some(until) = query.until {
        record.require_kept(until.min(record.now))?;
        if until < since {
            return Err(Error::invalid(format!("until is before since: {until} and {since}")));
        }
    }
    let newest = query.until.into_iter().chain(page.begins.map(|cursor| cursor.time)).fold(record.now, Ord::min);

    let person = query.user.as_ref().map(|name| record.find_person(name, query.provider.as_deref())).transpose()?;
    let scope = match &query.scope {
        None => record.latest.limit(),
        Some(path) => match record.latest.scope_at(path) {
            Ok(scope) => Some(scope.id),
            Err(ModelError::UnknownScope(_)) => Some(record.deleted_scope(path)?),
            Err(error) => return Err(error.into()),
        },
    };
    Walk::start(record, since, newest, person, scope)?.fill(&mut page)?;
    let next = page.next.map(|next| next.to_string());
    Ok(AccessChangeList { changes: page.changes, next, record_starts, note: None })
}
