//! The contract between the engine and one product.

use rolebridge_core::plan::Remarks;
use rolebridge_core::{Role, ScopeNode, View};

use crate::{Account, Failure, Lookup, Member, Place, Rank, Rules, Seat};

/// A client of one running product.
///
/// A full check makes a new one, calls [`survey`](Self::survey) once, and then [`members`](Self::members) for each
/// place that matters. The client is kept for the pushes that follow, so it may keep what the survey learnt.
///
/// Each `Err(String)` is the reason why something is not carried. A read gives all that was asked for or fails: a
/// refusal or a cut list must never pass for "none".
pub trait Product: Send {
    /// Whether places are paths, in which case does not count. A member then holds their rank in all places below, and
    /// a direct rank cannot be written below an inherited one. Otherwise names are compared exactly.
    fn has_tree(&self) -> bool;

    /// The name of the place that stands for a scope, unless a translation names one. It is asked before the survey.
    fn place_of(&self, view: &View, scope: &ScopeNode) -> Result<String, String>;

    /// Reads the edition, the accounts and the places. `wanted` has the names of the scopes' places, and of any place
    /// in which members are still remembered.
    fn survey(&mut self, wanted: &[String]) -> Result<Survey, Failure>;

    /// The [parts](Rules::part_of) of a scope's place that the view has a role for, whether or not it is granted.
    fn parts_of(&self, _view: &View, _place: &str) -> Vec<String> {
        Vec::new()
    }

    /// What a role gives if it is held in the scope of `place`. `None` if it is meant for another scope's place.
    ///
    /// A role that this edition lacks is an error. Never give a higher one in its place.
    fn seat_of(&self, view: &View, place: &str, role: &Role) -> Result<Option<Seat>, String>;

    /// The same for one of the product's roles, as an admin types it in a translation table.
    fn seat_typed(&self, view: &View, place: &str, text: &str) -> Result<Option<Seat>, String>;

    /// What the product calls a rank in this place.
    fn rank_name(&self, place: &str, rank: Rank) -> String;

    /// The rules of a place, which need not exist yet.
    fn rules(&self, place: &str) -> Rules;

    /// Whether a place that the survey did not list can be made. Those above it are asked about first.
    fn can_create(&self, place: &str) -> Result<(), String>;

    /// Why this account's membership of this place must not be written, with the setting to change: the product syncs
    /// it itself, say.
    fn why_locked(&self, _place: &str, _account: &Account) -> Option<String> {
        None
    }

    /// All direct members of a place.
    fn members(&mut self, place: &Place) -> Result<Vec<Member>, Failure>;

    /// One account's direct membership of each of these places, in their order, as it is now.
    ///
    /// It is asked before a membership is changed between full checks. One person's change has fewer than 20 requests
    /// to spend, so do not page through a place's members.
    fn memberships(&mut self, account: &Account, places: &[&Place]) -> Result<Vec<Option<Member>>, Failure>;

    /// The accounts that may be one person's, between full checks. It may give too many: the engine matches them.
    fn find_accounts(&mut self, lookup: &Lookup) -> Result<Vec<Account>, Failure>;

    /// Where [`Rules::admits_unlisted`]: adds the account that the product finds for this person, if there is one, to
    /// the place at its [floor](Rules::floor). `None` if there is no such account, and nothing was changed.
    ///
    /// Give the account as the product has it. The engine raises it only if it really matches.
    fn admit(&mut self, _place: &Place, _lookup: &Lookup) -> Result<Option<Account>, Failure> {
        Ok(None)
    }

    /// Makes a place. `within` is the one above it in the tree, or the one that it is a part of.
    fn create(&mut self, name: &str, within: Option<&Place>) -> Result<Place, Failure>;

    /// Changes one direct membership, and nothing else: no other place, and not the account.
    fn write(&mut self, place: &Place, account: &Account, write: Write) -> Result<(), Failure>;
}

/// What a product has, apart from its members. Start from the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Survey {
    /// Every account that the token can list. Of those with one id, the first counts.
    pub accounts: Vec<Account>,
    /// The wanted places that exist, those above them, and their parts. List the others too where that is cheap: that
    /// is how a renamed place is found. The members of a place are read only if they matter.
    pub places: Vec<Place>,
    /// Why the accounts or the members that this token is shown may be only some. If there is a reason, nobody is
    /// removed or lowered.
    pub partial: Vec<String>,
    /// What else the plan should say. Whatever bears on access and is not understood goes into `unchecked`.
    pub remarks: Remarks,
}

/// One change to one membership. These three are all that there will be, so that an adapter can match on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Write {
    /// Makes a member. If they are one already, it must fail with [`Failure::Refused`].
    Add(Rank),
    /// Gives a member another rank.
    Change(Rank),
    /// Ends a membership. It succeeds if that has gone already. It is never asked of a place with a floor.
    Remove,
}
