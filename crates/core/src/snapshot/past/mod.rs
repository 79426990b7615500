//! Earlier snapshots, kept as the differences that lead back from the latest one.
//!
//! | File | Job |
//! |---|---|
//! | `facts.rs` | What is known about one entry, apart from what it is a member of |
//! | `entries.rs` | A snapshot as a list of entries, each with a key that outlasts a sync |
//! | `difference.rs` | The stored difference between two snapshots |
//! | `rewind.rs` | Undoing differences |
//! | `excerpt.rs` | Making a snapshot of all entries, or of some |
//! | `relations.rs` | Which entries decide whose access |

mod difference;
mod entries;
mod excerpt;
mod facts;
mod relations;
mod rewind;
#[cfg(test)]
mod tests;

pub use excerpt::Excerpt;
pub use relations::{Concerned, Relations};
pub use rewind::{EntryId, Rewind, RewindStep};
