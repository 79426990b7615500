//! The sizes past which the model refuses input.

use crate::Error;

/// Characters in the name of a group, provider, role or scope.
pub const NAME: usize = 255;
/// Roles in one write.
pub const ROLES_PER_WRITE: usize = 1_000;
/// Levels in the tree of scopes.
pub const SCOPE_DEPTH: usize = 21;

/// Accepts a name that is neither blank nor too long. `what` names it in the error.
pub fn check_name(what: &'static str, text: &str) -> Result<(), Error> {
    if text.trim().is_empty() {
        Err(Error::Blank { what })
    } else if text.chars().nth(NAME).is_some() {
        Err(Error::TooLong { what, limit: NAME })
    } else {
        Ok(())
    }
}

pub fn check_roles_in_write(count: usize) -> Result<(), Error> {
    if count > ROLES_PER_WRITE {
        Err(Error::TooMany { what: "roles in one write", limit: ROLES_PER_WRITE })
    } else {
        Ok(())
    }
}
