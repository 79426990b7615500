//! The one kind of fact: a subject has a role in a scope.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{RoleId, ScopeId, Subject};

/// The number of a grant. Numbers rise in the order of creation and are never used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct GrantId(pub u64);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Grant {
    pub id: GrantId,
    pub scope: ScopeId,
    pub role: RoleId,
    pub subject: Subject,
    /// The dialect that wrote it.
    pub dialect: Arc<str>,
    /// When its subject was last spelled, on the same count as grant numbers.
    pub spelled: u64,
}
