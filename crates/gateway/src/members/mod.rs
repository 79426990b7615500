//! Targets whose members are written, in place of mappings.
//!
//! A dialect brings a [`MembersKind`], which makes a [`Product`] from a [`Connection`]. The engine's contract is
//! re-exported here, so an adapter needs no other crate.

mod api;
mod kind;
mod transport;

pub use api::Api;
pub(crate) use kind::check_target;
pub use kind::{Connection, MembersKind};
pub use rolebridge_members::{
    Account, AccountKind, Failure, Identity, Lookup, MatchBy, Member, Place, Product, Rank, Rules, Seat, Survey, Write,
};
pub use transport::Transport;
