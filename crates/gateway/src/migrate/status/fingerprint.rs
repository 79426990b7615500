//! Short stand-ins for what an admin has accepted. A plan may have more changes than are worth storing in full.

use std::collections::BTreeSet;

use ring::digest::{Context, SHA256};
use serde::{Deserialize, Serialize};

use crate::hex;
use crate::migrate::auto::{HeldPlan, TargetChange};

/// The start of a digest. It is stored, so how it is made must not change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(in crate::migrate) struct Fingerprint(u64);

impl Fingerprint {
    pub(in crate::migrate) fn of_change(change: &TargetChange) -> Self {
        let TargetChange { place, who, role, was, .. } = change;
        let [place, who, role, was] = [place, who, role, was].map(|part| part.as_deref().unwrap_or_default());
        Self::of(&[change.verb(), place, who, role, was])
    }

    pub(in crate::migrate) fn of_reason(reason: &str) -> Self {
        Self::of(&[reason])
    }

    fn of(parts: &[&str]) -> Self {
        let mut digest = Context::new(&SHA256);
        for part in parts {
            digest.update(&(part.len() as u64).to_be_bytes());
            digest.update(part.as_bytes());
        }
        Self(u64::from_be_bytes(digest.finish().as_ref().first_chunk().copied().unwrap_or_default()))
    }
}

/// All that accepting one plan covers: its changes and its reasons. Its JSON is a stored format.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub(in crate::migrate) struct PlanContents {
    pub(super) id: String,
    fingerprints: BTreeSet<Fingerprint>,
}

impl PlanContents {
    pub(super) fn of(plan: &HeldPlan) -> Self {
        let reasons = plan.reasons.iter().map(|reason| Fingerprint::of_reason(reason));
        let fingerprints: BTreeSet<_> = plan.changes.iter().map(Fingerprint::of_change).chain(reasons).collect();
        // The same changes are another plan if they reach more people.
        let people = plan.impact.as_ref().map(|impact| (impact.gains, impact.losses));
        let mut id = hex::sha256(format!("{fingerprints:?} {people:?} {}", plan.differences.len()).as_bytes());
        id.truncate(12);
        Self { id, fingerprints }
    }

    pub(in crate::migrate) fn contains(&self, fingerprint: Fingerprint) -> bool {
        self.fingerprints.contains(&fingerprint)
    }
}
