//! What has members in a product: a group, an org, a team.

use serde::{Deserialize, Serialize};

/// A level of membership in one place. A higher one includes the lower ones.
///
/// Ranks are stored, so an adapter's numbers must never change their meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Rank(pub u32);

/// A place that the product has.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The product's id for it, which a rename does not change. No other place of any sort has it, and it is stored.
    pub id: String,
    /// What [`Product::place_of`](crate::Product::place_of) and [`Seat`]s call it. Plans show it.
    pub name: String,
    /// Why this token cannot read or write all of its members, if it cannot. The place is then left alone, and listed.
    pub out_of_reach: Option<String>,
}

impl Place {
    /// A place whose members can be read and written.
    pub fn new(id: impl ToString, name: &str) -> Self {
        Self { id: id.to_string(), name: name.into(), out_of_reach: None }
    }
}

/// The product's rules for one place. Start from the default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rules {
    /// The rank that gives nothing, where a member is never removed: taking everything away is a change to this rank.
    pub floor: Option<Rank>,
    /// The place must keep one human at this rank, directly or by inheritance.
    pub keeps: Option<Rank>,
    /// The place that its members must be members of too. Those who are not are first added there, at its floor.
    pub part_of: Option<String>,
    /// The product may have accounts that it does not list, and [`Product::admit`](crate::Product::admit) can bring
    /// one into this place.
    pub admits_unlisted: bool,
}

/// What a role is in the product: a rank in a place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Seat {
    /// The place's name: that of the scope's place, or of a [part](Rules::part_of) of it. It need not exist yet.
    pub place: String,
    /// The rank there.
    pub rank: Rank,
}

impl Seat {
    /// This rank in this place.
    pub fn new(place: &str, rank: Rank) -> Self {
        Self { place: place.into(), rank }
    }
}

/// A direct member of a place. What is inherited is not among them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Member {
    /// The [id](crate::Account::id) of their account.
    pub account: String,
    /// Their user name, for an account that the survey did not list.
    pub name: String,
    /// Their rank.
    pub rank: Rank,
    /// The day on which the product will end the membership, if it will.
    pub lapses: Option<String>,
}

impl Member {
    /// A membership that does not lapse.
    pub fn new(account: impl ToString, name: &str, rank: Rank) -> Self {
        Self { account: account.to_string(), name: name.into(), rank, lapses: None }
    }
}
