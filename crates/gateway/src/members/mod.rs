//! Targets whose members are written, in place of mappings.
//!
//! A dialect brings a [`MembersKind`], which makes a [`Product`] from a [`Connection`]. The engine's contract is
//! re-exported here, so an adapter needs no other crate.

mod api;
mod auto;
mod by_hand;
mod kind;
mod report;
mod storage;
mod target;
mod transport;

pub use api::Api;
pub(crate) use auto::MembersPush;
pub(crate) use by_hand::push;
pub use kind::{Connection, MembersKind};
pub(crate) use kind::{check_target, match_of};
pub use report::MembersReport;
pub use rolebridge_members::{
    Account, AccountKind, Failure, Identity, Lookup, MatchBy, Member, Place, Product, Rank, Rules, Seat, Survey, Write,
};
pub(crate) use storage::SLOTS;
pub(crate) use target::MembersTarget;
pub use transport::Transport;
