//! Keeps the members of a running product in step with the grants. It names no product, and does no I/O of its own.
//!
//! An adapter implements [`Product`]: what the product calls things, and one request for each kind of read and write.
//! The program gives it to an [`Engine`], with a [`Storage`] for what must outlast the process.
//!
//! 1. [`Engine::read`] reads the product: a full check.
//! 2. [`Engine::plan`] gives a [`Plan`]. A dry run ends here.
//! 3. [`Engine::apply`] makes its changes.
//! 4. After a change of the grants, [`Engine::plan_again`] plans from what is known, and asks only about what changes.
//!
//! The engine *manages* a membership that it made, or found at exactly the rank that it would give. It lowers and
//! removes only these, unless it is asked to prune. It may raise any other, and puts that one back when the grant goes.

mod account;
mod apply;
mod engine;
mod failure;
mod known;
mod layout;
mod matching;
mod memory;
mod place;
mod plan;
mod product;
mod settings;
#[cfg(test)]
mod tests;

pub use account::{Account, AccountKind, Identity, Lookup, MatchBy};
pub use apply::{Applied, NotMade};
pub use engine::{Admission, Engine, Progress};
pub use failure::{Error, Failure};
pub use memory::{Page, Storage};
pub use place::{Member, Place, Rank, Rules, Seat};
pub use plan::{Change, Losses, Plan, Waiting};
pub use product::{Product, Survey, Write};
pub use settings::Settings;
