//! What one direct membership is to become.

use crate::Rank;
use crate::memory::Claim;

/// One person in one place. Each rank is `None` if there is none, or if it gives nothing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Situation {
    /// Their direct rank now.
    pub(super) held: Option<Rank>,
    /// What the place's own grants give them.
    pub(super) granted: Option<Rank>,
    /// What they will inherit once the places above are in step.
    pub(super) inherited: Option<Rank>,
    pub(super) remembered: Option<Claim>,
}

impl Situation {
    /// The claim on the membership as it is. `None` if there is no membership.
    pub(super) fn claim(self) -> Option<Claim> {
        let held = self.held?;
        let claim = self.remembered.unwrap_or_default().on_seeing(held);
        let is_as_granted = self.granted == Some(held);
        Some(if is_as_granted {
            Claim { given: Some(held), ..claim }
        } else if claim.by_hand == Some(held) {
            // It has been put back.
            Claim::default()
        } else {
            claim
        })
    }

    /// The direct rank that they should have.
    pub(super) fn target(self, prune: bool) -> Option<Rank> {
        let Self { held, granted, inherited, .. } = self;
        // A membership that inheritance covers is not made. If it is there and right, it stays.
        let needed = granted.filter(|_| granted > inherited || granted == held);
        let target = if prune { needed } else { needed.max(self.by_hand()) };
        let is_below_inherited = target.is_some() && target != held && target < inherited;
        // The product would refuse that. It gets as near as it can, and the rest once the rank above has gone.
        if is_below_inherited { held.min(inherited) } else { target }
    }

    /// What to store before the request for `target` is sent. It is right whether or not the request takes effect.
    pub(super) fn claim_while_writing(self, target: Option<Rank>) -> Option<Claim> {
        let given = self.claim().and_then(|claim| claim.given);
        self.held.or(target).map(|_| Claim { given, sent: target, by_hand: self.by_hand() })
    }

    pub(super) fn claim_after_writing(self, target: Option<Rank>) -> Option<Claim> {
        Self { held: target, remembered: self.claim_while_writing(target), ..self }.claim()
    }

    fn by_hand(self) -> Option<Rank> {
        let claim = self.claim()?;
        if claim.is_managed() { claim.by_hand } else { self.held }
    }
}
