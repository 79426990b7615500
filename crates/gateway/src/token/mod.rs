//! Tokens. The store holds what each allows, and never the token itself.

mod issue;
mod session;
mod signing;
mod verify;

pub use issue::{IssuedToken, ListedToken, NewToken};
use jiff::Timestamp;
use rolebridge_core::{Anchor, Record, ScopeId, View};
use serde::{Deserialize, Serialize};
pub(crate) use session::SignInCodes;
pub use signing::SigningKey;
pub(crate) use verify::Verifier;

use crate::TokenFault;

/// The permission that includes all others, with tokens and backups.
pub const ADMIN: &str = "admin";

/// What is known of a token.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Token {
    pub id: String,
    pub name: String,
    pub permissions: Vec<String>,
    /// The root of the subtree that it is limited to.
    pub scope: Option<ScopeId>,
    /// The directory user that it speaks for.
    pub user: Option<String>,
    pub created_at: Timestamp,
    pub expires_at: Timestamp,
    pub revoked: bool,
}

impl Record for Token {
    const KIND: &'static str = "gateway.token";
}

impl Token {
    pub fn allows(&self, permission: &str) -> bool {
        self.permissions.iter().any(|held| held == permission || held == ADMIN)
    }

    pub fn is_live(&self, now: Timestamp) -> bool {
        !self.revoked && now < self.expires_at
    }

    /// Only revocation changes a token, so an older copy is good for all else.
    pub(crate) fn check_in_force(&self, view: &View, now: Timestamp) -> Result<(), TokenFault> {
        match view.record::<Self>(Anchor::Store, &self.id) {
            None => Err(TokenFault::Invalid),
            Some(latest) if latest.revoked => Err(TokenFault::Revoked),
            Some(latest) if !latest.is_live(now) => Err(TokenFault::Expired),
            Some(_) => Ok(()),
        }
    }
}
