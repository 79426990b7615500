//! Who had what at an earlier time, and when and why that changed.
//!
//! Nothing about the past is in memory until someone asks. A question starts from the latest state and goes back: through
//! the log for the grants, and through each directory's journal for the memberships. The resolver then answers as it does
//! for today.
//!
//! | File | Job |
//! |---|---|
//! | `service.rs` | What callers can ask for |
//! | `record.rs` | The view at a time, and finding a person in it |
//! | `directories.rs` | Going back through the directories' syncs |
//! | `configurations.rs` | Which directories were configured when |
//! | `changes/` | Who gained and lost what |
//! | `retention.rs` | Forgetting what is older than `access_history` |
//! | `backfill.rs` | Making up a past, to measure with |

mod backfill;
mod changes;
mod configurations;
mod directories;
mod record;
mod retention;
mod service;
#[cfg(test)]
mod tests;

pub use backfill::Backfill;
pub use changes::{AccessCause, AccessChange, AccessChangeList, AccessEffect, ChangesQuery};
pub use record::PastPerson;
pub use retention::DEFAULT_ACCESS_HISTORY;
pub use service::PastService;

pub use crate::past_error::PastError;
