//! Tokens. The store holds what each allows, and never the token itself.

mod record;
mod service;
mod session;
mod signing;

pub use record::{ADMIN, READ, Token, WRITE};
pub use service::{IssuedToken, ListedToken, NewToken, TokenService};
pub(crate) use service::{SignatureCache, check_permissions};
pub(crate) use session::{Holder, SessionId};
pub use signing::SigningKey;
