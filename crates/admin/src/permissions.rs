//! What the routes of the native API and the console ask of a token.

use rolebridge_gateway::{self as gateway, Need};

pub(crate) const READ: Need = Need::AnyOf(&[gateway::READ]);
pub(crate) const WRITE: Need = Need::AnyOf(&[gateway::WRITE]);
/// For a route that both plans and applies. The gateway then asks for the one that the request needs.
pub(crate) const READ_OR_WRITE: Need = Need::AnyOf(&[gateway::READ, gateway::WRITE]);
pub(crate) const ADMINISTER: Need = Need::AnyOf(&[gateway::ADMIN]);

/// Whether a caller who is served without [`READ`] may be told more than they asked for.
pub(crate) fn may_read(permit: &rolebridge_gateway::Permit) -> bool {
    permit.require(rolebridge_gateway::READ).is_ok()
}
