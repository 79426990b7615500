//! Turning the stored log into views.

use rolebridge_core::{Change, View};
use rolebridge_store::{Revision, Store, StoreError};

const PAGE: usize = 512;

pub(crate) fn decode(revision: &Revision) -> Result<Vec<Change>, StoreError> {
    // The parser's own message could quote a secret from the revision.
    serde_json::from_str(&revision.changes).map_err(|error| {
        StoreError::Corrupt(format!("revision {} cannot be read, at column {}", revision.number, error.column()))
    })
}

/// Moves `view` on by one revision, and gives that revision's changes.
pub(crate) fn apply(view: &mut View, revision: &Revision) -> Result<Vec<Change>, StoreError> {
    if revision.number != view.revision() + 1 {
        return Err(StoreError::Corrupt(format!("revision {} is missing", view.revision() + 1)));
    }
    let changes = decode(revision)?;
    view.replay(&changes).map_err(|error| StoreError::Corrupt(error.to_string()))?;
    Ok(changes)
}

/// The view that the whole log gives.
pub(crate) fn replay(store: &dyn Store) -> Result<View, StoreError> {
    let mut view = View::default();
    follow(store, &mut view, |_, _| {})?;
    Ok(view)
}

/// Moves `view` to the end of the log, and reports each step.
pub(super) fn follow(
    store: &dyn Store,
    view: &mut View,
    mut stepped: impl FnMut(&View, Vec<Change>),
) -> Result<(), StoreError> {
    loop {
        let page = store.read(view.revision(), PAGE)?;
        let is_last = page.len() < PAGE;
        for revision in page {
            let changes = apply(view, &revision)?;
            stepped(view, changes);
        }
        if is_last {
            return Ok(());
        }
    }
}
