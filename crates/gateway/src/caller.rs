//! Who is asking.

use std::sync::Arc;

use rolebridge_oidc::Admission;

use crate::error::{Error, TokenFault};
use crate::route_info::Need;
use crate::token::Token;

#[derive(Clone)]
pub(crate) enum Caller {
    Anonymous,
    Token(Arc<Token>),
    /// An issuer's person or job. The token is made for the request from their `allow`, and is not in the store.
    Admitted(Arc<Token>, Arc<Admission>),
    /// The server itself, which has every right.
    Gateway {
        author: &'static str,
    },
}

impl Caller {
    pub(crate) fn token(&self) -> Option<&Arc<Token>> {
        match self {
            Self::Token(token) | Self::Admitted(token, _) => Some(token),
            Self::Anonymous | Self::Gateway { .. } => None,
        }
    }

    /// What the history calls this caller.
    pub(crate) fn name(&self) -> Option<&str> {
        match self {
            Self::Anonymous => None,
            Self::Token(token) | Self::Admitted(token, _) => Some(&token.name),
            Self::Gateway { author } => Some(author),
        }
    }

    /// Checks the permissions that a route asks for. The router has already turned away a missing token.
    pub(crate) fn meets(&self, need: Need) -> Result<(), Error> {
        match need {
            Need::Nothing | Need::Token => Ok(()),
            Need::AnonymousOr(_) if matches!(self, Self::Anonymous) => Ok(()),
            Need::AnyOf(permissions) | Need::AnonymousOr(permissions) => self.require_any(permissions),
        }
    }

    pub(crate) fn require_any(&self, permissions: &[&'static str]) -> Result<(), Error> {
        let is_enough = |token: &Token| permissions.iter().any(|permission| token.allows(permission));
        match self {
            Self::Anonymous => Err(TokenFault::Missing.into()),
            Self::Token(token) | Self::Admitted(token, _) if is_enough(token) => Ok(()),
            Self::Token(_) => Err(Error::Forbidden(permissions.to_vec())),
            // The remedy is in the configuration, and not another token.
            Self::Admitted(token, _) => Err(Error::NotAllowed {
                author: token.name.clone(),
                cause: format!(
                    "the first [[issuer.allow]] that fits it lacks the permission {}",
                    permissions.join(" or ")
                ),
            }),
            Self::Gateway { .. } => Ok(()),
        }
    }
}
