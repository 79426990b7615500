//! An index of the records that hold grants' terms.

use std::sync::Arc;

use imbl::{OrdMap, OrdSet};
use jiff::Timestamp;

use crate::terms::TermsRecord;
use crate::{Edit, GrantId, ScopeId, StoredRecord};

#[derive(Clone, Default)]
pub(crate) struct TermsIndex {
    by_grant: OrdMap<GrantId, Arc<StoredRecord>>,
    ends: OrdSet<End>,
}

/// When one grant ends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct End {
    pub(crate) until: Timestamp,
    pub(crate) scope: ScopeId,
    pub(crate) grant: GrantId,
}

impl End {
    fn of(record: &TermsRecord) -> Option<Self> {
        Some(Self { until: record.terms.until?, scope: record.scope, grant: record.grant })
    }
}

impl TermsIndex {
    pub(crate) fn record_of(&self, grant: GrantId) -> Option<&Arc<StoredRecord>> {
        self.by_grant.get(&grant)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.by_grant.is_empty()
    }

    /// Soonest first.
    pub(crate) fn ends(&self) -> impl Iterator<Item = &End> {
        self.ends.iter()
    }

    pub(crate) fn next_end(&self) -> Option<Timestamp> {
        self.ends.get_min().map(|end| end.until)
    }

    /// It passes over records of other kinds.
    pub(super) fn apply(&mut self, edit: &Edit<StoredRecord>) {
        if let Some(old) = edit.before().and_then(|stored| stored.get::<TermsRecord>()) {
            self.by_grant.remove(&old.grant);
            if let Some(end) = End::of(old) {
                self.ends.remove(&end);
            }
        }
        if let Some(stored) = edit.after()
            && let Some(new) = stored.get::<TermsRecord>()
        {
            self.by_grant.insert(new.grant, stored.clone());
            self.ends.extend(End::of(new));
        }
    }
}
