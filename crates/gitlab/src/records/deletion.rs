//! Marking a group for deletion, restoring it, and removing it.

use jiff::Timestamp;
use rolebridge_core::{Record, Segment};
use serde::{Deserialize, Serialize};

/// It counts only while its scope is suspended.
#[derive(Serialize, Deserialize)]
pub(crate) struct Deletion {
    pub(crate) marked_at: Timestamp,
    former_path: Segment,
}

impl Record for Deletion {
    const KIND: &'static str = "gitlab.deletion";
}
