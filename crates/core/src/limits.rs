//! The sizes past which the model refuses input.

use crate::Error;

/// Characters in the name of a group, provider, role or scope.
pub const NAME: usize = 255;
/// Characters in a DN.
pub const DN: usize = 1_024;
/// Characters in a filter.
pub const FILTER: usize = 8_192;
/// Levels of parentheses in a filter.
pub const FILTER_DEPTH: usize = 64;
/// Bytes in an imported file, and in the names of its mappings once they are spelled out.
pub const IMPORT_BYTES: usize = 32 << 20;
/// Mappings in one import. It may also name this many scopes, and make this many.
pub const IMPORT_ROWS: usize = 150_000;
/// Characters in the reason for a grant.
pub const REASON: usize = 500;
/// Roles in one write.
pub const ROLES_PER_WRITE: usize = 1_000;
/// Levels in the tree of scopes.
pub const SCOPE_DEPTH: usize = 21;

/// Accepts a name that is neither blank nor too long. `what` names it in the error.
pub fn check_name(what: &'static str, text: &str) -> Result<(), Error> {
    if text.trim().is_empty() {
        return Err(Error::Blank { what });
    }
    check_length(what, text, NAME)
}

/// Accepts a text of at most `limit` characters. `what` names it in the error.
pub fn check_length(what: &'static str, text: &str, limit: usize) -> Result<(), Error> {
    if text.chars().nth(limit).is_some() {
        return Err(Error::TooLong { what, limit });
    }
    Ok(())
}

/// Accepts at most [`ROLES_PER_WRITE`] roles.
pub fn check_roles_in_write(count: usize) -> Result<(), Error> {
    if count > ROLES_PER_WRITE {
        Err(Error::TooMany { what: "roles in one write", limit: ROLES_PER_WRITE })
    } else {
        Ok(())
    }
}
