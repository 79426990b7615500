//! The model of rolebridge: grants, roles, scopes, and who holds what.

mod dn;
mod filter;
mod folded;
mod snapshot;
mod syntax;

pub use dn::Dn;
pub use filter::{DirectoryEntry, Filter};
pub use folded::Folded;
pub use snapshot::{
    Group, GroupEntry, GroupIx, Snapshot, SnapshotBuilder, SnapshotFormatError, User, UserEntry, UserIx,
};
pub use syntax::SyntaxError;
