//! Keeps the members of a running product in step with the grants. It names no product, and does no I/O of its own.
//!
//! An adapter implements [`Product`]: what the product calls things, and one request for each kind of read and write.

mod account;
mod failure;
mod place;
mod product;

pub use account::{Account, AccountKind, Identity, Lookup, MatchBy};
pub use failure::Failure;
pub use place::{Member, Place, Rank, Rules, Seat};
pub use product::{Product, Survey, Write};
