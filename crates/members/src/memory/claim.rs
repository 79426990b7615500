//! What is remembered of one membership.

use serde::{Deserialize, Serialize};

use crate::Rank;

/// The engine's part in one person's membership of one place. Its JSON is a stored format.
///
/// The default says only that the member was a person of a directory: the membership itself was given by hand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Claim {
    /// The rank that the engine gave, or found as it would give it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) given: Option<Rank>,
    /// The rank in a request whose result is not known. It is stored before the request is sent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) sent: Option<Rank>,
    /// The rank to put back when the grant goes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) by_hand: Option<Rank>,
}

impl Claim {
    /// Whether the membership is, or may be, the engine's to take away.
    pub(crate) fn is_managed(self) -> bool {
        self.given.is_some() || self.sent.is_some()
    }

    /// What is left of it now that the member is seen to have `rank`. A rank that the engine did not give is someone's
    /// work by hand, and ends the claim.
    pub(crate) fn on_seeing(self, rank: Rank) -> Self {
        if self.given != Some(rank) && self.sent != Some(rank) {
            return Self::default();
        }
        // Only a prune goes below what was given by hand, and that is not to be undone.
        Self { given: Some(rank), sent: None, by_hand: self.by_hand.filter(|by_hand| *by_hand <= rank) }
    }
}
