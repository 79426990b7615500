//! The end and the reason of a link that was just deleted.
//!
//! GitLab has no way to edit a link, so its clients delete it and add it again. That must not make it permanent.

use jiff::{SignedDuration, Timestamp};
use rolebridge_core::{Folded, GrantTerms, Record, RoleId, Subject};
use serde::{Deserialize, Serialize};

/// A link that is added later than this after its deletion is a new one.
const REMEMBERED_FOR: SignedDuration = SignedDuration::from_hours(1);

#[derive(Serialize, Deserialize)]
pub(crate) struct RemovedLink {
    pub(crate) removed_at: Timestamp,
    /// Each role that it stood for. The first is the one that it showed.
    pub(crate) roles: Vec<RoleTerms>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct RoleTerms {
    pub(crate) role: RoleId,
    pub(crate) terms: GrantTerms,
}

impl Record for RemovedLink {
    const KIND: &'static str = "gitlab.removed_link";
}

impl RemovedLink {
    /// The name of the record for a link's `cn` or filter, with its provider.
    pub(crate) fn name(address: &Subject) -> String {
        let text = Folded::new(address.text());
        format!("{} ({})", text.as_str(), address.provider().unwrap_or_default())
    }

    /// The terms of a link that takes its place. At another level it keeps only the end.
    pub(crate) fn terms_for(&self, role: RoleId, now: Timestamp) -> Option<GrantTerms> {
        if now.duration_since(self.removed_at) > REMEMBERED_FOR {
            return None;
        }
        match self.roles.iter().find(|old| old.role == role) {
            Some(same) => Some(same.terms.clone()),
            None => Some(self.roles.first()?.terms.without_reason()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_remembered_for_an_hour() {
        let after = |minutes| Timestamp::UNIX_EPOCH + SignedDuration::from_mins(minutes);
        let terms = GrantTerms::new(Some(after(500)), Some("IT-7")).unwrap();
        let link =
            RemovedLink { removed_at: after(0), roles: vec![RoleTerms { role: RoleId(1), terms: terms.clone() }] };

        assert_eq!(link.terms_for(RoleId(1), after(60)), Some(terms));
        assert_eq!(link.terms_for(RoleId(1), after(61)), None);
    }
}
