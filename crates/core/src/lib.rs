//! The model of rolebridge: grants, roles, scopes, and who holds what.
//!
//! A [`Grant`] gives a [`Subject`] a [`Role`] in a [`Scope`]. Nothing here does I/O, reads a clock
//! or names a product.
//!
//! | To | Use |
//! |---|---|
//! | describe a directory's users and groups | [`SnapshotBuilder`], then [`View::with_directories`] |
//! | change grants, roles and scopes | [`Transaction`] |
//! | ask what a person holds, and why | [`View::holdings`], [`View::chain`] |
//! | ask what a login's groups give | [`View::claim_holdings`] |
//! | ask who holds something in a scope | [`View::holders`] |
//! | make a grant end, or give its reason | [`Transaction::set_terms`], [`View::as_of`] |
//! | store changes, and load them again | [`Outcome::changes`], [`View::replay`] |
//!
//! `examples/who_holds_what.rs` is a whole program with nested groups. The shortest use is this:
//!
//! ```
//! use rolebridge_core::{Access, ScopeId, Subject, Transaction, View};
//!
//! let mut tx = Transaction::begin(View::default(), "example", jiff::Timestamp::UNIX_EPOCH);
//! tx.seed()?;
//! let developer = tx.role_named("developer")?.id;
//! tx.grant(ScopeId::MAIN, &Subject::parse("Devs")?, &[developer])?;
//! let view = tx.finish().view;
//!
//! let holdings = view.claim_holdings(&["devs"], None, None)?;
//! assert_eq!(Access::of(&holdings), [Access { scope: "main", role: "developer" }]);
//! # Ok::<(), rolebridge_core::Error>(())
//! ```

mod change;
mod deprecated;
mod directories;
mod dn;
mod error;
mod filter;
mod folded;
mod forest;
mod grant;
pub mod limits;
pub mod paths;
pub mod plan;
mod record;
mod role;
mod scope;
mod snapshot;
mod speller;
mod state;
mod subject;
mod syntax;
mod terms;
mod text;
mod transaction;
mod until;
mod view;

pub use change::{Change, Edit};
#[expect(deprecated, reason = "the old names stay public")]
pub use deprecated::{Entry, Unsayable};
pub use directories::{Directories, Directory, GroupKey, MissingMember};
pub use dn::Dn;
pub use error::{Error, ErrorKind};
pub use filter::{DirectoryEntry, Filter, SecretRisk};
pub use folded::Folded;
pub use grant::{Grant, GrantId};
pub use record::{Anchor, Record, StoredRecord};
pub use role::{Level, Role, RoleId, RolePermission};
pub use scope::{Scope, ScopeId, ScopeNode, Segment};
pub use snapshot::{Concerned, EntryId, Excerpt, Relations, Rewind, RewindStep};
pub use snapshot::{
    Group, GroupDetails, GroupEntry, GroupIx, Snapshot, SnapshotBuilder, SnapshotFormatError, User, UserDetails,
    UserEntry, UserIx,
};
pub use speller::Speller;
pub use state::SavedState;
pub use subject::{Subject, SubjectKind};
pub use syntax::SyntaxError;
pub use terms::{GrantTerms, TermsChange, TermsOfGrants};
pub use text::decode_text;
pub use transaction::{Outcome, Transaction};
pub use until::{format_until, parse_fixed_until, parse_until};
pub use view::{Access, GroupGrants, GroupsIn, Holder, Holding, Neighbours, Person, SpellingError, View};
